/** A charge vector, as its number in a `Symmetry`. */
export type Charge = number;

export const NEUTRAL: Charge = 0;

/** A product of U(1) and Z_n groups. It numbers charge vectors so that hot loops see integers. */
export class Symmetry {
  private readonly vectors: (readonly number[])[] = [];
  private readonly numbers = new Map<string, Charge>();
  private readonly sums: Map<Charge, Charge>[] = [];
  private readonly opposites: Charge[] = [];

  /**
   * @param moduli 0 for each U(1) factor, n for each Z_n
   * @param isFermionic whether the first component is the fermion parity
   */
  constructor(
    readonly moduli: readonly number[],
    readonly isFermionic = false,
  ) {
    this.charge(moduli.map(() => 0));
  }

  charge(components: readonly number[]): Charge {
    const vector = this.moduli.map((modulus, index) =>
      modulus === 0 ? components[index] + 0 : ((components[index] % modulus) + modulus) % modulus,
    );
    const key = vector.join();
    let charge = this.numbers.get(key);
    if (charge === undefined) {
      charge = this.vectors.length;
      this.numbers.set(key, charge);
      this.vectors.push(vector);
      this.sums.push(new Map());
      this.opposites.push(-1);
    }
    return charge;
  }

  components(charge: Charge): readonly number[] {
    return this.vectors[charge];
  }

  add(a: Charge, b: Charge): Charge {
    if (a === NEUTRAL) return b;
    if (b === NEUTRAL) return a;
    let sum = this.sums[a].get(b);
    if (sum === undefined) {
      sum = this.charge(this.vectors[a].map((value, index) => value + this.vectors[b][index]));
      this.sums[a].set(b, sum);
    }
    return sum;
  }

  /** The charge times a sign of +1 or −1. */
  signed(sign: number, charge: Charge): Charge {
    if (sign > 0) return charge;
    if (this.opposites[charge] < 0) {
      const opposite = this.charge(this.vectors[charge].map((value) => -value));
      this.opposites[charge] = opposite;
    }
    return this.opposites[charge];
  }

  subtract(a: Charge, b: Charge): Charge {
    return this.add(a, this.signed(-1, b));
  }

  /** 1 for an odd number of fermions, else 0. */
  parity(charge: Charge): number {
    return this.isFermionic ? this.vectors[charge][0] & 1 : 0;
  }
}
