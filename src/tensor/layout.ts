import { type BlockStructure, type Direction, structureOf } from "./block-structure.js";
import type { CouplingTree } from "./coupling-tree.js";
import { type Leg, legOf, sameLeg } from "./leg.js";
import { type Charge, NEUTRAL, type Symmetry } from "./symmetry.js";

/**
 * Where the blocks of a tensor lie in its flat buffer, each row-major. With SU(2) the size of a sector
 * counts multiplets. Get one from `layoutOf`.
 */
export class Layout {
  readonly structure: BlockStructure;
  readonly rank: number;
  readonly blockCount: number;
  /** The sector on each leg, at [block · rank + leg]. */
  readonly sectors: number[];
  /** The first element of each block, and then the total size. */
  readonly offsets: number[];
  readonly size: number;
  /** Those that `withLeg` has made of this one. */
  private relatives: Layout[] | undefined;
  private fullLegs: Leg[] | undefined;
  /** Plans that depend only on this layout and their key. */
  private plans: Map<string | number, unknown> | undefined;

  constructor(
    readonly symmetry: Symmetry,
    readonly legs: readonly Leg[],
    readonly directions: readonly Direction[],
    readonly charge: Charge,
  ) {
    this.structure = structureOf(symmetry, legs, directions, charge);
    const { rank, blockCount, sectors } = this.structure;
    const offsets = new Array<number>(blockCount + 1);
    let end = 0;
    for (let block = 0, at = 0; block < blockCount; block++) {
      offsets[block] = end;
      let size = 1;
      for (let leg = 0; leg < rank; leg++) size *= legs[leg].sizes[sectors[at++]];
      end += size;
    }
    offsets[blockCount] = end;
    this.rank = rank;
    this.blockCount = blockCount;
    this.sectors = sectors;
    this.offsets = offsets;
    this.size = end;
  }

  /** With SU(2), how each block couples its spins. */
  get trees(): readonly CouplingTree[] {
    return this.structure.trees;
  }

  /** The product of a block's sizes on the legs before this one. */
  sizeBefore(block: number, leg: number): number {
    let size = 1;
    for (let other = 0; other < leg; other++)
      size *= this.legs[other].sizes[this.sectors[block * this.rank + other]];
    return size;
  }

  /** The first block with these sectors, or −1. */
  findBlock(sectors: readonly number[]): number {
    return this.structure.findLike(sectors, 0, 0, sectors[0]);
  }

  sectorsOf(block: number): number[] {
    return this.sectors.slice(block * this.rank, (block + 1) * this.rank);
  }

  /** The same layout with one leg replaced, and perhaps another charge. */
  withLeg(index: number, leg: Leg, charge: Charge = this.charge): Layout {
    if (!sameLeg(leg, this.legs[index]))
      return new Layout(this.symmetry, this.legs.with(index, leg), this.directions, charge);
    if (charge === this.charge) return this;
    this.relatives ??= [this];
    for (const relative of this.relatives) if (relative.charge === charge) return relative;
    const relative = new Layout(this.symmetry, this.legs, this.directions, charge);
    relative.relatives = this.relatives;
    this.relatives.push(relative);
    return relative;
  }

  /** The largest leg that could stand at `index`: all states of the other legs, by charge. */
  fullLeg(index: number): Leg {
    this.fullLegs ??= [];
    if (!this.fullLegs[index]) {
      const { legs, rank } = this;
      const { charges, sectors } = this.structure.fusions(index);
      const sizes = charges.map(() => 0);
      for (let at = 0; at < sectors.length; at += rank) {
        let size = 1;
        for (let leg = 0; leg < rank; leg++)
          if (leg !== index) size *= legs[leg].sizes[sectors[at + leg]];
        sizes[sectors[at + index]] += size;
      }
      this.fullLegs[index] = legOf(charges, sizes);
    }
    return this.fullLegs[index];
  }

  /** For the operations that would have to recouple spins, and cannot. */
  requireAbelian(operation: string): void {
    if (!this.symmetry.isAbelian) throw new RangeError(`${operation} needs abelian charges`);
  }

  /** Builds a plan once for this layout. */
  cached<Plan>(key: string | number, build: () => Plan): Plan {
    this.plans ??= new Map();
    let plan = this.plans.get(key) as Plan | undefined;
    if (plan === undefined) {
      plan = build();
      this.plans.set(key, plan);
    }
    return plan;
  }
}

export function layoutOf(
  symmetry: Symmetry,
  legs: readonly Leg[],
  directions: readonly Direction[],
  charge: Charge = NEUTRAL,
): Layout {
  return new Layout(symmetry, legs, directions, charge);
}

const MATRIX_DIRECTIONS: readonly Direction[] = [1, -1];

/** A block matrix that raises the charge by `shift` from its column to its row. */
export function matrixLayout(symmetry: Symmetry, row: Leg, column: Leg, shift = NEUTRAL): Layout {
  return layoutOf(symmetry, [row, column], MATRIX_DIRECTIONS, shift);
}
