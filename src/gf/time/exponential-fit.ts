import * as C from "../../linalg/complex.js";
import { block } from "../../linalg/dense/blocks.js";
import { eigenvalues } from "../../linalg/dense/eigen-general.js";
import { leastSquares, svd } from "../../linalg/dense/factorize.js";
import { entry, type Matrix, setEntry, zeros } from "../../linalg/dense/matrix.js";
import { matmul } from "../../linalg/dense/operations.js";

// A series is a Float64Array of (re, im) pairs, sampled at t = 0, timeStep, 2·timeStep, …

/** amplitude · exp(−i·pole·t), with Im pole ≤ 0. */
export interface ExponentialTerm {
  readonly amplitude: C.Complex;
  readonly pole: C.Complex;
}

export interface ExponentialFit {
  readonly terms: readonly ExponentialTerm[];
  /** The largest deviation from a sample. */
  readonly residual: number;
}

export interface ExponentialFitOptions {
  /** Singular values of the Hankel matrix below this fraction of the largest are noise. */
  readonly tolerance: number;
  readonly maxTerms?: number;
}

/** More rows than this in the Hankel matrix cost time and gain little. */
const MAX_WINDOW = 256;

/** A term that falls by more than this in one step only fits the first sample. */
const SMALLEST_RATIO = 1e-12;

/**
 * Moves the ratio of successive samples into the unit disc. One that grows by less than a factor e
 * over the `samples` is a sharp level and goes onto the circle; a faster one is reflected.
 */
export function stableRatio(ratio: C.Complex, samples: number): C.Complex {
  const modulus = C.abs(ratio);
  if (modulus < SMALLEST_RATIO) return C.complex(SMALLEST_RATIO);
  if (modulus <= 1) return ratio;
  return C.scale(ratio, samples * Math.log(modulus) < 1 ? 1 / modulus : 1 / modulus ** 2);
}

/** The terms with these ratios of successive samples that fit each series best. */
export function fitAmplitudes(
  series: readonly Float64Array[],
  ratios: readonly C.Complex[],
  timeStep: number,
): ExponentialFit[] {
  const samples = series[0].length / 2;
  const powers = zeros(samples, ratios.length, true);
  for (const [term, ratio] of ratios.entries()) {
    let power = C.complex(1);
    for (let sample = 0; sample < samples; sample++, power = C.multiply(power, ratio)) {
      setEntry(powers, sample, term, power);
    }
  }
  const poles = ratios.map((ratio) =>
    C.complex(
      -Math.atan2(ratio.im, ratio.re) / timeStep,
      Math.min(0, Math.log(C.abs(ratio))) / timeStep,
    ),
  );
  const targets = hankel(series, samples);
  const amplitudes = ratios.length > 0 ? leastSquares(powers, targets, 1e-13) : undefined;
  const fitted = amplitudes ? matmul(powers, amplitudes) : zeros(samples, series.length);
  return series.map((_, index) => {
    let residual = 0;
    for (let sample = 0; sample < samples; sample++) {
      const deviation = C.subtract(entry(fitted, sample, index), entry(targets, sample, index));
      residual = Math.max(residual, C.abs(deviation));
    }
    const terms = amplitudes
      ? poles.map((pole, term) => ({ pole, amplitude: entry(amplitudes, term, index) }))
      : [];
    return { terms, residual };
  });
}

/** The Hankel matrices H[row][column] = f[row + column] of all series, side by side. */
export function hankel(series: readonly Float64Array[], rows: number): Matrix {
  const width = series[0].length / 2 - rows + 1;
  const matrix = zeros(rows, width * series.length, true);
  for (let row = 0; row < rows; row++) {
    for (const [index, values] of series.entries()) {
      const window = values.subarray(2 * row, 2 * (row + width));
      matrix.data.set(window, 2 * (row * matrix.columns + index * width));
    }
  }
  return matrix;
}

/**
 * Fits series of equal length, such as the elements of a matrix, with one set of poles: every fit
 * lists the same poles in the same order. The method is ESPRIT (Roy and Kailath 1989): the leading
 * singular vectors of the Hankel matrix span the exponentials, on which a shift acts diagonally.
 */
export function fitCommonExponentials(
  series: readonly Float64Array[],
  timeStep: number,
  { tolerance, maxTerms = Number.POSITIVE_INFINITY }: ExponentialFitOptions,
): ExponentialFit[] {
  const samples = series[0].length / 2;
  if (samples < 2 || series.some(({ length }) => length !== 2 * samples)) {
    throw new RangeError("An exponential fit needs series of one length, of two samples or more");
  }
  const rows = Math.min(Math.floor(samples / 2) + 1, MAX_WINDOW);
  const { u, values } = svd(hankel(series, rows));
  const significant = values.filter((value) => value > tolerance * values[0]).length;
  const rank = Math.min(significant, maxTerms, rows - 1);
  if (rank === 0) return fitAmplitudes(series, [], timeStep);

  const [early, late] = [0, 1].map((first) => block(u, first, 0, rows - 1, rank));
  const ratios = eigenvalues(leastSquares(early, late, 1e-13));
  const stable = ratios.map((ratio) => stableRatio(ratio, samples));
  return fitAmplitudes(series, stable, timeStep);
}

export function sumExponentials(terms: readonly ExponentialTerm[], time: number): C.Complex {
  return terms
    .map(({ amplitude, pole }) =>
      C.multiply(amplitude, C.exp(C.complex(pole.im * time, -pole.re * time))),
    )
    .reduce(C.add, C.complex(0));
}
