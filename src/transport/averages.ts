// Thermal and disorder averages of a sweep.
import { sumOf } from "../linalg/arrays.js";
import { mean, variance } from "../linalg/statistics.js";
import { fermiWindow, weightedTransmission } from "./landauer.js";
import type { Outcome } from "./sweep.js";

/** For each Fermi energy, the solved energies that it averages over. */
export interface Quadrature {
  readonly energies: number[];
  readonly windows: readonly {
    readonly points: readonly number[];
    readonly weights: readonly number[];
    /** The same rule with twice the step, to judge the error by. */
    readonly coarseWeights: readonly number[];
  }[];
}

export function quadratureOf(
  fermi: number[],
  temperature: number | undefined,
  step: number,
): Quadrature {
  if (temperature === undefined) {
    const windows = fermi.map((_, point) => ({
      points: [point],
      weights: [1],
      coarseWeights: [1],
    }));
    return { energies: fermi, windows };
  }
  const places = new Map<number, number>();
  const windows = fermi.map((mu) => {
    const { indices, weights } = fermiWindow(mu, temperature, step);
    for (const index of indices) if (!places.has(index)) places.set(index, places.size);
    const even = weights.map((weight, at) => (at % 2 === 0 ? weight : 0));
    const total = sumOf(even);
    const points = indices.map((index) => places.get(index) as number);
    return { points, weights, coarseWeights: even.map((weight) => weight / total) };
  });
  return { energies: [...places.keys()].map((index) => index * step), windows };
}

export interface Average {
  readonly transmission: number[][];
  /** The standard error over the samples, and that of the thermal average. */
  readonly error: number[][];
  /** Over the samples. */
  readonly variance: number[][];
  /** The largest error of the thermal average, relative to the transmission if that exceeds 1. */
  readonly thermalError: number;
}

export function averageOf(
  outcomes: readonly Outcome[][],
  window: Quadrature["windows"][0],
): Average {
  const [fine, coarse] = [window.weights, window.coarseWeights].map((weights) =>
    outcomes[0].map((_, sample) =>
      weightedTransmission(
        window.points.map((point) => outcomes[point][sample].transmission),
        weights,
      ),
    ),
  );
  const each = (entry: (samples: number[], bias: number) => number): number[][] =>
    fine[0].map((row, to) =>
      row.map((_, from) => {
        const [samples, rough] = [fine, coarse].map((all) => all.map((sample) => sample[to][from]));
        return entry(samples, Math.abs(mean(samples) - mean(rough)));
      }),
    );
  const spread = (samples: number[]): number => (samples.length > 1 ? variance(samples) : 0);
  return {
    transmission: each(mean),
    variance: each(spread),
    error: each((samples, bias) => Math.sqrt(spread(samples) / samples.length + bias ** 2)),
    thermalError: Math.max(...each((samples, bias) => bias / Math.max(1, mean(samples))).flat()),
  };
}

/** The mean noise over the mean transmission from lead 0 to lead 1; 1 where nothing passes. */
export function meanFano(samples: readonly Outcome[]): number {
  const passed = samples.reduce((sum, { transmission }) => sum + transmission[1][0], 0);
  return passed > 0 ? samples.reduce((sum, { noise }) => sum + noise, 0) / passed : 1;
}
