// Computations that need k-sums are generators: they yield the sums that they need next, and are handed
// the results. One and the same computation can so run at once on this thread, or spread over an executor.

import { addScaled, range, sumOf } from "../../linalg/arrays.js";
import * as C from "../../linalg/complex.js";
import type { Matrix } from "../../linalg/dense/matrix.js";
import { defineJob, type Executor } from "../../runtime/executor.js";
import { type ReducedPoint, summedGreen } from "./k-sum.js";

/** The arguments of `summedGreen`. */
export interface KSum {
  readonly points: readonly ReducedPoint[];
  readonly z: C.Complex;
  readonly selfEnergy: Matrix;
}

export type KSumResult = ReturnType<typeof summedGreen>;

export type Summing<Result> = Generator<readonly KSum[], Result, readonly KSumResult[]>;

/** A grid is always summed in the same parts, so that the rounding is the same wherever they run. */
const PARTS = { most: 32, leastPoints: 32 };
/** Points × orbitals³ of all sums together, which take some 20 ms. Less stays on this thread. */
const LEAST_SHARED_WORK = 4e6;
/** The most sums in one job, which bounds the memory of the messages. */
const SUMS_PER_JOB = 64;

/** A result that needs no k-sum. */
export function* withoutSums<Result>(result: Result): Summing<Result> {
  yield* [];
  return result;
}

/** Independent computations as one, which asks for the sums of all at once. */
export function* together<Result>(computations: readonly Summing<Result>[]): Summing<Result[]> {
  let steps = computations.map((each) => each.next());
  while (steps.some(({ done }) => !done)) {
    const results = [...(yield steps.flatMap((step) => (step.done ? [] : step.value)))];
    steps = steps.map((step, at) =>
      step.done ? step : computations[at].next(results.splice(0, step.value.length)),
    );
  }
  return steps.map(({ value }) => value as Result);
}

function partLength({ length }: KSum["points"]): number {
  return Math.max(PARTS.leastPoints, Math.ceil(length / PARTS.most));
}

/** The same sums over one part of their grids after another. Those that share a grid share its part. */
function inParts(sums: readonly KSum[]): KSum[][] {
  const grids = [...new Set(sums.map(({ points }) => points))];
  const count = Math.max(...grids.map((points) => Math.ceil(points.length / partLength(points))));
  return range(count).map((index) => {
    const parts = grids.map((points) =>
      points.slice(index * partLength(points), (index + 1) * partLength(points)),
    );
    return sums.map((sum) => ({ ...sum, points: parts[grids.indexOf(sum.points)] }));
  });
}

export function sumOverPoints(sums: readonly KSum[]): KSumResult[] {
  return sums.map(({ points, z, selfEnergy }) => summedGreen(points, z, selfEnergy));
}

const partJob = defineJob(import.meta.url, sumOverPoints);

function addedUp(totals: readonly KSumResult[], part: readonly KSumResult[]): KSumResult[] {
  return totals.map(({ green, trace }, at) => {
    addScaled(green.data, 1, part[at].green.data);
    return { green, trace: C.add(trace, part[at].trace) };
  });
}

function sumHere(sums: readonly KSum[]): KSumResult[] {
  return sums.flatMap((sum) => inParts([sum]).map(sumOverPoints).reduce(addedUp));
}

async function sumOn(
  executor: Executor,
  sums: readonly KSum[],
  signal?: AbortSignal,
): Promise<KSumResult[]> {
  const work = sumOf(sums.map(({ points, selfEnergy }) => points.length * selfEnergy.rows ** 3));
  if (executor.concurrency === 1 || work < LEAST_SHARED_WORK) return sumHere(sums);
  const results: KSumResult[] = [];
  for (let first = 0; first < sums.length; first += SUMS_PER_JOB) {
    const some = sums.slice(first, first + SUMS_PER_JOB);
    const parts = await Promise.all(
      inParts(some).map((part) => executor.run(partJob, part, { signal })),
    );
    results.push(...parts.reduce(addedUp));
  }
  return results;
}

export function summedHere<Result>(computation: Summing<Result>): Result {
  let step = computation.next();
  while (!step.done) step = computation.next(sumHere(step.value));
  return step.value;
}

export async function summedOn<Result>(
  executor: Executor,
  computation: Summing<Result>,
  signal?: AbortSignal,
): Promise<Result> {
  let step = computation.next();
  while (!step.done) step = computation.next(await sumOn(executor, step.value, signal));
  return step.value;
}
