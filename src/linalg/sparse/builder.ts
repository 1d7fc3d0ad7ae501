import { asPairs } from "../arrays.js";
import type { SparseMatrix } from "./matrix.js";

function doubled<T extends Int32Array | Float64Array>(array: T): T {
  const larger = new (array.constructor as new (length: number) => T)(2 * array.length);
  larger.set(array);
  return larger;
}

/** Collects entries in any order. Entries at one position add up. */
export class SparseBuilder {
  private count = 0;
  private positions = new Int32Array(64);
  private pairs = new Float64Array(64);
  private isComplex = false;

  constructor(
    readonly rows: number,
    readonly columns: number,
  ) {}

  add(row: number, column: number, re: number, im = 0): void {
    if (re === 0 && im === 0) return;
    if (2 * this.count === this.pairs.length) {
      this.positions = doubled(this.positions);
      this.pairs = doubled(this.pairs);
    }
    const at = 2 * this.count++;
    this.positions[at] = row;
    this.positions[at + 1] = column;
    this.pairs[at] = re;
    this.pairs[at + 1] = im;
    this.isComplex ||= im !== 0;
  }

  /** The matrix, which is real unless some entry has an imaginary part. */
  build(): SparseMatrix {
    const { rows, columns, count, positions, pairs, isComplex } = this;
    const rowStarts = new Int32Array(rows + 1);
    for (let index = 0; index < count; index++) rowStarts[positions[2 * index] + 1]++;
    for (let row = 0; row < rows; row++) rowStarts[row + 1] += rowStarts[row];
    const next = rowStarts.slice(0, rows);
    const columnIndices = new Int32Array(count);
    const values = new Float64Array(isComplex ? 2 * count : count);
    for (let index = 0; index < count; index++) {
      const at = next[positions[2 * index]]++;
      columnIndices[at] = positions[2 * index + 1];
      values[isComplex ? 2 * at : at] = pairs[2 * index];
      if (isComplex) values[2 * at + 1] = pairs[2 * index + 1];
    }
    return { rows, columns, isComplex, rowStarts, columnIndices, values };
  }
}

export function forEachEntry(
  { rows, isComplex, rowStarts, columnIndices, values }: SparseMatrix,
  visit: (row: number, column: number, re: number, im: number) => void,
): void {
  for (let row = 0; row < rows; row++) {
    for (let at = rowStarts[row]; at < rowStarts[row + 1]; at++) {
      if (isComplex) visit(row, columnIndices[at], values[2 * at], values[2 * at + 1]);
      else visit(row, columnIndices[at], values[at], 0);
    }
  }
}

/** The matrix in complex storage: `matrix` itself if it is complex already. */
export function asComplexSparse(matrix: SparseMatrix): SparseMatrix {
  return matrix.isComplex ? matrix : { ...matrix, isComplex: true, values: asPairs(matrix.values) };
}
