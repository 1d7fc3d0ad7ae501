import { diagonalize, energyRange } from "../bands.js";
import type { Pattern } from "../local-symmetry.js";
import { type KGrid, mappedPoints } from "./k-grid.js";

/** Weight in bins whose edges lie at centre − radius · cos(πj/bins), for each pattern. */
export interface Histogram {
  readonly centre: number;
  readonly radius: number;
  readonly weights: readonly Float64Array[];
}

/** The corners of a cell, numbered by their binary digits. */
const CORNERS = Array.from({ length: 8 }, (_, bits) => [bits & 1, (bits >> 1) & 1, bits >> 2]);

/** Six tetrahedra fill a cell. Each has the corners 0 and 7, and one of these pairs. */
const MIDDLE_CORNERS = [1, 3, 1, 5, 2, 3, 2, 6, 4, 5, 4, 6];

/**
 * Linear interpolation on these tetrahedra smooths a band by (1/24) Σ δ² along the three axes and
 * the diagonal, which would narrow it at second order in the grid step. This undoes that ahead.
 */
function correctCurvature(grid: KGrid, energies: readonly Float64Array[]): Float64Array[] {
  const corrected = energies.map((band) => band.slice());
  for (const direction of [1, 2, 4, 7].map((corner) => CORNERS[corner])) {
    const next = mappedPoints(grid, direction);
    for (const [index, band] of energies.entries()) {
      for (let point = 0; point < grid.points; point++) {
        const flow = (band[next[point]] - band[point]) / 24;
        corrected[index][point] -= flow;
        corrected[index][next[point]] += flow;
      }
    }
  }
  return corrected;
}

/**
 * Adds the volume of a tetrahedron to the bins, for a band that is linear on it (Blöchl, Jepsen and
 * Andersen 1994). `sorted` holds the energies at its corners, and no bin before `first` is reached.
 */
function deposit(
  bins: Float64Array,
  edges: Float64Array,
  sorted: Float64Array,
  first: number,
): void {
  const e1 = sorted[0];
  const e2 = sorted[1];
  const e3 = sorted[2];
  const e4 = sorted[3];
  const rising = 1 / ((e2 - e1) * (e3 - e1) * (e4 - e1));
  const middle = 1 / ((e3 - e1) * (e4 - e1));
  const bending = (e3 - e1 + e4 - e2) / ((e3 - e2) * (e4 - e2));
  const falling = 1 / ((e4 - e1) * (e4 - e2) * (e4 - e3));

  let bin = first;
  let below = 0;
  while (edges[bin + 1] <= e1) bin++;
  for (; edges[bin + 1] < e2; bin++) {
    const x = edges[bin + 1] - e1;
    const volume = rising * x * x * x;
    bins[bin] += volume - below;
    below = volume;
  }
  for (; edges[bin + 1] < e3; bin++) {
    const x = edges[bin + 1] - e2;
    const volume = middle * ((e2 - e1) * (e2 - e1 + 3 * x) + x * x * (3 - bending * x));
    bins[bin] += volume - below;
    below = volume;
  }
  for (; edges[bin + 1] < e4; bin++) {
    const x = e4 - edges[bin + 1];
    const volume = 1 - falling * x * x * x;
    bins[bin] += volume - below;
    below = volume;
  }
  bins[bin] += 1 - below;
}

/** Inserts a value into the ascending first `count` entries. */
function insert(sorted: Float64Array, count: number, value: number): void {
  let at = count;
  for (; at > 0 && sorted[at - 1] > value; at--) sorted[at] = sorted[at - 1];
  sorted[at] = value;
}

/** The matrix density of states by the linear tetrahedron method, in any dimension up to three. */
export function tetrahedronHistogram(
  grid: KGrid,
  patterns: readonly Pattern[],
  binCount: number,
): Histogram {
  const bands = diagonalize(grid, patterns);
  const energies = correctCurvature(grid, bands.energies);
  const { min, max } = energyRange(energies);
  const [centre, radius] = [(max + min) / 2, 0.505 * (max - min)];
  const edges = Float64Array.from(
    { length: binCount + 1 },
    (_, edge) => centre - radius * Math.cos((Math.PI * edge) / binCount),
  );
  const binOf = (energy: number): number =>
    Math.floor((Math.acos((centre - energy) / radius) * binCount) / Math.PI);

  const corners = CORNERS.map((offset) => mappedPoints(grid, offset));
  // Time reversal maps the first half of the cells onto the second.
  const cells = grid.timeReversal ? grid.points / 2 : grid.points;
  const weights = patterns.map(() => new Float64Array(binCount));
  const [ofCell, sorted] = [new Float64Array(binCount), new Float64Array(4)];
  const atCorners = new Float64Array(CORNERS.length);
  for (const [band, values] of energies.entries()) {
    for (let cell = 0; cell < cells; cell++) {
      let lowest = max;
      let highest = min;
      for (let corner = 0; corner < CORNERS.length; corner++) {
        atCorners[corner] = values[corners[corner][cell]];
        lowest = Math.min(lowest, atCorners[corner]);
        highest = Math.max(highest, atCorners[corner]);
      }
      const first = binOf(lowest) - 1;
      const end = binOf(highest) + 2;
      for (let pair = 0; pair < MIDDLE_CORNERS.length; pair += 2) {
        sorted[0] = atCorners[0];
        insert(sorted, 1, atCorners[MIDDLE_CORNERS[pair]]);
        insert(sorted, 2, atCorners[MIDDLE_CORNERS[pair + 1]]);
        insert(sorted, 3, atCorners[7]);
        deposit(ofCell, edges, sorted, first);
      }
      for (let pattern = 0; pattern < patterns.length; pattern++) {
        let share = 0;
        for (const corner of corners) {
          share += bands.weights[band][corner[cell] * patterns.length + pattern];
        }
        share /= 6 * CORNERS.length * cells;
        const target = weights[pattern];
        for (let bin = first; bin < end; bin++) target[bin] += share * ofCell[bin];
      }
      ofCell.fill(0, first, end);
    }
  }
  return { centre, radius, weights };
}
