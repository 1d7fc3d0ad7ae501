// Δ on the real axis carries the broadening of the Σ that it came from, and a few shifted grids sample it
// coarsely. Δ(iω) has neither fault. So the couplings are changed, as little as possible, until the mean
// of the shifted stars has the given Δ(iω).

import { coordinates } from "../../gf/evaluate.js";
import { type Gf, valueAt } from "../../gf/gf.js";
import type { ImaginaryFrequencyMesh } from "../../gf/mesh.js";
import { addScaled, dot, largestModulus, range } from "../../linalg/arrays.js";
import * as C from "../../linalg/complex.js";
import { solve } from "../../linalg/dense/factorize.js";
import { columnVector, entry, zeros } from "../../linalg/dense/matrix.js";
import { matmul, transpose } from "../../linalg/dense/operations.js";
import type { StarLevel } from "./logarithmic-star.js";

/** One element of Δ at one frequency, and the size against which its misfit counts. */
interface Sample {
  readonly omega: number;
  readonly a: number;
  readonly b: number;
  readonly value: C.Complex;
  readonly scale: number;
}

const FREQUENCY_RATIO = 1.5;
/** In a gap Δ may vanish. There its misfit counts against this share of its value at higher ω. */
const LEAST_SCALE = 0.01;
/** A misfit of this share weighs as much as a change of all couplings within an interval by their own size. */
const DAMPING = 0.01;
const LARGEST_CHANGE = 0.3;
/** To mend a larger misfit in the mean would leave each single star far from Δ. */
const LARGEST_MENDED = 0.3;
const MAX_STEPS = 30;
/** It ends after this many steps of full length. More would chase what the levels cannot resolve. */
const FULL_STEPS = 3;

function samplesOf(
  { mesh, blocks: [block] }: Gf<ImaginaryFrequencyMesh>,
  lowest: number,
  highest: number,
): Sample[] {
  const omegas = coordinates(mesh);
  const points: number[] = [];
  for (const [point, omega] of omegas.entries()) {
    const isApart = points.length === 0 || omega >= FREQUENCY_RATIO * omegas[points[0]];
    if (omega >= lowest && isApart && !(omegas[points[0]] > highest)) points.unshift(point);
  }
  const modes = range(block.size);
  let largest = modes.map(() => 0);
  return points.flatMap((point) => {
    const value = valueAt(block, point);
    const sizes = modes.map((a) => C.abs(entry(value, a, a)));
    largest = largest.map((size, a) => Math.max(size, sizes[a]));
    const scales = sizes.map((size, a) => Math.max(size, LEAST_SCALE * largest[a]));
    return modes
      .flatMap((a) =>
        modes.slice(a).map((b) => ({
          omega: omegas[point],
          a,
          b,
          value: entry(value, a, b),
          scale: Math.sqrt(scales[a] * scales[b]),
        })),
      )
      .filter(({ scale }) => scale > 0);
  });
}

/** The relative misfit of each sample's real and imaginary part. */
function residuals(
  levels: readonly StarLevel[],
  shifts: number,
  samples: readonly Sample[],
): Float64Array {
  return Float64Array.from(
    samples.flatMap(({ omega, a, b, value, scale }) => {
      let { re, im } = value;
      for (const { energy, coupling } of levels) {
        const weight = (coupling[a] * coupling[b]) / (shifts * (omega ** 2 + energy ** 2));
        re += weight * energy;
        im += weight * omega;
      }
      return [re / scale, im / scale];
    }),
  );
}

/** The damped Gauss–Newton step of least norm, with each coupling's change relative to its length. */
function relativeChanges(
  levels: readonly StarLevel[],
  shifts: number,
  samples: readonly Sample[],
  misfit: Float64Array,
): Float64Array {
  const size = levels[0].coupling.length;
  const jacobian = zeros(misfit.length, levels.length * size);
  for (const [index, { energy, coupling }] of levels.entries()) {
    const length = Math.hypot(...coupling);
    for (const [sample, { omega, a, b, scale }] of samples.entries()) {
      const factor = -length / (shifts * scale * (omega ** 2 + energy ** 2));
      const at = 2 * sample * jacobian.columns + index * size;
      jacobian.data[at + a] += factor * energy * coupling[b];
      jacobian.data[at + b] += factor * energy * coupling[a];
      jacobian.data[at + jacobian.columns + a] += factor * omega * coupling[b];
      jacobian.data[at + jacobian.columns + b] += factor * omega * coupling[a];
    }
  }
  const transposed = transpose(jacobian);
  const normal = matmul(jacobian, transposed);
  for (const row of range(normal.rows))
    normal.data[row * (normal.rows + 1)] += DAMPING ** 2 / shifts;
  return matmul(transposed, solve(normal, columnVector(misfit))).data;
}

/** V + |V| change, scaled so that the weight |V|² is linear in the change, as Δ is in the weight. */
function changed({ energy, coupling }: StarLevel, change: Float64Array): StarLevel {
  const length = Math.hypot(...coupling);
  const moved = addScaled(coupling.slice(), length, change);
  const factor = Math.sqrt(length ** 2 + 2 * length * dot(coupling, change)) / Math.hypot(...moved);
  return { energy, coupling: moved.map((part) => factor * part) };
}

export interface MatchedStars {
  readonly stars: readonly (readonly StarLevel[])[];
  /** The largest relative error of Δ(iω) that is left, or that there was if it was too large to mend. */
  readonly misfit: number;
}

/** @param hybridization one block, which is matched between the frequencies `lowest` and `highest` */
export function matchImaginaryAxis(
  stars: readonly (readonly StarLevel[])[],
  hybridization: Gf<ImaginaryFrequencyMesh>,
  lowest: number,
  highest: number,
): MatchedStars {
  const samples = samplesOf(hybridization, lowest, highest);
  const shifts = stars.length;
  let levels = stars.flat();
  let misfit = residuals(levels, shifts, samples);
  const before = largestModulus(misfit);
  const canMatch = levels.length > 0 && samples.length > 0;
  for (let step = 0, full = 0; canMatch && step < MAX_STEPS && full < FULL_STEPS; step++) {
    const changes = relativeChanges(levels, shifts, samples, misfit);
    const share = Math.min(1, LARGEST_CHANGE / largestModulus(changes));
    levels = levels.map((level, index) => {
      const { length } = level.coupling;
      return changed(
        level,
        changes.slice(index * length, (index + 1) * length).map((part) => share * part),
      );
    });
    misfit = residuals(levels, shifts, samples);
    if (share === 1) full++;
  }
  return {
    stars: stars.map(({ length }) => levels.splice(0, length)),
    misfit: before > LARGEST_MENDED ? before : largestModulus(misfit),
  };
}
