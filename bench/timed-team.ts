// Runs a job on one thread, and finds what teams of helpers would have saved it.

import { range } from "../src/linalg/arrays.js";
import { currentBackend } from "../src/linalg/backends/selection.js";
import {
  runTask,
  type TaskList,
  type Team,
  tasksBefore,
} from "../src/linalg/backends/team/task-list.js";
import { LARGEST_TEAM } from "../src/linalg/backends/team/thread-team.js";
import type { WasmBackend } from "../src/linalg/backends/wasm-backend.js";
import { defineJob, type JobContext } from "../src/runtime/executor.js";
import { loadJob } from "../src/runtime/inline-executor.js";
import type { JobCall } from "../src/runtime/job-messages.js";

/** Times each task, and hands it to the member of each team that is free first. */
class TimedTeam implements Team {
  /** The time in divided programs, for teams of 1, 2, … threads. */
  readonly seconds = range(LARGEST_TEAM).map(() => 0);
  /** On the tasks and on this bookkeeping. */
  spent = 0;

  constructor(private readonly backend: WasmBackend) {}

  size(): number {
    return 2;
  }

  work(list: TaskList): void {
    const teams = this.seconds.map((_, helpers) => new Float64Array(1 + helpers));
    for (let task = 0; task < list.count; task++) {
      const opensStage = tasksBefore(this.backend, list, task) === task;
      const start = performance.now();
      runTask(this.backend, list, task);
      const seconds = (performance.now() - start) / 1000;
      for (const freeAt of teams) {
        if (opensStage) freeAt.fill(freeAt[freeAt.length - 1]);
        freeAt[0] += seconds;
        freeAt.sort();
      }
      this.spent += (performance.now() - start) / 1000;
    }
    for (const [helpers, freeAt] of teams.entries()) this.seconds[helpers] += freeAt[helpers];
  }
}

export interface TimedOutput {
  readonly output: unknown;
  /** What the tasks and their timing took here. */
  readonly spent: number;
  /** What they would take teams of 1, 2, … threads. */
  readonly byTeam: readonly number[];
}

export async function runWithTimedTeam(
  { job, input }: JobCall,
  context: JobContext,
): Promise<TimedOutput> {
  const backend = currentBackend() as WasmBackend;
  const team = new TimedTeam(backend);
  backend.team = team;
  try {
    const output = await (await loadJob(job))(input, context);
    return { output, spent: team.spent, byTeam: team.seconds };
  } finally {
    backend.team = undefined;
  }
}

export const timedTeamJob = defineJob(import.meta.url, runWithTimedTeam);
