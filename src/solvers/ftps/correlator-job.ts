// ⟨A(t + t′) B†⟩ = ⟨ψ_A(−t)|ψ_B(t′)⟩, so states go only half the way. Each goes on its own, a stretch at a time,
// and is dropped once its overlaps with the others are known.

import { refineCorrelator } from "../../gf/time/matrix-series.js";
import { range } from "../../linalg/arrays.js";
import * as C from "../../linalg/complex.js";
import type { DivisibleJob } from "../../runtime/divisible-job.js";
import { defineJob, type Executor, type Hooks, type JobContext } from "../../runtime/executor.js";
import { partsExecutor } from "../../runtime/inline-executor.js";
import { type CorrelatorOutput, CorrelatorTable, groundEnergyOf } from "../tree/excitations.js";
import {
  CENTRE_ANGLE,
  type CorrelatorInput,
  measurementsOf,
} from "../tree/real-axis/correlator.js";
import {
  overlapJob,
  type Propagator,
  type StatesAtTime,
  type Stretch,
  startsJob,
  stretchJob,
} from "./evolution-jobs.js";
import { sparseTimes, TimePairs } from "./visited-times.js";

type Input = CorrelatorInput<Propagator>;

/** Steps in one job. Each job first builds its environments, which costs a tenth of a step. */
const STRETCH = 3;

/** The error of an evolution falls about as (bond)^−2.3, and its cost grows as (bond)^1.5. */
const FAINT_PART = { power: 1 / (2.3 + 1.5), leastShare: 0.6 };

/** The fainter of G> and G< gets the smaller bond that gives the least error of their sum for its cost. */
function forWeight(input: Input, weight: number): Input {
  const { settings } = input;
  if (!settings.sparesFaintPart || weight >= 0.5) return input;
  const share = Math.max(FAINT_PART.leastShare, (weight / (1 - weight)) ** FAINT_PART.power);
  return { ...input, settings: { ...settings, maxBond: Math.round(share * settings.maxBond) } };
}

/** Goes on from the last state of the stretch before, and counts the losses from t = 0. */
async function nextStretch(
  before: Stretch,
  { model, settings, own, seed }: Input,
  course: { readonly direction: number; readonly strides: readonly number[] },
  executor: Executor,
  signal?: AbortSignal,
): Promise<Stretch> {
  const { states, resume, discardedWeight, largestBond } = before;
  const input = { model, settings, own, seed, start: states[states.length - 1], resume, ...course };
  const found = await executor.run(stretchJob, input, { signal });
  return {
    ...found,
    discardedWeight: discardedWeight + found.discardedWeight,
    largestBond: Math.max(largestBond, found.largestBond),
  };
}

async function inParts(
  input: Input,
  executor: Executor,
  { signal, onProgress }: Hooks,
): Promise<CorrelatorOutput> {
  const { model, settings, addsElectron } = input;
  const { interval, steps } = measurementsOf(settings);
  const {
    states: starts,
    shifts,
    places,
    weight,
    isReal,
  } = await executor.run(startsJob, input, { signal });
  const table = new CorrelatorTable(input, places);
  if (starts.length === 0)
    return { series: table.emptySeries(4 * steps + 1), shifts, discardedWeight: 0, largestBond: 0 };

  const times = settings.takesLongSteps ? sparseTimes(steps) : range(steps + 1);
  const timePairs = new TimePairs<StatesAtTime>(times);
  const samples: C.Complex[][][] = [];
  const overlapsOf = async (
    stretches: readonly Promise<Stretch>[],
    reached: readonly number[],
  ): Promise<void> => {
    const all = await Promise.all(stretches);
    const fraction = reached[reached.length - 1] / steps;
    const detail = `bond ${Math.max(...all.map(({ largestBond }) => largestBond))}`;
    if (fraction > 0) onProgress?.({ phase: "time evolution", fraction, detail });
    const ready = reached.flatMap((time, at) => {
      const states = all.map((stretch) => stretch.states[at]);
      const [forwards, backwards] = [states.slice(0, starts.length), states.slice(starts.length)];
      return timePairs.add(time, { forwards, backwards });
    });
    const pairs = ready.map(({ states }) => states);
    const found = await executor.run(overlapJob, { model, pairs }, { signal });
    for (const [at, { sum }] of ready.entries()) samples[sum] = found[at];
  };
  let stretches = (isReal ? starts : [...starts, ...starts]).map(
    async (start): Promise<Stretch> => ({ states: [start], discardedWeight: 0, largestBond: 0 }),
  );
  const overlaps = [overlapsOf(stretches, [0])];
  for (let first = 1; first < times.length; first += STRETCH) {
    const reached = times.slice(first, first + STRETCH);
    const strides = reached.map((time, at) => time - times[first + at - 1]);
    stretches = stretches.map((earlier, index) => {
      const course = { direction: index < starts.length ? 1 : -1, strides };
      return earlier.then((before) =>
        nextStretch(before, forWeight(input, weight), course, executor, signal),
      );
    });
    overlaps.push(overlapsOf(stretches, reached));
  }

  await Promise.all(overlaps);
  const series = table.tabulated(2 * steps + 1, (sample) => {
    const phase = C.exp(C.complex(0, groundEnergyOf(input) * sample * interval));
    return (row, column) => C.multiply(phase, samples[sample][row][column]);
  });
  const forwards = await Promise.all(stretches.slice(0, starts.length));
  const losses = table.atPlaces(forwards.map(({ discardedWeight }) => discardedWeight));
  const centre = (addsElectron ? 1 : -1) * Math.min(input.spectralRadius * interval, CENTRE_ANGLE);
  return {
    series: refineCorrelator(series, 2, centre),
    shifts,
    discardedWeight: Math.max(...losses),
    losses,
    largestBond: Math.max(...forwards.map(({ largestBond }) => largestBond)),
  };
}

export function evolveCorrelator(input: Input, { report }: JobContext): Promise<CorrelatorOutput> {
  return inParts(input, partsExecutor(), { onProgress: report });
}

export const correlatorJob: DivisibleJob<Input, CorrelatorOutput> = {
  whole: defineJob(import.meta.url, evolveCorrelator),
  inParts,
};
