// Work that consists of smaller jobs. They are the same wherever they run, and so is the result.

import type { Executor, Hooks, Job } from "./executor.js";

export interface DivisibleJob<Input, Output> {
  /** Runs all parts on one worker, so that nothing passes between threads. */
  readonly whole: Job<Input, Output>;
  /** Hands each part to the executor as soon as it can start. Left out, the job has no parts. */
  inParts?(input: Input, executor: Executor, hooks: Hooks): Promise<Output>;
}

/** @param leavesThreadsIdle whether whole jobs would, so that passing the parts around pays */
export function runDivisible<Input, Output>(
  executor: Executor,
  { whole, inParts }: DivisibleJob<Input, Output>,
  input: Input,
  { leavesThreadsIdle, ...hooks }: Hooks & { readonly leavesThreadsIdle: boolean },
): Promise<Output> {
  return leavesThreadsIdle && inParts
    ? inParts(input, executor, hooks)
    : executor.run(whole, input, hooks);
}
