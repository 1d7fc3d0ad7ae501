// Which blocks an operation on a leg joins. That follows from the three block structures, and is worked out once.

import { Instruction } from "../linalg/backends/program.js";
import type { BlockStructure } from "./block-structure.js";
import type { Layout } from "./layout.js";
import { Recoupling } from "./recoupling.js";

/** The integers of a pair. Pairs that do not couple at all are not listed. */
export const Pair = {
  /** The first block of x, and likewise of y. */
  x: 0,
  y: 1,
  matrix: 2,
  /** That of y, in the matrix. */
  ySector: 3,
  /** An index of `recouplings` if there are several couplings, or else −1. */
  recoupling: 4,
  length: 5,
} as const;

/** A list is known by its operation and by the serial numbers of the matrix and of y. Its two ends follow. */
const KEY_LENGTH = 5;
/** A sketch meets ever new structures, whose lists would pile up. */
const MOST_LISTS = 200;
/** All lists are dropped once they have gained this many pairs, which take 14 MB. */
const MOST_PAIRS = 500_000;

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

/** All lists lie end to end in typed arrays, which the garbage collector need not look into. */
class PairLists {
  integers = new Int32Array(Pair.length << 10);
  /** Of each pair with one coupling. */
  coefficients = new Float64Array(1 << 10);
  /** The coefficients from the couplings of x to those of y. */
  recouplings: (readonly number[])[] = [];
  /** The pairs of the list that was last selected. */
  first = 0;
  end = 0;
  private count = 0;
  /** By the structure of x. */
  private keys = new WeakMap<BlockStructure, number[]>();

  /** @param code `apply`, `applyTransposed` or `overlap` */
  select(code: number, leg: number, matrix: Layout, x: Layout, y: Layout): void {
    if (this.count > MOST_PAIRS) {
      this.keys = new WeakMap();
      this.recouplings = [];
      this.count = 0;
    }
    let keys = this.keys.get(x.structure);
    if (!keys || keys.length === KEY_LENGTH * MOST_LISTS) {
      keys = [];
      this.keys.set(x.structure, keys);
    }
    const kind = 3 * leg + code;
    const ofMatrix = matrix.structure.serial;
    const ofY = y.structure.serial;
    for (let at = keys.length - KEY_LENGTH; at >= 0; at -= KEY_LENGTH) {
      if (keys[at + 1] !== ofMatrix || keys[at + 2] !== ofY || keys[at] !== kind) continue;
      this.first = keys[at + 3];
      this.end = keys[at + 4];
      return;
    }
    this.first = this.count;
    this.appendPairs(code, leg, matrix, x, y);
    this.end = this.count;
    keys.push(kind, ofMatrix, ofY, this.first, this.end);
  }

  private appendPairs(code: number, leg: number, matrix: Layout, x: Layout, y: Layout): void {
    const { rank, blockCount, sectors, trees } = x.structure;
    const xSide = code === Instruction.apply ? 1 : 0;
    const chains = matrix.structure.blocksBySector(xSide);
    const sectorCount = matrix.legs[xSide].charges.length;
    const recoupling = recouplingOf(code, leg, matrix, x);
    for (
      let block = 0;
      block < blockCount;
      block += recoupling ? trees[block].siblings.length : 1
    ) {
      let matrixBlock = chains[sectors[block * rank + leg]];
      for (; matrixBlock >= 0; matrixBlock = chains[sectorCount + matrixBlock]) {
        const ySector = matrix.sectors[2 * matrixBlock + 1 - xSide];
        const partner = y.structure.findLike(sectors, block * rank, leg, ySector);
        if (partner < 0) continue;
        const between = recoupling?.between(trees[block], y.trees[partner]);
        if (between?.length === 1 && between[0] === 0) continue;
        if (this.count === this.coefficients.length) this.grow();
        const { integers } = this;
        const at = Pair.length * this.count;
        integers[at + Pair.x] = block;
        integers[at + Pair.y] = partner;
        integers[at + Pair.matrix] = matrixBlock;
        integers[at + Pair.ySector] = ySector;
        integers[at + Pair.recoupling] =
          between && between.length > 1 ? this.recouplings.push(between) - 1 : -1;
        this.coefficients[this.count++] = between ? between[0] : 1;
      }
    }
  }

  private grow(): void {
    const { integers, coefficients } = this;
    this.integers = new Int32Array(2 * integers.length);
    this.integers.set(integers);
    this.coefficients = new Float64Array(2 * coefficients.length);
    this.coefficients.set(coefficients);
  }
}

export const pairLists = new PairLists();
