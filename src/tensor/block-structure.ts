// Which blocks a tensor has. That depends on the charges of its legs alone, which change far less often than
// their sizes. So what follows from them is worked out once, and kept from one step of a sweep to the next.

import { enumerateBlocks } from "./block-enumeration.js";
import type { CouplingTree } from "./coupling-tree.js";
import { type Leg, sameCharges } from "./leg.js";
import { type Charge, mixHash, type Symmetry } from "./symmetry.js";

/** +1 if a leg's charge flows into the tensor, −1 if it flows out. */
export type Direction = number;

/** The charges that could stand on one leg, and the ways to reach each from the other legs. */
export interface Fusions {
  /** Ascending. */
  readonly charges: readonly Charge[];
  /** For each way, a sector of every leg. That of the open leg is an index of `charges`. */
  readonly sectors: readonly number[];
}

/**
 * Every block that obeys Σ direction · charge = `charge`. With SU(2) there is one for each way to
 * couple the spins. Get one from `structureOf`.
 */
export class BlockStructure {
  private static created = 0;
  readonly serial = BlockStructure.created++;
  readonly rank: number;
  /** The sector on each leg, at [block · rank + leg]. */
  readonly sectors: number[];
  /** Bit j is the fermion parity of a block's legs before leg j. */
  readonly paritiesBefore: number[];
  /**
   * The charge on the `implied` leg follows from the rest, up to its spin, and it has the stride 0. The
   * blocks with the key Σ sector · stride are those from `blockAt[key]` up to `blockAt[key + 1]`.
   */
  readonly implied: number;
  readonly strides: number[];
  readonly blockAt: number[];
  /** With SU(2), how each block couples its spins. Blocks that differ in this alone are adjacent. */
  readonly trees: CouplingTree[];
  readonly blockCount: number;
  private readonly fusionsByLeg: Fusions[] = [];
  private readonly blocksByLeg: number[][] = [];

  /** @param legs of which the sizes do not matter */
  constructor(
    readonly symmetry: Symmetry,
    private readonly legs: readonly Leg[],
    private readonly directions: readonly Direction[],
    private readonly charge: Charge,
  ) {
    this.rank = legs.length;
    let implied = 0;
    for (let leg = 1; leg < this.rank; leg++) {
      if (legs[leg].charges.length >= legs[implied].charges.length) implied = leg;
    }
    this.implied = implied;
    this.strides = legs.map(() => 0);
    for (let leg = this.rank - 1, stride = 1; leg >= 0; leg--) {
      if (leg === implied) continue;
      this.strides[leg] = stride;
      stride *= legs[leg].charges.length;
    }
    const blocks = enumerateBlocks({ symmetry, legs, directions, charge, implied });
    this.sectors = blocks.sectors;
    this.paritiesBefore = blocks.paritiesBefore;
    this.blockAt = blocks.blockAt;
    this.trees = blocks.trees;
    this.blockCount = this.paritiesBefore.length;
  }

  /** The first block with the sectors that start at `at` in a list, but with another on one leg; or −1. */
  findLike(list: readonly number[], at: number, leg: number, sector: number): number {
    const { rank, strides, implied, blockAt, sectors } = this;
    let key = (sector - list[at + leg]) * strides[leg];
    for (let other = 0; other < rank; other++) key += list[at + other] * strides[other];
    const wanted = leg === implied ? sector : list[at + implied];
    for (let block = blockAt[key]; block < blockAt[key + 1]; block++)
      if (sectors[block * rank + implied] === wanted) return block;
    return -1;
  }

  /** The block with the sectors and the coupling of one in a similar structure, but another sector on one leg. */
  counterpart(other: BlockStructure, block: number, leg: number, sector: number): number {
    const first = this.findLike(other.sectors, block * other.rank, leg, sector);
    return this.symmetry.isAbelian ? first : first + other.trees[block].place;
  }

  /**
   * The blocks that hold each sector of a leg, as chains that end in −1: first the first block of each
   * sector, and then for each block the next one.
   */
  blocksBySector(leg: number): readonly number[] {
    if (!this.blocksByLeg[leg]) {
      const count = this.legs[leg].charges.length;
      const chains = new Array<number>(count + this.blockCount).fill(-1);
      for (let block = this.blockCount - 1; block >= 0; block--) {
        const sector = this.sectors[block * this.rank + leg];
        chains[count + block] = chains[sector];
        chains[sector] = block;
      }
      this.blocksByLeg[leg] = chains;
    }
    return this.blocksByLeg[leg];
  }

  fusions(open: number): Fusions {
    this.fusionsByLeg[open] ??= this.findFusions(open);
    return this.fusionsByLeg[open];
  }

  private findFusions(open: number): Fusions {
    const { symmetry, legs, directions, rank } = this;
    const sectors: number[] = [];
    const chosen = this.strides.slice();
    const visit = (leg: number, total: Charge): void => {
      if (leg === rank) {
        chosen[open] = total;
        for (const sector of chosen) sectors.push(sector);
      } else if (leg === open) {
        visit(leg + 1, total);
      } else {
        for (let sector = 0; sector < legs[leg].charges.length; sector++) {
          chosen[leg] = sector;
          const added = symmetry.signed(
            -directions[open] * directions[leg],
            legs[leg].charges[sector],
          );
          for (const sum of symmetry.fuse(total, added)) visit(leg + 1, sum);
        }
      }
    };
    visit(0, symmetry.signed(directions[open], this.charge));
    const charges: Charge[] = [];
    for (let at = open; at < sectors.length; at += rank)
      if (!charges.includes(sectors[at])) charges.push(sectors[at]);
    charges.sort((a, b) => a - b);
    for (let at = open; at < sectors.length; at += rank) sectors[at] = charges.indexOf(sectors[at]);
    return { charges, sectors };
  }

  matches(legs: readonly Leg[], directions: readonly Direction[], charge: Charge): boolean {
    if (charge !== this.charge || legs.length !== this.rank) return false;
    for (let leg = 0; leg < this.rank; leg++) {
      if (directions[leg] !== this.directions[leg] || !sameCharges(legs[leg], this.legs[leg]))
        return false;
    }
    return true;
  }
}

/** Two generations of structures by hash: one that is not used for a whole generation is dropped. */
interface StructureCache {
  young: Map<number, BlockStructure>;
  old: Map<number, BlockStructure>;
  youngCost: number;
}

/** In blocks; a generation takes some 20 MB. */
const GENERATION_COST = 200_000;
const COST_PER_STRUCTURE = 12;
const caches = new WeakMap<Symmetry, StructureCache>();

export function structureOf(
  symmetry: Symmetry,
  legs: readonly Leg[],
  directions: readonly Direction[],
  charge: Charge,
): BlockStructure {
  let cache = caches.get(symmetry);
  if (!cache) {
    cache = { young: new Map(), old: new Map(), youngCost: 0 };
    caches.set(symmetry, cache);
  }
  let hash = mixHash(0, charge);
  for (let leg = 0; leg < legs.length; leg++)
    hash = mixHash(hash, legs[leg].hash + directions[leg]);

  let structure = cache.young.get(hash);
  if (structure?.matches(legs, directions, charge)) return structure;
  structure = cache.old.get(hash);
  if (!structure?.matches(legs, directions, charge)) {
    structure = new BlockStructure(symmetry, legs, directions, charge);
  }
  if (cache.youngCost > GENERATION_COST) {
    cache.old = cache.young;
    cache.young = new Map();
    cache.youngCost = 0;
  }
  cache.young.set(hash, structure);
  cache.youngCost += COST_PER_STRUCTURE + structure.blockCount;
  return structure;
}
