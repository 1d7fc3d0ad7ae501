// Thermal and disorder averages of a sweep.
import { fermiWindow, weightedTransmission } from "../../transport/landauer.js";
import type { Outcome } from "../../transport/sweep.js";

type Square = readonly (readonly number[])[];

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
    const total = even.reduce((sum, weight) => sum + weight, 0);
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

function mean(matrices: readonly Square[]): number[][] {
  return weightedTransmission(matrices, Array(matrices.length).fill(1 / matrices.length));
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
  const [transmission, rough] = [mean(fine), mean(coarse)];
  const each = (entry: (value: number, to: number, from: number) => number): number[][] =>
    transmission.map((row, to) => row.map((value, from) => entry(value, to, from)));
  const variance = each(
    (value, to, from) =>
      fine.reduce((sum, matrix) => sum + (matrix[to][from] - value) ** 2, 0) /
      Math.max(1, fine.length - 1),
  );
  const bias = each((value, to, from) => Math.abs(value - rough[to][from]));
  return {
    transmission,
    variance,
    error: each((_, to, from) => Math.sqrt(variance[to][from] / fine.length + bias[to][from] ** 2)),
    thermalError: Math.max(
      ...each((value, to, from) => bias[to][from] / Math.max(1, value)).flat(),
    ),
  };
}

/** The mean noise over the mean transmission from lead 0 to lead 1; 1 where nothing passes. */
export function meanFano(samples: readonly Outcome[]): number {
  const passed = samples.reduce((sum, { transmission }) => sum + transmission[1][0], 0);
  return passed > 0 ? samples.reduce((sum, { noise }) => sum + noise, 0) / passed : 1;
}
