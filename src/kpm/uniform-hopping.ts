import type { SparseMatrix } from "../linalg/sparse/matrix.js";

/** t, if the matrix is real and all its entries off the diagonal are t, as in an Anderson model. */
export function uniformHopping(matrix: SparseMatrix): number | undefined {
  const { rows, rowStarts, columnIndices, values, isComplex } = matrix;
  if (isComplex) return undefined;
  let hopping: number | undefined;
  for (let row = 0; row < rows; row++) {
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
      if (columnIndices[entry] === row) continue;
      hopping ??= values[entry];
      if (values[entry] !== hopping) return undefined;
    }
  }
  return hopping === 0 ? undefined : hopping;
}

/** Writes such a matrix as t (diagonal + adjacency). Rows beyond its last stay empty. */
export function splitUniformMatrix(
  { rows, rowStarts, columnIndices, values }: SparseMatrix,
  hopping: number,
  out: { starts: Int32Array; neighbours: Int32Array; diagonal: Float64Array },
): void {
  const { starts, neighbours, diagonal } = out;
  let count = 0;
  for (let row = 0; row < rows; row++) {
    starts[row] = count;
    for (let entry = rowStarts[row]; entry < rowStarts[row + 1]; entry++) {
      if (columnIndices[entry] === row) diagonal[row] += values[entry] / hopping;
      else neighbours[count++] = columnIndices[entry];
    }
  }
  starts.fill(count, rows);
}
