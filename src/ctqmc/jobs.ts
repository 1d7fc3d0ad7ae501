import { mean, variance } from "../linalg/statistics.js";
import { defineJob } from "../runtime/executor.js";
import { type Bin, Total } from "./bins.js";
import { Chain, type ChainState } from "./chain.js";
import type { Model, Tuning } from "./model.js";
import { improveTuning } from "./tuning.js";

export interface WarmUpInput {
  readonly model: Model;
  readonly state: ChainState;
  /** Settings that the user chose. */
  readonly fixed: Partial<Tuning>;
  /** Whether the state comes from a similar problem. */
  readonly isWarm: boolean;
  /** Warm-up gives up after this long. */
  readonly seconds: number;
}

export interface WarmUpOutput {
  readonly state: ChainState;
  readonly cycles: number;
  readonly settled: boolean;
  readonly secondsPerCycle: number;
}

/** Warm-up runs in stages of doubling length, each cut into this many parts to judge the noise. */
const PARTS = 8;
const SHORTEST_LAST_STAGE = { cold: 256, warm: 64 };
const LONGEST_STAGE = 2 ** 15;
/** Retuning the worm's weight moves the mean order by about this much. */
const ORDER_SLACK = 0.2;

/** Runs and retunes until the mean order is the same in two successive stages. */
export function warmUp({ model, state, fixed, isWarm, seconds }: WarmUpInput): WarmUpOutput {
  const chain = new Chain(model, state);
  const { walker } = chain;
  const deadline = performance.now() + 1000 * seconds;
  const shortest = SHORTEST_LAST_STAGE[isWarm ? "warm" : "cold"];
  let tuning = { ...state.tuning, ...fixed };
  let earlier: number[] = [];
  for (let length = isWarm ? shortest / 2 : PARTS, cycles = 0; ; length *= 2) {
    chain.retune(tuning);
    const start = performance.now();
    const orders = new Array<number>(PARTS).fill(0);
    let done = 0;
    do {
      chain.cycle(cycles++);
      orders[Math.floor((PARTS * done++) / length)] +=
        walker.configuration.size / 2 - Number(walker.hasWorm);
    } while (done < length && performance.now() < deadline);
    const secondsPerStep = (performance.now() - start) / (1000 * done * tuning.cycleLength);
    const later = orders.map((sum) => (sum * PARTS) / length);
    const noise = Math.sqrt((2 * variance(later)) / PARTS);
    const isSteady = Math.abs(mean(later) - mean(earlier)) <= 2.5 * noise + ORDER_SLACK;
    const settled = done === length && length >= shortest && isSteady;
    const improved = improveTuning(chain, fixed);
    const wormSettled = Math.abs(Math.log(improved.wormWeight / tuning.wormWeight)) < 1;
    tuning = improved;
    earlier = later;
    if ((settled && wormSettled) || length >= LONGEST_STAGE || performance.now() >= deadline) {
      const secondsPerCycle = secondsPerStep * tuning.cycleLength;
      return { state: { ...chain.state(), tuning }, cycles, settled, secondsPerCycle };
    }
  }
}

export interface SampleInput {
  readonly model: Model;
  readonly state: ChainState;
  /** The cycles from `first` up to `end` are run. A bin ends at each multiple of `binSize`. */
  readonly first: number;
  readonly end: number;
  readonly binSize: number;
}

export interface SampleOutput {
  readonly state: ChainState;
  readonly bins: readonly Bin[];
  readonly largestDrift: number;
  readonly restarts: number;
}

export function sample({ model, state, first, end, binSize }: SampleInput): SampleOutput {
  const chain = new Chain(model, state);
  const bins: Bin[] = [];
  for (let index = first; index < end; index++) {
    chain.cycle(index);
    if ((index + 1) % binSize === 0) bins.push(chain.harvest());
  }
  if (chain.totals[Total.cycles] > 0) bins.push(chain.harvest());
  const { largestDrift, restarts } = chain.walker;
  return { state: chain.state(), bins, largestDrift, restarts };
}

export const warmUpJob = defineJob(import.meta.url, warmUp);
export const sampleJob = defineJob(import.meta.url, sample);
