import type { Complex } from "../linalg/complex.js";
import { eigenvalues } from "../linalg/eigen-general.js";
import { leastSquares } from "../linalg/factorize.js";
import { entry, setEntry, zeros } from "../linalg/matrix.js";
import { fitAmplitudes, hankel, stableRatio, sumExponentials } from "./exponential-fit.js";

export interface LinearPredictionOptions {
  /** How many of the last samples to learn from. Default: the later half. */
  readonly window?: number;
  /** How many samples predict the next. Default: a third of the window, at most 100. */
  readonly order?: number;
  /** Relative cutoff of the pseudo-inverse, about the relative noise. Default 1e-7. */
  readonly cutoff?: number;
}

/** The stabilised roots of the recursion f_n = Σ_k a_k f_{n−k} that fits a series best. */
export function predictionRoots(training: Float64Array, order: number, cutoff: number): Complex[] {
  const equations = training.length / 2 - order;
  const past = hankel([training.subarray(0, -2)], equations);
  const next = hankel([training.subarray(2 * order)], equations);
  const coefficients = leastSquares(past, next, cutoff);

  const companion = zeros(order, order, true);
  for (let column = 0; column < order; column++) {
    setEntry(companion, 0, column, entry(coefficients, order - 1 - column, 0));
    if (column > 0) setEntry(companion, column, column - 1, 1);
  }
  return eigenvalues(companion).map((root) => stableRatio(root, training.length / 2));
}

/**
 * The series of (re, im) pairs followed by `count` further samples, by linear prediction (Barthel,
 * Schollwöck and White 2009). Growing roots of the recursion are moved into the unit disc.
 */
export function linearPrediction(
  series: Float64Array,
  count: number,
  options: LinearPredictionOptions = {},
): Float64Array {
  const samples = series.length / 2;
  const window = Math.min(samples, options.window ?? Math.ceil(samples / 2));
  const order = options.order ?? Math.min(100, Math.floor(window / 3));
  if (order < 1 || order >= window) {
    throw new RangeError(`Linear prediction of order ${order} cannot learn from ${window} samples`);
  }
  const training = series.subarray(-2 * window);
  const roots = predictionRoots(training, order, options.cutoff ?? 1e-7);
  const [{ terms }] = fitAmplitudes([training], roots, 1);

  const extended = new Float64Array(2 * (samples + count));
  extended.set(series);
  for (let step = 0; step < count; step++) {
    const { re, im } = sumExponentials(terms, window + step);
    extended.set([re, im], 2 * (samples + step));
  }
  return extended;
}
