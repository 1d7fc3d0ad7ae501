import type { Executor } from "../src/runtime/executor.js";
import { type ComputeOptions, startWorkers } from "../src/tasks/compute.js";

/** One line of the table that `npm run bench` prints. */
export interface Measurement {
  readonly name: string;
  /** Wall time. */
  readonly seconds: number;
  /** Of all threads together. */
  readonly cpuSeconds?: number;
  /** Against the exact answer or a reference: a speed means nothing without it. */
  readonly error?: number;
  /** How many times faster than the baseline of the same run. */
  readonly ratio?: number;
  /** Anything else, such as "41 GFLOP/s". */
  readonly note?: string;
  /** Set where the case has a target; false makes the command fail. */
  readonly pass?: boolean;
}

/** The default export of a file in `bench/`. It runs in a process of its own, and may print. */
export type Benchmark = () =>
  | AsyncIterable<Measurement>
  | Iterable<Measurement>
  | Promise<Iterable<Measurement>>;

export interface Timed<Result> {
  readonly result: Result;
  readonly seconds: number;
  readonly cpuSeconds: number;
}

export async function timed<Result>(work: () => Result | Promise<Result>): Promise<Timed<Result>> {
  const cpuStart = process.cpuUsage();
  const start = performance.now();
  const result = await work();
  const seconds = (performance.now() - start) / 1000;
  const { user, system } = process.cpuUsage(cpuStart);
  return { result, seconds, cpuSeconds: (user + system) / 1e6 };
}

/** Starts workers for one piece of work, so that their start-up and compilation are timed too. */
export function timedOnWorkers<Result>(
  options: ComputeOptions,
  work: (executor: Executor) => Promise<Result>,
): Promise<Timed<Result>> {
  return timed(async () => {
    const executor = await startWorkers(options);
    try {
      return await work(executor);
    } finally {
      await executor.close();
    }
  });
}
