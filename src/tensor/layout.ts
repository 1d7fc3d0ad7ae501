import { CouplingTree } from "./coupling-tree.js";
import { type Leg, makeLeg, mixHash, sameLeg, sectorOf } from "./leg.js";
import { type Charge, NEUTRAL, type Symmetry } from "./symmetry.js";

/** +1 if a leg's charge flows into the tensor, −1 if it flows out. */
export type Direction = number;

/** The first legs of a block, coupled to a total charge. */
interface Coupling {
  readonly total: Charge;
  readonly tree: CouplingTree;
}

/**
 * Where the blocks of a tensor lie in its flat buffer. It holds every block that obeys
 * Σ direction · charge = `charge`, each row-major. Get one from `layoutOf`.
 *
 * With SU(2) a sector counts multiplets, and there is a block for each way to couple their spins.
 */
export class Layout {
  readonly rank: number;
  /** The sector on each leg, at [block · rank + leg]. */
  readonly sectors: number[] = [];
  /** The first element of each block, and then the total size. */
  readonly offsets: number[] = [0];
  /** The product of a block's sizes before a leg, at [block · rank + leg]. */
  readonly sizesBefore: number[] = [];
  /** Bit j is the fermion parity of a block's legs before leg j. */
  readonly paritiesBefore: number[] = [];
  /**
   * `blockAt[Σ sector · stride]` is a block, or −1. With abelian charges one leg follows from the rest,
   * and has the stride 0. With SU(2) it is the first of the adjacent blocks that have these sectors.
   */
  readonly strides: number[];
  readonly blockAt: number[] = [];
  /** With SU(2): how each block couples its spins, and its Σ sector · stride. */
  readonly trees: CouplingTree[] = [];
  readonly keys: number[] = [];
  readonly blockCount: number;
  readonly size: number;
  /** Plans that depend only on this layout and their key. */
  private plans: Map<string | number, unknown> | undefined;

  constructor(
    readonly symmetry: Symmetry,
    readonly legs: readonly Leg[],
    readonly directions: readonly Direction[],
    readonly charge: Charge,
  ) {
    this.rank = legs.length;
    let implied = 0;
    for (let leg = 1; leg < this.rank; leg++) {
      if (legs[leg].charges.length >= legs[implied].charges.length) implied = leg;
    }
    this.strides = legs.map(() => 0);
    for (let leg = this.rank - 1, stride = 1; leg >= 0; leg--) {
      if (leg === implied && symmetry.isAbelian) continue;
      this.strides[leg] = stride;
      stride *= legs[leg].charges.length;
    }
    if (symmetry.isAbelian) this.enumerate(0, implied, charge, this.strides.slice());
    else this.enumerateCoupled([{ total: NEUTRAL, tree: CouplingTree.rootOf(symmetry) }], []);
    this.blockCount = this.offsets.length - 1;
    this.size = this.offsets[this.blockCount];
  }

  /** Chooses the sectors from `leg` on; `missing` is the charge that they must supply. */
  private enumerate(leg: number, implied: number, missing: Charge, chosen: number[]): void {
    const { symmetry, legs, directions } = this;
    if (leg === this.rank) {
      chosen[implied] = sectorOf(legs[implied], symmetry.signed(directions[implied], missing));
      this.blockAt.push(chosen[implied] < 0 ? -1 : this.appendBlock(chosen));
    } else if (leg === implied) {
      this.enumerate(leg + 1, implied, missing, chosen);
    } else {
      const { charges } = legs[leg];
      for (let sector = 0; sector < charges.length; sector++) {
        chosen[leg] = sector;
        const rest = symmetry.add(missing, symmetry.signed(-directions[leg], charges[sector]));
        this.enumerate(leg + 1, implied, rest, chosen);
      }
    }
  }

  /** Chooses the sectors after `chosen`, which can be coupled in these ways. */
  private enumerateCoupled(couplings: readonly Coupling[], chosen: readonly number[]): void {
    const { symmetry } = this;
    const leg = chosen.length;
    if (leg === this.rank - 1) {
      this.completeCoupled(couplings, chosen);
      return;
    }
    for (const [sector, own] of this.legs[leg].charges.entries()) {
      const added = symmetry.signed(this.directions[leg], own);
      const longer: Coupling[] = [];
      for (const { total: before, tree } of couplings) {
        for (const total of symmetry.fuse(before, added))
          longer.push({ total, tree: tree.with(symmetry.spins(own), symmetry.spins(total)) });
      }
      this.enumerateCoupled(longer, [...chosen, sector]);
    }
  }

  /** Adds a block for each sector of the last leg that takes one of the couplings to the tensor's charge. */
  private completeCoupled(couplings: readonly Coupling[], chosen: readonly number[]): void {
    const { symmetry, charge, blockAt } = this;
    const [leg, direction] = [this.legs[this.rank - 1], this.directions[this.rank - 1]];
    const found: { sector: number; tree: CouplingTree }[] = [];
    for (const { total, tree } of couplings) {
      for (const missing of symmetry.fuse(charge, symmetry.signed(-1, total))) {
        const sector = sectorOf(leg, symmetry.signed(direction, missing));
        if (sector >= 0)
          found.push({ sector, tree: tree.with(symmetry.spins(missing), symmetry.spins(charge)) });
      }
    }
    const first = blockAt.length;
    for (let sector = 0; sector < leg.charges.length; sector++) blockAt.push(-1);
    for (const { sector, tree } of found.sort((a, b) => a.sector - b.sector)) {
      const block = this.appendBlock([...chosen, sector]);
      if (blockAt[first + sector] < 0) blockAt[first + sector] = block;
      this.trees.push(tree);
      this.keys.push(first + sector);
    }
  }

