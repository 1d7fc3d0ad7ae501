// While a pool has fewer jobs than cores, each job may use its share of those that are left over.

import { workerData } from "node:worker_threads";

export function coresPerJob(cores: number, jobs: number): number {
  return Math.max(1, Math.floor(cores / Math.max(1, jobs)));
}

/** Counts the jobs of a pool, for its workers to see. */
export class CoreShare {
  /** What the workers are started with. */
  readonly workerData?: { readonly coresPerJob: Int32Array };
  private jobs = 0;

  constructor(private readonly cores: number) {
    if (cores > 1) this.workerData = { coresPerJob: new Int32Array(new SharedArrayBuffer(4)) };
  }

  /** @param change +1 when a job is handed in, and −1 when it has ended */
  count(change: number): void {
    this.jobs += change;
    if (this.workerData)
      Atomics.store(this.workerData.coresPerJob, 0, coresPerJob(this.cores, this.jobs));
  }
}

/** Gives the cores that the job on this thread may use at the moment. Nothing outside a pool of several. */
export function coresOfJob(): (() => number) | undefined {
  const share = (workerData as CoreShare["workerData"])?.coresPerJob;
  return share && (() => Atomics.load(share, 0));
}
