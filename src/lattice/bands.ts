import { type Bounds, extremes } from "../linalg/arrays.js";
import { eigh } from "../linalg/dense/factorize.js";
import { identity, square } from "../linalg/dense/matrix.js";
import type { Pattern } from "./local-symmetry.js";
import { type KGrid, mappedPoints } from "./sums/k-grid.js";

export interface Bands {
  /** Indexed [band][point]. */
  readonly energies: readonly Float64Array[];
  /** The projector on each state, expanded in the patterns. Indexed [band][point][pattern]. */
  readonly weights: readonly Float32Array[];
}

function isDecoupled({ data, orbitals }: KGrid): boolean {
  return data.every(
    (value, at) => value === 0 || ((at >> 1) % orbitals ** 2) % (orbitals + 1) === 0,
  );
}

/** ⟨v|pattern|v⟩/‖pattern‖² for column `band` of the complex `vectors`. */
function patternWeight(
  pattern: Pattern,
  vectors: Float64Array,
  size: number,
  band: number,
): number {
  let sum = 0;
  for (const { row, column, re, im } of pattern) {
    const [left, right] = [2 * (row * size + band), 2 * (column * size + band)];
    sum += re * (vectors[left] * vectors[right] + vectors[left + 1] * vectors[right + 1]);
    sum -= im * (vectors[left] * vectors[right + 1] - vectors[left + 1] * vectors[right]);
  }
  return sum / pattern.length;
}

/** The bands in ascending order; if no hopping joins the orbitals, each orbital's own band. */
export function diagonalize(grid: KGrid, patterns: readonly Pattern[]): Bands {
  const { orbitals: size, points } = grid;
  const length = 2 * size ** 2;
  const energies = Array.from({ length: size }, () => new Float64Array(points));
  const weights = Array.from({ length: size }, () => new Float32Array(points * patterns.length));
  const unit = isDecoupled(grid) ? identity(size, true) : undefined;
  const reversed = mappedPoints(grid, [0, 0, 0], -1);

  for (let point = 0; point < points; point++) {
    if (grid.timeReversal && reversed[point] < point) continue;
    const data = grid.data.subarray(point * length, (point + 1) * length);
    const { values, vectors } = unit
      ? { values: energies.map((_, band) => data[2 * band * (size + 1)]), vectors: unit }
      : eigh(square(data));
    const partner = grid.timeReversal ? reversed[point] : point;
    for (let band = 0; band < size; band++) {
      energies[band][point] = energies[band][partner] = values[band];
      for (let index = 0; index < patterns.length; index++) {
        const weight = patternWeight(patterns[index], vectors.data, size, band);
        weights[band][point * patterns.length + index] = weight;
        weights[band][partner * patterns.length + index] = weight;
      }
    }
  }
  return { energies, weights };
}

export function energyRange(energies: readonly Float64Array[]): Bounds {
  return extremes(energies.map(extremes).flatMap(({ min, max }) => [min, max]));
}

/** The largest |dε/dk| along an axis, with k in radians. */
export function largestVelocity(grid: KGrid, energies: readonly Float64Array[]): number {
  let largest = 0;
  for (const [axis, size] of grid.shape.entries()) {
    const next = mappedPoints(grid, [0, 0, 0].with(axis, 1));
    for (const band of energies) {
      for (const [point, energy] of band.entries()) {
        largest = Math.max(largest, (Math.abs(band[next[point]] - energy) * size) / (2 * Math.PI));
      }
    }
  }
  return largest;
}
