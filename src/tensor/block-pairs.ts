// The instructions of one operation on a leg: a product for each block of x and each block of y that the
// matrix joins it to.

import { Instruction } from "../linalg/backends/program.js";
import { instructions } from "./instruction-stack.js";
import type { Layout } from "./layout.js";
import { Pair, pairLists } from "./pair-lists.js";

/** A tensor in the workspace. Its address counts elements. */
export interface Operand {
  readonly layout: Layout;
  readonly start: number;
}

export interface LegOperation {
  /** `apply`, `applyTransposed` or `overlap`. */
  readonly code: number;
  readonly leg: number;
  readonly matrix: Operand;
  readonly x: Operand;
  readonly y: Operand;
  readonly weight: number;
  readonly withString: boolean;
  /**
   * Gives the start of spare room for so many elements. Left out while the program's factor is not 1,
   * since that would multiply a block both on its way there and on its way back.
   */
  readonly spare?: (elements: number) => number;
}

/** The blocks of x that differ in their coupling alone, and those of y, with one block of the matrix. */
class BlockPair {
  constructor(
    private readonly operation: LegOperation,
    private readonly left: number,
    private readonly right: number,
    private readonly xSize: number,
    private readonly ySize: number,
    private readonly matrix: number,
    private readonly x: number,
    private readonly y: number,
  ) {}

  private product(x: number, y: number, weight: number): void {
    const { code } = this.operation;
    const rows = code === Instruction.apply ? this.ySize : this.xSize;
    const columns = code === Instruction.apply ? this.xSize : this.ySize;
    instructions.push(code, this.left, this.right, rows, columns, this.matrix, x, y, weight);
  }

  /**
   * One product for each coefficient, or else for each block of the side that has fewer. The blocks of the
   * other side then pass through spare room, as one sum or as one result that is shared out.
   */
  recoupled(coefficients: readonly number[], xCount: number, weight: number): void {
    const yCount = coefficients.length / xCount;
    const xLength = this.left * this.right * this.xSize;
    const yLength = this.left * this.right * this.ySize;
    const isByX = xCount < yCount;
    const count = isByX ? xCount : yCount;
    const others = isByX ? yCount : xCount;
    const step = isByX ? yCount : 1;
    const stride = isByX ? 1 : yCount;
    const start = isByX ? this.y : this.x;
    const length = isByX ? yLength : xLength;
    const isResult = isByX && this.operation.code !== Instruction.overlap;
    for (let own = 0; own < count; own++) {
      const at = isByX ? this.x + own * xLength : this.y + own * yLength;
      let terms = 0;
      for (let other = 0; other < others; other++)
        if (coefficients[own * step + other * stride] !== 0) terms++;
      const isCheap = (terms - 1) * (isByX ? this.xSize : this.ySize) <= 2 * terms + 1;
      const spare = isCheap ? undefined : this.operation.spare?.(length);
      const isDirect = spare === undefined;
      if (!isDirect) instructions.push(Instruction.clear, length, 0, 0, 0, 0, 0, spare, 1);
      if (!isDirect && isResult) this.product(at, spare, 1);
      for (let other = 0; other < others; other++) {
        const coefficient = weight * coefficients[own * step + other * stride];
        const block = start + other * length;
        if (coefficient === 0) continue;
        if (isDirect) this.product(isByX ? at : block, isByX ? block : at, coefficient);
        else if (isResult) addBlock(length, spare, block, coefficient);
        else addBlock(length, block, spare, coefficient);
      }
      if (!isDirect && !isResult) this.product(isByX ? at : spare, isByX ? spare : at, 1);
    }
  }
}

function addBlock(length: number, from: number, to: number, weight: number): void {
  instructions.push(Instruction.add, length, 0, 0, 0, 0, from, to, weight);
}

export function recordBlockPairs(operation: LegOperation): void {
  const { code, leg, matrix, x, y, withString } = operation;
  pairLists.select(code, leg, matrix.layout, x.layout, y.layout);
  const { integers, coefficients, recouplings, end } = pairLists;
  const { rank, sectors, paritiesBefore, trees } = x.layout.structure;
  const { offsets, legs } = x.layout;
  const isApply = code === Instruction.apply;
  const xSizes = legs[leg].sizes;
  const ySizes = matrix.layout.legs[isApply ? 0 : 1].sizes;
  const matrixOffsets = matrix.layout.offsets;
  const yOffsets = y.layout.offsets;
  const stringBit = withString ? 1 << leg : 0;

  for (let index = pairLists.first; index < end; index++) {
    const at = Pair.length * index;
    const block = integers[at + Pair.x];
    const first = block * rank;
    let left = 1;
    let right = 1;
    for (let other = 0; other < leg; other++) left *= legs[other].sizes[sectors[first + other]];
    for (let other = leg + 1; other < rank; other++)
      right *= legs[other].sizes[sectors[first + other]];
    const xSize = xSizes[sectors[first + leg]];
    const ySize = ySizes[integers[at + Pair.ySector]];
    const matrixAt = matrix.start + matrixOffsets[integers[at + Pair.matrix]];
    const xAt = x.start + offsets[block];
    const yAt = y.start + yOffsets[integers[at + Pair.y]];
    const weight = paritiesBefore[block] & stringBit ? -operation.weight : operation.weight;
    const recoupling = integers[at + Pair.recoupling];
    if (recoupling >= 0) {
      const pair = new BlockPair(operation, left, right, xSize, ySize, matrixAt, xAt, yAt);
      pair.recoupled(recouplings[recoupling], trees[block].siblings.length, weight);
    } else {
      const rows = isApply ? ySize : xSize;
      const columns = isApply ? xSize : ySize;
      const factor = weight * coefficients[index];
      instructions.push(code, left, right, rows, columns, matrixAt, xAt, yAt, factor);
    }
  }
}
