import type { Bounds } from "../arrays.js";
import { forEachEntry } from "./builder.js";
import type { SparseMatrix } from "./matrix.js";

/** Gershgorin's discs of a Hermitian matrix, one for each row. Together they hold its spectrum. */
export function gershgorinDiscs(
  matrix: SparseMatrix,
): [centres: Float64Array, radii: Float64Array] {
  const [centres, radii] = [new Float64Array(matrix.rows), new Float64Array(matrix.rows)];
  forEachEntry(matrix, (row, column, re, im) => {
    if (row === column) centres[row] += re;
    else radii[row] += Math.sqrt(re * re + im * im);
  });
  return [centres, radii];
}

export function boundsOfDiscs(centres: ArrayLike<number>, radii: ArrayLike<number>): Bounds {
  let [min, max] = [Infinity, -Infinity];
  for (let row = 0; row < centres.length; row++) {
    min = Math.min(min, centres[row] - radii[row]);
    max = Math.max(max, centres[row] + radii[row]);
  }
  return { min, max };
}
