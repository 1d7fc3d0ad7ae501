/** A charge vector, as a hash of it. */
export type Charge = number;

export const NEUTRAL: Charge = 0;

/** In the place of a modulus: a factor SU(2), whose component of a charge is twice the spin. */
export const SU2 = -1;

/** 2S in each SU(2) factor. Equal ones are one object. */
export type Spins = readonly number[];

const knownSpins = new Map<string, Spins>();

export function spinsOf(doubled: readonly number[]): Spins {
  const key = doubled.join();
  if (!knownSpins.has(key)) knownSpins.set(key, doubled);
  return knownSpins.get(key) as Spins;
}

/** [A ⊗ B]⁰ over [B ⊗ A]⁰, for two that have these spins. */
export function exchangeSign(spins: Spins): number {
  return spins.reduce((sign, spin) => (spin % 2 === 0 ? sign : -sign), 1);
}

/** Folds a value into a hash that stays a small integer, as fast `Map` keys must be. */
export function mixHash(hash: number, value: number): number {
  const mixed = Math.imul(hash ^ (value + 0x51ed), 0x9e3779b1);
  return (mixed ^ (mixed >>> 15)) & 0x3fffffff;
}

interface KnownCharge {
  readonly vector: readonly number[];
  readonly spins: Spins;
  readonly dimension: number;
  readonly products: Map<Charge, readonly Charge[]>;
  opposite?: Charge;
}

/**
 * A product of U(1), Z_n and SU(2). It numbers charge vectors so that hot loops see integers. The numbers do not
 * depend on the order in which it meets them, and so neither does the order of a tensor's blocks.
 */
export class Symmetry {
  readonly isAbelian: boolean;
  /** With U(1) in the place of each SU(2). Its charges are the weights of single states, with 2m for 2S. */
  readonly abelian: Symmetry;
  readonly #known = new Map<Charge, KnownCharge>();

  /**
   * @param moduli 0 for each U(1) factor, n for each Z_n, and `SU2`
   * @param isFermionic whether the first component is the fermion parity
   */
  constructor(
    readonly moduli: readonly number[],
    readonly isFermionic = false,
  ) {
    this.isAbelian = !moduli.includes(SU2);
    const withoutSpin = moduli.map((modulus) => Math.max(modulus, 0));
    this.abelian = this.isAbelian ? this : new Symmetry(withoutSpin, isFermionic);
    this.charge(moduli.map(() => 0));
  }

  charge(components: readonly number[]): Charge {
    const vector = this.moduli.map((modulus, index) =>
      modulus <= 0 ? components[index] + 0 : ((components[index] % modulus) + modulus) % modulus,
    );
    let charge = vector.every((value) => value === 0) ? NEUTRAL : vector.reduce(mixHash, 1);
    for (let known = this.#known.get(charge); known; known = this.#known.get(++charge)) {
      if (known.vector.every((value, index) => value === vector[index])) return charge;
    }
    const spins = spinsOf(this.#ofSpins(vector));
    const dimension = spins.reduce((states, spin) => states * (spin + 1), 1);
    this.#known.set(charge, { vector, spins, dimension, products: new Map() });
    return charge;
  }

  #of(charge: Charge): KnownCharge {
    return this.#known.get(charge) as KnownCharge;
  }

  components(charge: Charge): readonly number[] {
    return this.#of(charge).vector;
  }

  #ofSpins(vector: readonly number[]): number[] {
    return vector.filter((_, index) => this.moduli[index] === SU2);
  }

  spins(charge: Charge): Spins {
    return this.#of(charge).spins;
  }

  /** The number of states in a multiplet. */
  dimension(charge: Charge): number {
    return this.#of(charge).dimension;
  }

  /** 2m in each SU(2) factor, of a charge of `abelian`. */
  projections(weight: Charge): number[] {
    return this.#ofSpins(this.abelian.components(weight));
  }

  /** The multiplet that holds a state of this weight. Default: the smallest, with S = |m|. */
  multipletOf(weight: Charge, spins: Spins = this.projections(weight).map(Math.abs)): Charge {
    if (this.isAbelian) return weight;
    return this.charge(this.#withSpins(this.abelian.components(weight), spins));
  }

  /** The weight of a state in a multiplet. Default: the highest. */
  weightOf(charge: Charge, projections: readonly number[] = this.spins(charge)): Charge {
    if (this.isAbelian) return charge;
    return this.abelian.charge(this.#withSpins(this.#of(charge).vector, projections));
  }

  #withSpins(vector: readonly number[], spins: readonly number[]): number[] {
    let factor = 0;
    return vector.map((value, index) => (this.moduli[index] === SU2 ? spins[factor++] : value));
  }

  /** The charges in the product of two. Each occurs once. */
  fuse(a: Charge, b: Charge): readonly Charge[] {
    let product = this.#of(a).products.get(b);
    if (product === undefined) {
      let vectors: number[][] = [[]];
      for (const [index, modulus] of this.moduli.entries()) {
        const [first, second] = [this.#of(a).vector[index], this.#of(b).vector[index]];
        const count = modulus === SU2 ? Math.min(first, second) + 1 : 1;
        vectors = vectors.flatMap((vector) =>
          Array.from({ length: count }, (_, step) => [...vector, first + second - 2 * step]),
        );
      }
      product = vectors.map((vector) => this.charge(vector));
      this.#of(a).products.set(b, product);
    }
    return product;
  }

  /** The same for any of several first factors. */
  fuseAll(firsts: readonly Charge[], b: Charge): readonly Charge[] {
    if (firsts.length === 1) return this.fuse(firsts[0], b);
    const all: Charge[] = [];
    for (const a of firsts)
      for (const charge of this.fuse(a, b)) if (!all.includes(charge)) all.push(charge);
    return all;
  }

  /** The charge with these spins in the product of two. */
  coupled(a: Charge, b: Charge, spins: Spins): Charge {
    const product = this.fuse(a, b);
    return product.find((charge) => this.#of(charge).spins === spins) as Charge;
  }

  /** The product of two charges, where it is a single one. */
  add(a: Charge, b: Charge): Charge {
    if (a === NEUTRAL) return b;
    if (b === NEUTRAL) return a;
    const product = this.fuse(a, b);
    if (product.length > 1) throw new RangeError("The sum of two spins is not unique");
    return product[0];
  }

  /** The charge times a sign of +1 or −1. A spin is its own opposite. */
  signed(sign: number, charge: Charge): Charge {
    if (sign > 0) return charge;
    const known = this.#of(charge);
    known.opposite ??= this.charge(
      known.vector.map((value, index) => (this.moduli[index] === SU2 ? value : -value)),
    );
    return known.opposite;
  }

  subtract(a: Charge, b: Charge): Charge {
    return this.add(a, this.signed(-1, b));
  }

  /** 1 for an odd number of fermions, else 0. */
  parity(charge: Charge): number {
    return this.isFermionic ? this.#of(charge).vector[0] & 1 : 0;
  }
}
