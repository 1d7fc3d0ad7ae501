import { throwIfAborted } from "./errors.js";
import type { Executor, Hooks, Job, JobFunction } from "./executor.js";

/** The function that a job names. */
export async function loadJob<Input, Output>(
  job: Job<Input, Output>,
): Promise<JobFunction<Input, Output>> {
  const found = (await import(job.moduleUrl))[job.exportName];
  if (typeof found !== "function") {
    throw new TypeError(`${job.moduleUrl} exports no function ${job.exportName}`);
  }
  return found;
}

/**
 * Runs jobs on the calling thread, one after the other: for debugging, profiling and small
 * problems. A job is cancelled only when it starts or reports progress.
 */
export function inlineExecutor(): Executor {
  // As on a worker, the job owns a copy of its input.
  return queuedExecutor(structuredClone);
}

/** The same for the parts of a job, which share its data. */
export function partsExecutor(): Executor {
  return queuedExecutor((input) => input);
}

function queuedExecutor(pass: <Input>(input: Input) => Input): Executor {
  let queue: Promise<unknown> = Promise.resolve();
  return {
    concurrency: 1,
    run<Input, Output>(job: Job<Input, Output>, input: Input, hooks: Hooks = {}): Promise<Output> {
      const copy = pass(input);
      const result = queue.then(async () => {
        const work = await loadJob(job);
        throwIfAborted(hooks.signal);
        return work(copy, {
          report(progress): void {
            hooks.onProgress?.(progress);
            throwIfAborted(hooks.signal);
          },
        });
      });
      queue = result.catch(() => undefined);
      return result;
    },
    async close(): Promise<void> {
      await queue;
    },
  };
}
