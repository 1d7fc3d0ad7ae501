import { combine, combineOnAxes, onAxes } from "../../gf/arithmetic.js";
import { type FrequencyGf, type FrequencyMeshes, type Gf, onMeshes, zeroGf } from "../../gf/gf.js";
import { type FrequencyMesh, frequency } from "../../gf/mesh.js";
import { sumExponentials } from "../../gf/time/exponential-fit.js";
import { type MatrixSeries, sampleCount } from "../../gf/time/matrix-series.js";
import {
  type Extrapolator,
  evaluatePoles,
  exponentialModel,
  type PoleModel,
  predictionModel,
} from "../../gf/time/pole-model.js";
import { selfEnergyInTime } from "../../gf/time/self-energy-in-time.js";
import { modulus } from "../impurity-dyson.js";
import { repairCausality } from "./causality-repair.js";
import type { TreeSettings } from "./settings.js";

/** Σ of one block, without its static part. */
export interface DynamicSelfEnergy {
  readonly value: FrequencyGf;
  /** Moduli, as real values. */
  readonly error: FrequencyGf;
  /** The largest positive Im Σ that was removed. */
  readonly causalityRepair: number;
}

interface Extrapolation {
  readonly extrapolate: Extrapolator;
  /** Σ is the mean of fits to these fractions of the time window, which evens out their quirks. */
  readonly windows: readonly number[];
  /** What changes if the evolution ends this early is taken as the error of the window. */
  readonly shortWindows: readonly number[];
}

const EXTRAPOLATIONS: Readonly<Record<TreeSettings["extrapolation"], Extrapolation>> = {
  exponential: {
    extrapolate: exponentialModel,
    windows: [1, 0.96, 0.92, 0.88],
    shortWindows: [0.76, 0.72, 0.68],
  },
  "linear-prediction": { extrapolate: predictionModel, windows: [1], shortWindows: [0.72] },
};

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

/** What a model leaves of the series that it was fitted to. */
function residualOf(series: MatrixSeries, model: PoleModel, timeStep: number): MatrixSeries {
  const data = series.data.slice();
  for (let at = 0; at < data.length / 2; at++) {
    const { re, im } = sumExponentials(
      model[at % model.length],
      Math.floor(at / model.length) * timeStep,
    );
    data[2 * at] -= re;
    data[2 * at + 1] -= im;
  }
  return { size: series.size, data };
}

/**
 * Σ(z) from the correlator of (c, q). Its error adds up the difference between two estimators, which
 * only truncation and the time step tell apart; the change with a shorter time window; the misfit of
 * the extrapolation; and the repair of causality.
 */
export function dynamicSelfEnergy(
  correlator: MatrixSeries,
  { maxTime, extrapolation }: TreeSettings,
  meshes: FrequencyMeshes,
): DynamicSelfEnergy {
  const interval = maxTime / (sampleCount(correlator) - 1);
  const { symmetric, oneSided } = selfEnergyInTime(correlator, interval);
  const { extrapolate, windows, shortWindows } = EXTRAPOLATIONS[extrapolation];
  const [models, shortModels] = [windows, shortWindows].map((fractions) =>
    fractions.map((fraction) =>
      extrapolate(
        symmetric,
        Math.round(fraction * sampleCount(symmetric)),
        interval,
        meshes.real ?? meshes.imaginary,
      ),
    ),
  );
  const [full, short] = [models, shortModels].map((group) =>
    combineOnAxes(
      group.map(() => 1 / group.length),
      group.map((model) => onMeshes(meshes, (mesh) => evaluatePoles(model, mesh))),
    ),
  );
  const { selfEnergy, repair } = repairCausality(full, maxTime);

  const mismatch = {
    ...symmetric,
    data: symmetric.data.map((value, at) => value - oneSided.data[at]),
  };
  const misfit = residualOf(symmetric, models[0], interval);
  const error = onAxes([selfEnergy, full, short], (causal, raw, early) => {
    const parts = [
      taperedTransform(mismatch, interval, raw.mesh),
      combine([1, -1], [raw, early]),
      taperedTransform(misfit, interval, raw.mesh),
      combine([1, -1], [raw, causal]),
    ];
    return combine([1, 1, 1, 1], parts.map(modulus));
  });
  return { value: selfEnergy, error, causalityRepair: repair };
}
