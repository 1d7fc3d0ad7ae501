import type { Executor } from "../src/runtime/executor.js";
import { type ComputeOptions, startWorkers } from "../src/tasks/compute.js";

/** Runs a check or a benchmark on worker threads, by default on all cores. */
export async function* onWorkers<Item>(
  run: (executor: Executor) => AsyncIterable<Item>,
  options: ComputeOptions = {},
): AsyncIterable<Item> {
  const executor = await startWorkers(options);
  try {
    yield* run(executor);
  } finally {
    await executor.close();
  }
}
