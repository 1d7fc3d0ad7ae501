import { setMaxListeners } from "node:events";
import { CancelledError, throwIfAborted } from "./errors.js";
import type { Executor, Hooks, Job } from "./executor.js";

interface Member {
  readonly executor: Executor;
  running: number;
}

function loadOf({ executor, running }: Member): number {
  return running / executor.concurrency;
}

/**
 * One queue for several executors. Each job goes to the least loaded one that has a free thread.
 * When `failure` fires, every job ends with its reason.
 */
export function combinedExecutor(executors: readonly Executor[], failure: AbortSignal): Executor {
  const members: Member[] = executors.map((executor) => ({ executor, running: 0 }));
  const queue = new Set<(member: Member) => void>();
  const unfinished = new Set<AbortController>();
  const abortAll = (reason: unknown): void => {
    for (const controller of unfinished) controller.abort(reason);
  };
  const fail = (): void => abortAll(failure.reason);
  failure.addEventListener("abort", fail);

  function dispatch(): void {
    for (const start of queue) {
      const member = members.reduce((best, next) => (loadOf(next) < loadOf(best) ? next : best));
      if (loadOf(member) >= 1) return;
      queue.delete(start);
      member.running++;
      start(member);
    }
  }

  function freeMember(signal: AbortSignal): Promise<Member> {
    return new Promise((resolve, reject) => {
      signal.addEventListener("abort", () => queue.delete(resolve) && reject(signal.reason));
      queue.add(resolve);
      dispatch();
    });
  }

  async function run<Input, Output>(
    job: Job<Input, Output>,
    input: Input,
    { signal, onProgress }: Hooks = {},
  ): Promise<Output> {
    failure.throwIfAborted();
    throwIfAborted(signal);
    const controller = new AbortController();
    const cancel = (): void =>
      controller.abort(new CancelledError("The calculation was cancelled."));
    // A thousand jobs may share one signal, which is no leak to warn of.
    if (signal) setMaxListeners(0, signal);
    signal?.addEventListener("abort", cancel);
    unfinished.add(controller);
    let member: Member | undefined;
    try {
      member = await freeMember(controller.signal);
      return await member.executor.run(job, input, { signal: controller.signal, onProgress });
    } catch (error) {
      controller.signal.throwIfAborted();
      throw error;
    } finally {
      signal?.removeEventListener("abort", cancel);
      unfinished.delete(controller);
      if (member) member.running--;
      dispatch();
    }
  }

  return {
    concurrency: executors.reduce((sum, { concurrency }) => sum + concurrency, 0),
    run,
    async close(): Promise<void> {
      failure.removeEventListener("abort", fail);
      abortAll(new CancelledError("The workers were closed."));
      await Promise.all(executors.map((executor) => executor.close()));
    },
  };
}
