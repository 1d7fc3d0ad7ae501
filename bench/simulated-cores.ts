// A model of a machine with many cores. Each job is timed on one real thread, and its result is handed
// back in the order, and at the simulated time, at which it would be ready. What the caller does between
// jobs counts as serial. Busy cores slow each other down by the factor that is measured for two.

import { setImmediate } from "node:timers/promises";
import { leastBy, sumOf } from "../src/linalg/arrays.js";
import { coresPerJob } from "../src/runtime/core-share.js";
import type { Executor, Job } from "../src/runtime/executor.js";
import type { JobCall } from "../src/runtime/job-messages.js";
import { timed } from "./benchmark.js";
import { timedTeamJob } from "./timed-team.js";

interface Waiting {
  readonly submittedAt: number;
  readonly call: JobCall;
  resolve(output: unknown): void;
  reject(error: unknown): void;
}

interface Running {
  /** With teams of 1, 2, … threads. */
  readonly seconds: readonly number[];
  /** With that of the garbage collector and the compiler, which have threads of their own. */
  readonly cpuSeconds: number;
  /** The share that is still to do. */
  left: number;
  finish(): void;
}

const now = (): number => performance.now() / 1000;

export class SimulatedCores implements Executor {
  /** The time of all jobs together. */
  jobSeconds = 0;
  /** The real time that only the model took. */
  overheadSeconds = 0;
  readonly #waiting: Waiting[] = [];
  readonly #running: Running[] = [];
  /** The simulated time up to which the running jobs have been advanced. */
  #clock = 0;
  /** The caller's simulated time less the real one. */
  #offset = -now();
  #isAdvancing = false;

  /** @param contention the CPU time of a job beside another, over that alone */
  constructor(
    readonly concurrency: number,
    private readonly thread: Executor,
    private readonly contention: number,
  ) {}

  /** Simulated, since the start. */
  get seconds(): number {
    return now() + this.#offset;
  }

  run<Input, Output>(job: Job<Input, Output>, input: Input): Promise<Output> {
    return new Promise((resolve, reject) => {
      const call = { job, input } as JobCall;
      this.#waiting.push({ submittedAt: this.seconds, call, resolve, reject });
      if (!this.#isAdvancing) void this.#advance();
    });
  }

  async close(): Promise<void> {}

  async #measure({ call, resolve, reject }: Waiting): Promise<Running> {
    try {
      const run = await timed(() => this.thread.run(timedTeamJob, call));
      const { output, spent, byTeam } = run.result;
      const seconds = byTeam.map((ofTasks) => run.seconds - spent + ofTasks);
      const overhead = run.seconds - seconds[0];
      this.jobSeconds += seconds[0];
      this.overheadSeconds += overhead;
      return {
        seconds,
        cpuSeconds: run.cpuSeconds - overhead,
        left: 1,
        finish: () => resolve(output),
      };
    } catch (error) {
      return { seconds: [1], cpuSeconds: 1, left: 0, finish: () => reject(error) };
    }
  }

  /** What each running job would take as things stand. If they ask for more cores than there are, all slow down. */
  #durations(): number[] {
    const team = coresPerJob(this.concurrency, this.#running.length);
    const alone = this.#running.map(({ seconds }) => seconds[Math.min(team, seconds.length) - 1]);
    const load = sumOf(this.#running.map(({ cpuSeconds }, at) => cpuSeconds / alone[at]));
    const slowing = this.#running.length > 1 ? this.contention : 1;
    return alone.map((seconds) => slowing * seconds * Math.max(1, load / this.concurrency));
  }

  /** Moves the clock to the next start or end of a job, and returns the job if it is an end. */
  async #nextEvent(): Promise<Running | undefined> {
    const [running, durations] = [this.#running, this.#durations()];
    const ends = running.map((job, at) => ({ job, at: this.#clock + job.left * durations[at] }));
    const next = running.length < this.concurrency ? this.#waiting[0] : undefined;
    const starts = next ? [{ job: undefined, at: Math.max(this.#clock, next.submittedAt) }] : [];
    const { job, at } = leastBy<{ job?: Running; at: number }>(
      [...starts, ...ends],
      (event) => event.at,
    );
    for (const [index, each] of running.entries())
      each.left -= (at - this.#clock) / durations[index];
    this.#clock = at;
    if (job) running.splice(running.indexOf(job), 1);
    else running.push(await this.#measure(this.#waiting.shift() as Waiting));
    return job;
  }

  async #advance(): Promise<void> {
    this.#isAdvancing = true;
    await setImmediate();
    while (this.#waiting.length + this.#running.length > 0) {
      const callerFreeAt = this.seconds;
      const ended = await this.#nextEvent();
      this.#offset = (ended ? Math.max(callerFreeAt, this.#clock) : callerFreeAt) - now();
      ended?.finish();
      await setImmediate();
    }
    this.#isAdvancing = false;
  }
}
