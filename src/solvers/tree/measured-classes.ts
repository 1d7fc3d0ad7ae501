import {
  type MatrixSeries,
  sampleAt,
  sampleCount,
  transformSeries,
  zeroSeries,
} from "../../gf/time/matrix-series.js";
import { addScaled, range } from "../../linalg/arrays.js";
import { scale } from "../../linalg/complex.js";
import { inverse } from "../../linalg/dense/factorize.js";
import {
  diagonalOf,
  entry,
  identity,
  type Matrix,
  setEntry,
  square,
  zeros,
} from "../../linalg/dense/matrix.js";
import { matmul, submatrix } from "../../linalg/dense/operations.js";
import { hermitianPart } from "../../linalg/dense/small-matrix.js";
import { mean } from "../../linalg/statistics.js";
import type { BlockCopy } from "../../models/equivalent-blocks.js";
import type { Hooks, Progress } from "../../runtime/executor.js";
import { blockClasses, type Component } from "./components.js";
import type { CorrelatorOutput, ExcitationInput } from "./excitations.js";
import type { GroundMultiplet } from "./multiplet.js";
import type { StarModel } from "./star-model.js";

/** One class of equivalent blocks, and the correlators whose weighted sum is its ⟨{A, B†}⟩. */
export interface MeasuredClass<Output extends CorrelatorOutput = CorrelatorOutput> {
  readonly copies: readonly BlockCopy[];
  readonly parts: readonly {
    readonly correlator: Output;
    /** The place in the block of each of the correlator's modes. */
    readonly places: readonly number[];
    readonly weight: number;
  }[];
}

/** Measures every inequivalent component, with an added and with a removed electron, all at once. */
export function measureClasses<Output extends CorrelatorOutput>(
  model: StarModel,
  multiplet: GroundMultiplet,
  { signal, onProgress }: Hooks,
  measure: (input: ExcitationInput, hooks: Hooks, jobs: number) => Promise<Output>,
): Promise<MeasuredClass<Output>[]> {
  const all = blockClasses(model, multiplet);
  const components = new Set(all.flatMap(({ shares }) => shares.map(({ component }) => component)));
  const fractions: number[] = [];
  const start = (
    { member: { state, energy }, modes }: Component,
    addsElectron: boolean,
  ): Promise<Output> => {
    const index = fractions.push(0) - 1;
    const report = (progress: Progress): void => {
      fractions[index] = progress.fraction ?? 0;
      onProgress?.({ ...progress, fraction: mean(fractions) });
    };
    return measure(
      { model, ground: { state, energy }, modes, addsElectron },
      { signal, onProgress: report },
      2 * components.size,
    );
  };
  const started = new Map<Component, Promise<Output>[]>();
  const classes = all.map(async ({ copies, shares }) => {
    const parts = shares.flatMap(({ component, places, weight }) => {
      const jobs = started.get(component) ?? [start(component, true), start(component, false)];
      started.set(component, jobs);
      return jobs.map(async (job) => ({ correlator: await job, places, weight }));
    });
    return { copies, parts: await Promise.all(parts) };
  });
  return Promise.all(classes);
}

/** Each job's result, once. */
export function correlatorsOf<Output extends CorrelatorOutput>(
  classes: readonly MeasuredClass<Output>[],
): Output[] {
  return [...new Set(classes.flatMap(({ parts }) => parts.map(({ correlator }) => correlator)))];
}

/** The largest share of any ⟨{A, A†}⟩ that truncation took. A faint part of it may lose much more. */
export function lostWeight(classes: readonly MeasuredClass[]): number {
  const ofClass = ({ parts, copies: [{ modes }] }: MeasuredClass): number[] => {
    const [lost, whole] = [0, 1].map(() => new Float64Array(2 * modes.length));
    for (const { correlator, places, weight } of parts) {
      const norms = diagonalOf(square(sampleAt(correlator.series, 0)));
      for (const [at, place] of [
        ...places,
        ...places.map((each) => modes.length + each),
      ].entries()) {
        whole[place] += weight * norms[at];
        lost[place] += weight * norms[at] * (correlator.losses?.[at] ?? correlator.discardedWeight);
      }
    }
    return Array.from(lost, (value, place) => (whole[place] > 0 ? value / whole[place] : 0));
  };
  return Math.max(...classes.flatMap(ofClass));
}

/** The weighted sum in the basis (c, [c, H_int]), which is the same for all ground states. */
function averagedCorrelator({ parts }: MeasuredClass): MatrixSeries {
  const first = parts[0].correlator.series;
  const size = first.size / 2;
  const total = zeroSeries(first.size, sampleCount(first));
  for (const { correlator, places, weight } of parts) {
    const change = zeros(first.size, first.size);
    for (const [mode, place] of places.entries()) {
      setEntry(change, place, mode, 1);
      setEntry(change, size + place, size + mode, 1);
      setEntry(change, size + place, mode, correlator.shifts[mode]);
    }
    addScaled(total.data, weight, transformSeries(change, correlator.series).data);
  }
  return total;
}

/** Σ_static = ⟨{q, c†}⟩ of a class, and its correlator with what remains of q, which is orthogonal to c. */
export function splitStaticPart(measured: MeasuredClass): {
  staticPart: Matrix;
  dynamic: MatrixSeries;
} {
  const correlator = averagedCorrelator(measured);
  const size = correlator.size / 2;
  const c = range(size);
  const q = c.map((index) => size + index);
  const start = square(sampleAt(correlator, 0));
  const staticPart = matmul(submatrix(start, q, c), inverse(submatrix(start, c, c)));
  const change = identity(2 * size, true);
  for (const row of c) {
    for (const column of c)
      setEntry(change, size + row, column, scale(entry(staticPart, row, column), -1));
  }
  return {
    staticPart: { ...staticPart, data: hermitianPart(staticPart.data, size) },
    dynamic: transformSeries(change, correlator),
  };
}
