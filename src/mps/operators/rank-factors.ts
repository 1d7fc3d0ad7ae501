import * as C from "../../linalg/complex.js";

export type Vector = readonly C.Complex[];

/** A matrix is the sum of column ⊗ row over its factors. */
export interface RankOneFactor {
  readonly column: Vector;
  readonly row: Vector;
}

/** Pivots below this fraction of the first are rounding noise. */
const RANK_TOLERANCE = 1e-13;

function largestEntry(matrix: readonly Vector[]): { row: number; column: number; size: number } {
  let largest = { row: 0, column: 0, size: 0 };
  for (const [row, values] of matrix.entries()) {
    for (const [column, value] of values.entries()) {
      const size = Math.abs(value.re) + Math.abs(value.im);
      if (size > largest.size) largest = { row, column, size };
    }
  }
  return largest;
}

function unitVector(length: number, position: number): Vector {
  return Array.from({ length }, (_, index) => C.complex(index === position ? 1 : 0));
}

/**
 * The fewest rank-one factors of a matrix, by elimination with full pivoting, which unlike an SVD
 * keeps them sparse.
 */
export function rankOneFactors(matrix: readonly Vector[]): RankOneFactor[] {
  const factors: RankOneFactor[] = [];
  const floor = RANK_TOLERANCE * largestEntry(matrix).size;
  const withoutNoise = (value: C.Complex): C.Complex =>
    C.abs(value) > floor ? value : C.complex(0);
  let residual = matrix;
  for (let pivot = largestEntry(residual); pivot.size > floor; pivot = largestEntry(residual)) {
    const pivotRow = residual[pivot.row];
    const row = pivotRow.map((value) => C.divide(value, pivotRow[pivot.column]));
    const column = residual.map((values) => values[pivot.column]);
    factors.push({ column, row });
    residual = residual.map((values, i) =>
      values.map((value, j) => withoutNoise(C.subtract(value, C.multiply(column[i], row[j])))),
    );
  }

  // At full rank the matrix's own rows or columns serve, with no fill-in.
  const [rows, columns] = [matrix.length, matrix[0].length];
  if (factors.length === columns) {
    return factors.map((_, j) => ({
      column: matrix.map((values) => values[j]),
      row: unitVector(columns, j),
    }));
  }
  if (factors.length === rows)
    return matrix.map((row, i) => ({ column: unitVector(rows, i), row }));
  return factors;
}
