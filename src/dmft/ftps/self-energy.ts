import { combine, combineOnAxes, mapValues, onAxes } from "../../gf/arithmetic.js";
import {
  type ExponentialFit,
  fitAmplitudes,
  fitCommonExponentials,
} from "../../gf/exponential-fit.js";
import { predictionRoots } from "../../gf/extrapolation.js";
import { type FrequencyGf, type FrequencyMeshes, type Gf, onMeshes, zeroGf } from "../../gf/gf.js";
import { elementSeries, type MatrixSeries, sampleCount } from "../../gf/matrix-series.js";
import { type FrequencyMesh, frequency, type Mesh } from "../../gf/mesh.js";
import { selfEnergyInTime } from "../../gf/self-energy-in-time.js";
import { addScaled, dissipativePart } from "../../gf/small-matrix.js";
import { hermitianFunction } from "../../linalg/factorize.js";
import { modulus } from "../impurity-dyson.js";
import type { FtpsSettings } from "./settings.js";

/** Σ of one block, without its static part. */
export interface DynamicSelfEnergy {
  readonly value: FrequencyGf;
  /** Moduli, as real values. */
  readonly error: FrequencyGf;
  /** The largest positive Im Σ that was set to zero. */
  readonly causalityRepair: number;
}

/** Σ is the mean of fits to these fractions of the time window, which evens out their quirks. */
const WINDOWS = [1, 0.94, 0.88];
/** What changes if the evolution ends this early is taken as the error of the window. */
const SHORT_WINDOWS = [0.75, 0.69];
const MAX_PREDICTION_ORDER = 100;
/** Structure below this fraction of the data's error is not fitted. */
const FITTED_NOISE = Number(process.env.FN ?? 0.03);
const TOLERANCE_RANGE = { min: 1e-9, max: 1e-3 };

function elementsOf(series: MatrixSeries, samples: number): Float64Array[] {
  const { size } = series;
  return Array.from({ length: size * size }, (_, element) =>
    elementSeries(series, Math.floor(element / size), element % size, samples),
  );
}

/** iΣ(t) = Σ a exp(−i p t) gives Σ(z) = Σ a/(z − p). */
function sumOfPoles<M extends FrequencyMesh>(fits: readonly ExponentialFit[], mesh: M): Gf<M> {
  const gf = zeroGf(mesh, [{ name: "block", size: Math.sqrt(fits.length) }]);
  const { data } = gf.blocks[0];
  for (let point = 0, at = 0; point < mesh.size; point++) {
    const z = frequency(mesh, point);
    for (const { terms } of fits) {
      for (const { amplitude, pole } of terms) {
        const re = z.re - pole.re;
        const im = z.im - pole.im;
        data[at] += (amplitude.re * re + amplitude.im * im) / (re * re + im * im);
        data[at + 1] += (amplitude.im * re - amplitude.re * im) / (re * re + im * im);
      }
      at += 2;
    }
  }
  return gf;
}

/** ∫ f(t) exp(izt) dt, tapered to zero at the last time. */
function taperedTransform<M extends FrequencyMesh>(
  series: MatrixSeries,
  timeStep: number,
  mesh: M,
): Gf<M> {
  const gf = zeroGf(mesh, [{ name: "block", size: series.size }]);
  const { data } = gf.blocks[0];
  const samples = sampleCount(series);
  const length = 2 * series.size ** 2;
  for (let point = 0; point < mesh.size; point++) {
    const z = frequency(mesh, point);
    const damping = Math.exp(-z.im * timeStep);
    const [stepRe, stepIm] = [
      damping * Math.cos(z.re * timeStep),
      damping * Math.sin(z.re * timeStep),
    ];
    // Far above the sampling rate the integral falls as 1/z, while the sum would repeat itself.
    let re = timeStep / Math.max(1, (Math.hypot(z.re, z.im) * timeStep) / Math.PI);
    let im = 0;
    for (let sample = 0; sample < samples; sample++) {
      const taper = 1 - (sample / samples) ** 2;
      for (let at = 0; at < length; at += 2) {
        const [a, b] = [series.data[sample * length + at], series.data[sample * length + at + 1]];
        data[point * length + at] += taper * (a * re - b * im);
        data[point * length + at + 1] += taper * (a * im + b * re);
      }
      [re, im] = [re * stepRe - im * stepIm, re * stepIm + im * stepRe];
    }
  }
  return gf;
}

