import { solve } from "../../linalg/dense/factorize.js";
import { fromRows } from "../../linalg/dense/matrix.js";
import type { Resampled } from "../../linalg/statistics.js";
import { smoothingWidth, smoothOverFrequency } from "./pole-filter.js";

/** Values at the first Matsubara frequencies, as (re, im) pairs. */
type Series = Resampled<Float64Array>;

/** Keeps the regression regular where symmetry makes one part of the gap vanish. */
const RIDGE = 1e-3;
/** From this many bins on, the gaps at the two neighbouring frequencies are regressors too. */
const BINS_FOR_NEIGHBOURS = 64;

/** For each frequency n, the covariance of x[2n + xOffset] and y[2n + yOffset], up to a factor. */
function covariance(x: Series, xOffset: number, y: Series, yOffset: number): Float64Array {
  const { length } = x[0];
  const sums = new Float64Array(length / 2);
  const first = Math.min(xOffset, yOffset) < 0 ? 1 : 0;
  const end = sums.length - (Math.max(xOffset, yOffset) > 1 ? 1 : 0);
  for (let sample = 1; sample < x.length; sample++) {
    for (let n = first; n < end; n++) {
      const [i, j] = [2 * n + xOffset, 2 * n + yOffset];
      sums[n] += (x[sample][i] - x[0][i]) * (y[sample][j] - y[0][j]);
    }
  }
  return smoothOverFrequency(sums);
}

/** For each frequency, the slopes of the real and imaginary part, indexed [regressor][part]. */
function regressionSlopes(
  values: Series,
  gaps: Series,
  offsets: readonly number[],
): Float64Array[] {
  const amongGaps = offsets.map((i) => offsets.map((j) => covariance(gaps, i, gaps, j)));
  const withValues = offsets.map((i) => [0, 1].map((part) => covariance(gaps, i, values, part)));
  return Array.from(withValues[0][0], (_, n) => {
    const [normal, right] = [amongGaps, withValues].map((table) =>
      table.map((row) => row.map((covariances) => covariances[n])),
    );
    const own = offsets.indexOf(0);
    const ridge = RIDGE * (normal[own][own] + normal[own + 1][own + 1]);
    if (!(ridge > 0)) return new Float64Array(2 * offsets.length);
    for (const [index, row] of normal.entries()) row[index] += ridge;
    return solve(fromRows(normal), fromRows(right)).data;
  });
}

/**
 * Slopes that are fitted to the same bins add noise, and make the residuals underestimate it. For p
 * slopes from N bins the variance is (N − 2)(N − 1)/((N − p − 2)(N − p − 1)) times what the
 * residuals show.
 */
function hiddenNoise(bins: number, slopes: number): number {
  const spare = Math.max(1, bins - slopes - 2);
  return Math.sqrt(((spare + slopes) * (spare + slopes + 1)) / (spare * (spare + 1)));
}

/**
 * Of two estimates of one function, the mixture of least variance. Their gap has zero mean at every
 * frequency, so one is free to subtract what a regression on the gaps predicts: control variates.
 */
export function blend(a: Series, b: Series): Series {
  const bins = a.length - 1;
  const offsets = bins >= BINS_FOR_NEIGHBOURS ? [-2, -1, 0, 1, 2, 3] : [0, 1];
  const gaps = a.map((values, sample) => values.map((value, at) => b[sample][at] - value));
  const slopes = regressionSlopes(a, gaps, offsets);
  const blended = a.map((values, sample) =>
    values.map((value, at) => {
      const [n, part] = [at >> 1, at & 1];
      let predicted = 0;
      for (let index = 0; index < offsets.length; index++) {
        predicted += slopes[n][2 * index + part] * (gaps[sample][2 * n + offsets[index]] ?? 0);
      }
      return value - predicted;
    }),
  );
  const [whole] = blended;
  const widening = whole.map((_, at) =>
    hiddenNoise(bins, offsets.length / smoothingWidth(at >> 1)),
  );
  return blended.map((values) =>
    values.map((value, at) => whole[at] + widening[at] * (value - whole[at])),
  );
}
