import { type Matrix, zeros } from "../dense/matrix.js";

/** Compressed sparse rows. A position may appear more than once; its values then add up. */
export interface SparseMatrix {
  readonly rows: number;
  readonly columns: number;
  readonly isComplex: boolean;
  /** Row r holds the entries from rowStarts[r] up to rowStarts[r + 1]. */
  readonly rowStarts: Int32Array;
  readonly columnIndices: Int32Array;
  /** One number for each entry, or an (re, im) pair. */
  readonly values: Float64Array;
}

function multiplyReal(matrix: SparseMatrix, x: Float64Array, y: Float64Array): void {
  const { rows, rowStarts, columnIndices, values } = matrix;
  for (let row = 0, at = 0; row < rows; row++) {
    let total = 0;
    for (const end = rowStarts[row + 1]; at < end; at++) total += values[at] * x[columnIndices[at]];
    y[row] = total;
  }
}

function multiplyComplex(matrix: SparseMatrix, x: Float64Array, y: Float64Array): void {
  const { rows, rowStarts, columnIndices, values } = matrix;
  for (let row = 0, at = 0; row < rows; row++) {
    let re = 0;
    let im = 0;
    for (const end = rowStarts[row + 1]; at < end; at++) {
      const column = 2 * columnIndices[at];
      re += values[2 * at] * x[column] - values[2 * at + 1] * x[column + 1];
      im += values[2 * at] * x[column + 1] + values[2 * at + 1] * x[column];
    }
    y[2 * row] = re;
    y[2 * row + 1] = im;
  }
}

/** y = A x. The vectors hold (re, im) pairs exactly if the matrix does, and must not overlap. */
export function sparseMultiply(
  matrix: SparseMatrix,
  x: Float64Array,
  y: Float64Array = new Float64Array(matrix.rows * (matrix.isComplex ? 2 : 1)),
): Float64Array {
  if (matrix.isComplex) multiplyComplex(matrix, x, y);
  else multiplyReal(matrix, x, y);
  return y;
}

export function sparseToDense(matrix: SparseMatrix): Matrix {
  const { rows, columns, isComplex, rowStarts, columnIndices, values } = matrix;
  const dense = zeros(rows, columns, isComplex);
  const width = isComplex ? 2 : 1;
  for (let row = 0; row < rows; row++) {
    for (let at = rowStarts[row]; at < rowStarts[row + 1]; at++) {
      const target = width * (row * columns + columnIndices[at]);
      for (let part = 0; part < width; part++)
        dense.data[target + part] += values[width * at + part];
    }
  }
  return dense;
}