/** Removes the positive part of Im Σ, and returns the largest that there was. */
function makeCausal<M extends Mesh>(gf: Gf<M>): { gf: Gf<M>; repair: number } {
  let repair = 0;
  const repaired = mapValues(gf, (value) => {
    const dissipative = dissipativePart(value.data, value.rows);
    const positivePart = (eigenvalue: number): number => {
      repair = Math.max(repair, eigenvalue);
      return Math.max(0, eigenvalue);
    };
    const excess =
      value.rows === 1
        ? Float64Array.of(positivePart(dissipative[0]), 0)
        : hermitianFunction({ ...value, data: dissipative }, positivePart).data;
    const timesI = excess.map((_, at) => (at % 2 === 0 ? -excess[at + 1] : excess[at - 1]));
    addScaled(value.data, -1, timesI);
  });
  return { gf: repaired, repair };
}

function euclideanNorm(values: Float64Array): number {
  return Math.sqrt(values.reduce((sum, value) => sum + value * value, 0));
}

/**
 * Σ(z) from the correlator of (c, q). Its error has three parts: the difference between two
 * estimators, which only truncation and the time step tell apart; the change with a shorter time
 * window; and the repair of causality.
 */
export function dynamicSelfEnergy(
  correlator: MatrixSeries,
  { timeStep, stepsPerSample, extrapolation }: FtpsSettings,
  meshes: FrequencyMeshes,
): DynamicSelfEnergy {
  const interval = timeStep * stepsPerSample;
  const { symmetric, oneSided } = selfEnergyInTime(correlator, interval);
  const mismatch = {
    ...symmetric,
    data: symmetric.data.map((value, at) => value - oneSided.data[at]),
  };
  const noise = euclideanNorm(mismatch.data) / (euclideanNorm(symmetric.data) || 1);
  const tolerance = Math.min(
    TOLERANCE_RANGE.max,
    Math.max(TOLERANCE_RANGE.min, FITTED_NOISE * noise),
  );

  const fitWindow = (fraction: number): ExponentialFit[] => {
    const samples = Math.round(fraction * sampleCount(symmetric));
    const elements = elementsOf(symmetric, samples);
    if (extrapolation === "exponential")
      return fitCommonExponentials(elements, interval, { tolerance });
    const order = Math.min(MAX_PREDICTION_ORDER, Math.floor(samples / 3));
    return elements.flatMap((series) =>
      fitAmplitudes([series], predictionRoots(series, order, tolerance), interval),
    );
  };
  const meanOver = (windows: readonly number[]): FrequencyGf =>
    combineOnAxes(
      windows.map(() => 1 / windows.length),
      windows.map(fitWindow).map((fits) => onMeshes(meshes, (mesh) => sumOfPoles(fits, mesh))),
    );
  const [full, short] = [meanOver(WINDOWS), meanOver(SHORT_WINDOWS)];

  let causalityRepair = 0;
  const value = onAxes([full], (sigma) => {
    const { gf, repair } = makeCausal(sigma);
    causalityRepair = Math.max(causalityRepair, repair);
    return gf;
  });
  const error = onAxes([value, full, short], (causal, raw, early) => {
    const parts = [
      taperedTransform(mismatch, interval, raw.mesh),
      combine([1, -1], [raw, early]),
      combine([1, -1], [raw, causal]),
    ];
    return combine([1, 1, 1], parts.map(modulus));
  });
  return { value, error, causalityRepair };
}