  private appendBlock(chosen: readonly number[]): number {
    let size = 1;
    let parity = 0;
    let parities = 0;
    for (let leg = 0; leg < this.rank; leg++) {
      this.sectors.push(chosen[leg]);
      this.sizesBefore.push(size);
      parities |= parity << leg;
      size *= this.legs[leg].sizes[chosen[leg]];
      parity ^= this.symmetry.parity(this.legs[leg].charges[chosen[leg]]);
    }
    this.paritiesBefore.push(parities);
    const block = this.offsets.length - 1;
    this.offsets.push(this.offsets[block] + size);
    return block;
  }

  /** The block with these sectors, which must conserve the charge. */
  findBlock(sectors: readonly number[]): number {
    let key = 0;
    for (let leg = 0; leg < this.rank; leg++) key += sectors[leg] * this.strides[leg];
    return this.blockAt[key];
  }

  sectorsOf(block: number): number[] {
    return this.sectors.slice(block * this.rank, (block + 1) * this.rank);
  }

  /** The same layout with one leg replaced, and perhaps another charge. */
  withLeg(index: number, leg: Leg, charge: Charge = this.charge): Layout {
    if (leg === this.legs[index] && charge === this.charge) return this;
    const legs = this.legs.slice();
    legs[index] = leg;
    return layoutOf(this.symmetry, legs, this.directions, charge);
  }

  /** The largest leg that could stand at `index`: all states of the other legs, by charge. */
  fullLeg(index: number): Leg {
    return this.cached(`full${index}`, () => {
      const { symmetry } = this;
      const outward = -this.directions[index];
      let sizes = new Map([[symmetry.signed(-outward, this.charge), 1]]);
      for (const [other, leg] of this.legs.entries()) {
        if (other === index) continue;
        const fused = new Map<Charge, number>();
        for (const [charge, size] of sizes) {
          for (let sector = 0; sector < leg.charges.length; sector++) {
            const added = symmetry.signed(outward * this.directions[other], leg.charges[sector]);
            for (const sum of symmetry.fuse(charge, added)) {
              fused.set(sum, (fused.get(sum) ?? 0) + size * leg.sizes[sector]);
            }
          }
        }
        sizes = fused;
      }
      return makeLeg(sizes);
    });
  }

  /** For the operations that would have to recouple spins, and cannot. */
  requireAbelian(operation: string): void {
    if (!this.symmetry.isAbelian) throw new RangeError(`${operation} needs abelian charges`);
  }

  /** Builds a plan once for this block structure. */
  cached<Plan>(key: string | number, build: () => Plan): Plan {
    this.plans ??= new Map();
    let plan = this.plans.get(key) as Plan | undefined;
    if (plan === undefined) {
      plan = build();
      this.plans.set(key, plan);
    }
    return plan;
  }

  matches(legs: readonly Leg[], directions: readonly Direction[], charge: Charge): boolean {
    if (charge !== this.charge || legs.length !== this.rank) return false;
    for (let leg = 0; leg < this.rank; leg++) {
      if (directions[leg] !== this.directions[leg]) return false;
      if (!sameLeg(legs[leg], this.legs[leg])) return false;
    }
    return true;
  }
}

/** Two generations of layouts by hash: one that is not used for a whole generation is dropped. */
interface LayoutCache {
  young: Map<number, Layout>;
  old: Map<number, Layout>;
  youngCost: number;
}

/** In blocks; a generation takes some 10 MB. */
const GENERATION_COST = 60_000;
const COST_PER_LAYOUT = 12;
const caches = new WeakMap<Symmetry, LayoutCache>();

export function layoutOf(
  symmetry: Symmetry,
  legs: readonly Leg[],
  directions: readonly Direction[],
  charge: Charge = NEUTRAL,
): Layout {
  let cache = caches.get(symmetry);
  if (!cache) {
    cache = { young: new Map(), old: new Map(), youngCost: 0 };
    caches.set(symmetry, cache);
  }
  let hash = mixHash(0, charge);
  for (let leg = 0; leg < legs.length; leg++)
    hash = mixHash(hash, legs[leg].hash + directions[leg]);

  let layout = cache.young.get(hash);
  if (layout?.matches(legs, directions, charge)) return layout;
  layout = cache.old.get(hash);
  if (!layout?.matches(legs, directions, charge)) {
    layout = new Layout(symmetry, legs, directions, charge);
  }
  if (cache.youngCost > GENERATION_COST) {
    cache.old = cache.young;
    cache.young = new Map();
    cache.youngCost = 0;
  }
  cache.young.set(hash, layout);
  cache.youngCost += COST_PER_LAYOUT + layout.blockCount;
  return layout;
}

const MATRIX_DIRECTIONS: readonly Direction[] = [1, -1];

/** A block matrix that raises the charge by `shift` from its column to its row. */
export function matrixLayout(symmetry: Symmetry, row: Leg, column: Leg, shift = NEUTRAL): Layout {
  return layoutOf(symmetry, [row, column], MATRIX_DIRECTIONS, shift);
}
