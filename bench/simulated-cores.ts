// A model of a machine with many cores. Each job is timed on one real thread, and its result is handed
// back in the order, and at the simulated time, at which it would be ready. What the caller does between
// jobs counts as serial. Shared caches and memory bandwidth are left out.

import { setImmediate } from "node:timers/promises";
import type { Executor, Job } from "../src/runtime/executor.js";

interface Waiting {
  readonly submittedAt: number;
  /** Runs the job, and returns what hands its result back. */
  run(): Promise<() => void>;
}

const now = (): number => performance.now() / 1000;

export class SimulatedCores implements Executor {
  /** The time of all jobs together. */
  jobSeconds = 0;
  readonly #waiting: Waiting[] = [];
  readonly #running: { readonly endsAt: number; readonly finish: () => void }[] = [];
  /** When each idle core became so. */
  readonly #idleSince: number[];
  /** The simulated time less the real one. */
  #offset = -now();
  #isAdvancing = false;

  constructor(
    readonly concurrency: number,
    private readonly thread: Executor,
  ) {
    this.#idleSince = new Array(concurrency).fill(0);
  }

  /** Simulated, since the start. */
  get seconds(): number {
    return now() + this.#offset;
  }

  run<Input, Output>(job: Job<Input, Output>, input: Input): Promise<Output> {
    return new Promise((resolve, reject) => {
      this.#waiting.push({
        submittedAt: this.seconds,
        run: () =>
          this.thread.run(job, input).then(
            (output) => () => resolve(output),
            (error) => () => reject(error),
          ),
      });
      if (!this.#isAdvancing) void this.#advance();
    });
  }

  async close(): Promise<void> {}

  async #advance(): Promise<void> {
    this.#isAdvancing = true;
    await setImmediate();
    while (this.#waiting.length + this.#running.length > 0) {
      const callerFreeAt = this.seconds;
      for (const { submittedAt, run } of this.#waiting.splice(0, this.#idleSince.length)) {
        const startsAt = Math.max(submittedAt, this.#idleSince.shift() ?? 0);
        const began = now();
        const finish = await run();
        const duration = now() - began;
        this.jobSeconds += duration;
        this.#running.push({ endsAt: startsAt + duration, finish });
      }
      const [{ endsAt, finish }] = this.#running.sort((a, b) => a.endsAt - b.endsAt).splice(0, 1);
      this.#idleSince.push(endsAt);
      this.#offset = Math.max(callerFreeAt, endsAt) - now();
      finish();
      await setImmediate();
    }
    this.#isAdvancing = false;
  }
}
