// Which blocks an operation on a leg joins. That follows from the three block structures, and is kept with
// that of x.

import { Instruction } from "../linalg/backends/program.js";
import type { BlockStructure } from "./block-structure.js";
import type { Layout } from "./layout.js";
import { Recoupling } from "./recoupling.js";

export const PAIR_LENGTH = 4;
/** In the place of a coefficient. Pairs that do not couple at all are not listed. */
export const SEVERAL_COUPLINGS = 0;

export interface PairList {
  /** For each pair: the first block of x, that of the matrix, the first of y, and the sector of y in the matrix. */
  readonly entries: readonly number[];
  /** With SU(2), for each pair. */
  readonly coefficients: readonly number[];
  /** For each pair with several couplings, the coefficients from those of x to those of y. */
  readonly recouplings: readonly (readonly number[])[];
}

/** The lists of one structure of x. */
interface KnownLists {
  /** For each list: the operation, and the serial numbers of the other two structures. A reference would keep these from being freed. */
  readonly keys: number[];
  readonly lists: PairList[];
}

/** A sketch meets ever new structures, whose lists would pile up. */
const MOST_LISTS = 200;
/** All lists are dropped once they have gained this many pairs, which take some 20 MB. */
const MOST_PAIRS = 400_000;
let knownLists = new WeakMap<BlockStructure, KnownLists>();
let listedPairs = 0;

/** A list is gathered here, and then copied at its exact length. */
const gathered = { entries: [0], coefficients: [0.5] };
const NONE: readonly never[] = [];

function recouplingOf(
  code: number,
  leg: number,
  matrix: Layout,
  x: Layout,
): Recoupling | undefined {
  const { symmetry, directions } = x;
  if (symmetry.isAbelian) return undefined;
  const spinless = code === Instruction.overlap ? x : matrix;
  if (code !== Instruction.apply && symmetry.dimension(spinless.charge) > 1)
    throw new RangeError("A bra, and a matrix that is applied transposed, must have no spin");
  const direction = directions[leg] > 0 ? "incoming" : "outgoing";
  return Recoupling.of(
    code === Instruction.overlap ? direction : "apply",
    leg,
    symmetry.spins(matrix.charge),
  );
}

function findPairs(code: number, leg: number, matrix: Layout, x: Layout, y: Layout): PairList {
  const { rank, blockCount, sectors, trees } = x.structure;
  const { entries, coefficients } = gathered;
  const xSide = code === Instruction.apply ? 1 : 0;
  const matrixBlocks = matrix.structure.blocksBySector(xSide);
  const recoupling = recouplingOf(code, leg, matrix, x);
  const recouplings: (readonly number[])[] = [];
  let count = 0;
  for (let block = 0; block < blockCount; block += recoupling ? trees[block].siblings.length : 1) {
    const candidates = matrixBlocks[sectors[block * rank + leg]];
    for (let candidate = 0; candidate < candidates.length; candidate++) {
      const matrixBlock = candidates[candidate];
      const ySector = matrix.sectors[2 * matrixBlock + 1 - xSide];
      const partner = y.structure.findLike(sectors, block * rank, leg, ySector);
      if (partner < 0) continue;
      if (recoupling) {
        const between = recoupling.between(trees[block], y.trees[partner]);
        if (between.length > 1) recouplings.push(between);
        else if (between[0] === 0) continue;
        coefficients[count] = between.length > 1 ? SEVERAL_COUPLINGS : between[0];
      }
      const at = PAIR_LENGTH * count++;
      entries[at] = block;
      entries[at + 1] = matrixBlock;
      entries[at + 2] = partner;
      entries[at + 3] = ySector;
    }
  }
  listedPairs += count;
  return {
    entries: entries.slice(0, PAIR_LENGTH * count),
    coefficients: coefficients.slice(0, recoupling ? count : 0),
    recouplings: recouplings.length > 0 ? recouplings : NONE,
  };
}

/** @param code `apply`, `applyTransposed` or `overlap` */
export function pairsOf(code: number, leg: number, matrix: Layout, x: Layout, y: Layout): PairList {
  if (listedPairs > MOST_PAIRS) {
    knownLists = new WeakMap();
    listedPairs = 0;
  }
  let known = knownLists.get(x.structure);
  if (!known || known.lists.length === MOST_LISTS) {
    known = { keys: [], lists: [] };
    knownLists.set(x.structure, known);
  }
  const { keys, lists } = known;
  const kind = 3 * leg + code;
  const ofMatrix = matrix.structure.serial;
  const ofY = y.structure.serial;
  for (let at = 0; at < keys.length; at += 3)
    if (keys[at + 1] === ofMatrix && keys[at + 2] === ofY && keys[at] === kind)
      return lists[at / 3];
  keys.push(kind, ofMatrix, ofY);
  lists.push(findPairs(code, leg, matrix, x, y));
  return lists[lists.length - 1];
}
