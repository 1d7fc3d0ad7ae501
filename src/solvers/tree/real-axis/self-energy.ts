import { combine } from "../../../gf/arithmetic.js";
import {
  type CausalSelfEnergy,
  fitCausalSelfEnergy,
  hatsOn,
  onRealMesh,
  type SelfEnergyData,
} from "../../../gf/continuation/causal-self-energy.js";
import { type Gf, zeroGf } from "../../../gf/gf.js";
import { type FrequencyMesh, frequency, type RealFrequencyMesh } from "../../../gf/mesh.js";
import { type MatrixSeries, sampleCount } from "../../../gf/time/matrix-series.js";
import {
  type Extrapolator,
  exponentialModel,
  type PoleModel,
  predictionModel,
} from "../../../gf/time/pole-model.js";
import { type SelfEnergyInTime, selfEnergyInTime } from "../../../gf/time/self-energy-in-time.js";
import { scale } from "../../../linalg/complex.js";
import { mean } from "../../../linalg/statistics.js";
import { defineJob } from "../../../runtime/executor.js";
import type { TreeSettings } from "../settings.js";

/** Σ of one block, and how it changes with each thing that is uncertain. */
export interface RealSelfEnergy {
  readonly value: Gf<RealFrequencyMesh>;
  /** If the evolution ends early. */
  readonly window: Gf<RealFrequencyMesh>;
  /** With the other estimator, which only truncation tells apart. */
  readonly bond: Gf<RealFrequencyMesh>;
  /** By what real time and the imaginary axis cannot agree on: at early times, and at late ones. */
  readonly early: Gf<RealFrequencyMesh>;
  readonly late: Gf<RealFrequencyMesh>;
}

interface Extrapolation {
  readonly extrapolate: Extrapolator;
  /** The model is the mean of fits to these fractions of the time window, which evens out their quirks. */
  readonly windows: readonly number[];
  /** What changes if the evolution ends this early gives the error of the window. */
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
        const a = series.data[sample * length + at];
        const b = series.data[sample * length + at + 1];
        data[point * length + at] += taper * (a * re - b * im);
        data[point * length + at + 1] += taper * (a * im + b * re);
      }
      const next = re * stepRe - im * stepIm;
      im = re * stepIm + im * stepRe;
      re = next;
    }
  }
  return gf;
}

function meanModel(models: readonly PoleModel[]): PoleModel {
  return models[0].map((_, element) =>
    models.flatMap((model) =>
      model[element].map(({ amplitude, pole }) => ({
        amplitude: scale(amplitude, 1 / models.length),
        pole,
      })),
    ),
  );
}

/**
 * The error of the whole window over the change from a fraction of it. Both errors fall at least as 1/T,
 * and are independent. Sharp lines are an exception: linear prediction widens them as exp(−ηT)/T in both.
 *
 * @param damping ηT of such lines
 */
function errorPerChange(fraction: number, damping: number): number {
  const ratio = fraction * Math.exp(-damping * (1 - fraction));
  return Math.max(1 / Math.hypot(1, 1 / fraction), ratio / (1 - ratio));
}

export interface JoinInput {
  /** Of (c, q) in real time. */
  readonly correlator: MatrixSeries;
  readonly known: SelfEnergyData;
  readonly settings: TreeSettings;
  /** The uniform mesh of the result, and the fine one whose nodes carry the density. */
  readonly uniform: RealFrequencyMesh;
  readonly fine: RealFrequencyMesh;
}

export interface Joined extends CausalSelfEnergy {
  /** From the whole time window. */
  readonly inTime: SelfEnergyInTime;
}

/** Joins real time with Σ on the imaginary axis, from the whole time window or from a shortened one. */
export function joinAxes(input: JoinInput & { readonly isShortened: boolean }): Joined {
  const { correlator, known, settings, uniform, fine, isShortened } = input;
  const step = settings.maxTime / (sampleCount(correlator) - 1);
  const inTime = selfEnergyInTime(correlator, step);
  const { symmetric } = inTime;
  const { extrapolate, windows, shortWindows } = EXTRAPOLATIONS[settings.extrapolation];
  const lengths = (isShortened ? shortWindows : windows).map((fraction) =>
    Math.round(fraction * sampleCount(symmetric)),
  );
  const model = meanModel(lengths.map((length) => extrapolate(symmetric, length, step, uniform)));
  const series = {
    ...symmetric,
    data: symmetric.data.subarray(0, 2 * symmetric.size ** 2 * lengths[0]),
  };
  return {
    ...fitCausalSelfEnergy({ ...known, time: { series, step, model } }, hatsOn(fine)),
    inTime,
  };
}

export const joinJob = defineJob(import.meta.url, joinAxes);

/** With the results of `joinAxes`. */
export interface JoinedClass extends JoinInput {
  readonly full: Joined;
  readonly short: CausalSelfEnergy;
}

export function selfEnergyOnMesh(
  input: JoinedClass & { readonly mesh: RealFrequencyMesh },
): RealSelfEnergy {
  const { correlator, known, settings, fine, full, short, mesh } = input;
  const { maxTime, extrapolation } = settings;
  const step = maxTime / (sampleCount(correlator) - 1);
  const { symmetric, oneSided } = full.inTime;
  const { shortWindows } = EXTRAPOLATIONS[extrapolation];
  const hats = hatsOn(fine);
  const mismatch = {
    ...symmetric,
    data: symmetric.data.map((value, at) => oneSided.data[at] - value),
  };
  const { timeResidual } = full;
  const [earlyResidual, lateResidual] = [true, false].map((isEarly) => ({
    ...timeResidual,
    data: timeResidual.data.map((value, at, { length }) => {
      const lateness = Math.min(1, (2 * at) / length);
      return value * (isEarly ? 1 - lateness : lateness);
    }),
  }));
  const damping = mesh.broadening * maxTime;
  const hasLines = known.isGapped && extrapolation === "linear-prediction";
  const share = errorPerChange(mean(shortWindows), hasLines ? damping : Number.POSITIVE_INFINITY);
  const [value, ofShort] = onRealMesh([full, short], hats, mesh);
  // The series are iΣ(t).
  const [bond, early, late] = [mismatch, earlyResidual, lateResidual].map((series) =>
    combine([{ re: 0, im: -1 }], [taperedTransform(series, step, mesh)]),
  );
  return { value, window: combine([share, -share], [ofShort, value]), bond, early, late };
}

export const meshJob = defineJob(import.meta.url, selfEnergyOnMesh);
