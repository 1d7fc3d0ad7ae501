import { range } from "../../linalg/arrays.js";
import type { Complex } from "../../linalg/complex.js";
import { eigenvalues } from "../../linalg/dense/eigen-general.js";
import { eigh, leastSquares, solve } from "../../linalg/dense/factorize.js";
import { entry, identity, type Matrix, setEntry, zeros } from "../../linalg/dense/matrix.js";
import { linearCombination, matmul, submatrix } from "../../linalg/dense/operations.js";
import { fitAmplitudes, hankel, stableRatio, sumExponentials } from "./exponential-fit.js";

const DEFAULT_CUTOFF = 1e-7;
const MAX_BRIEF_ORDER = 40;

/** The least white noise that keeps a Toeplitz matrix regular, relative to f(0). */
const MIN_NOISE_FLOOR = 1e-7;

export interface LinearPredictionOptions {
  /** How many of the last samples to learn from. Default: the later half. */
  readonly window?: number;
  /** How many samples predict the next. Default: a third of the window, at most 100. */
  readonly order?: number;
  /** Relative cutoff of the pseudo-inverse, about the relative noise. Default 1e-7. */
  readonly cutoff?: number;
}

/** The a_k of f_n = Σ_k a_k f_{n − order + k} that fit a series best, as a column. */
function fitRecursion(training: Float64Array, order: number, cutoff: number): Matrix {
  const equations = training.length / 2 - order;
  const past = hankel([training.subarray(0, -2)], equations);
  const next = hankel([training.subarray(2 * order)], equations);
  return leastSquares(past, next, cutoff);
}

/** The ratios of successive samples that solve a recursion, moved into the unit disc. */
function stableRoots(coefficients: Matrix, samples: number): Complex[] {
  const order = coefficients.rows;
  const companion = zeros(order, order, true);
  for (let column = 0; column < order; column++) {
    setEntry(companion, 0, column, entry(coefficients, order - 1 - column, 0));
    if (column > 0) setEntry(companion, column, column - 1, 1);
  }
  return eigenvalues(companion).map((root) => stableRatio(root, samples));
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
  const roots = stableRoots(
    fitRecursion(training, order, options.cutoff ?? DEFAULT_CUTOFF),
    window,
  );
  const [{ terms }] = fitAmplitudes([training], roots, 1);

  const extended = new Float64Array(2 * (samples + count));
  extended.set(series);
  for (let step = 0; step < count; step++) {
    const { re, im } = sumExponentials(terms, window + step);
    extended.set([re, im], 2 * (samples + step));
  }
  return extended;
}

/** Runs the fitted recursion as it is. Over a few samples, that is far closer than a stabilised one. */
export function predictBriefly(series: Float64Array, count: number): Float64Array {
  const samples = series.length / 2;
  const order = Math.min(MAX_BRIEF_ORDER, Math.floor(samples / 3));
  const coefficients = fitRecursion(series, order, DEFAULT_CUTOFF);
  const extended = new Float64Array(2 * (samples + count));
  extended.set(series);
  for (let next = samples; next < samples + count; next++) {
    const past = hankel([extended.subarray(2 * (next - order), 2 * next)], 1);
    extended.set(matmul(past, coefficients).data, 2 * next);
  }
  return extended;
}

/**
 * The roots of linear prediction for f(t) = ∫ ρ(ω) exp(−iωt) dω with ρ ≥ 0, from the Yule–Walker equations. Of
 * all positive spectra that give the samples, it picks that of greatest entropy (Burg, 1967), so it
 * stays causal even for sharp levels. Errors in the data are taken for white noise.
 */
export function positiveSpectrumRoots(series: Float64Array): Complex[] {
  const samples = series.length / 2;
  if (!(series[0] > 0)) return [];
  const order = samples - 1;
  const toeplitz = zeros(order + 1, order + 1, true);
  for (let row = 0; row <= order; row++) {
    for (let column = 0; column <= order; column++) {
      const lag = 2 * Math.abs(row - column);
      setEntry(toeplitz, row, column, {
        re: series[lag],
        im: Math.sign(row - column) * series[lag + 1],
      });
    }
  }
  const floor = Math.max(-2 * eigh(toeplitz).values[0], MIN_NOISE_FLOOR * series[0]);
  // Row i says f_{i+1} = Σ_k a_k f_{i+1−order+k}.
  const earlier = range(order);
  const noisy = linearCombination(1, toeplitz, floor, identity(order + 1));
  const past = submatrix(noisy, earlier, earlier.toReversed());
  const coefficients = solve(past, hankel([series.subarray(2, 2 * order + 2)], order));
  return stableRoots(coefficients, samples);
}
