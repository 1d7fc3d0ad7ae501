import { Worker } from "node:worker_threads";
import { builtFile } from "../../../runtime/package-files.js";
import { TaskBoard } from "./task-board.js";
import type { TaskList, TaskRunner, Team } from "./task-list.js";

/** Beyond this, the blocks of a tensor are too few, and the rest of a sweep too slow. */
export const LARGEST_TEAM = 8;

/** A helper that is not called for so long ends, and frees its memory. */
export const IDLE_MILLISECONDS = 10_000;

/** The word on which a helper sleeps. */
export const Call = { none: 0, waiting: 1, retired: 2 } as const;

export interface HelperData {
  readonly memory: WebAssembly.Memory;
  readonly board: SharedArrayBuffer;
  readonly call: Int32Array;
  /** From 1. */
  readonly member: number;
  /** The file of the library, if the back end uses one. */
  readonly blas?: string;
}

/** Helper threads that work in the memory of this one. Each starts when it is first called. */
export class ThreadTeam implements Team {
  private readonly board = new TaskBoard();
  private readonly calls: Int32Array[] = [];

  /** @param cores how many this thread may use at the moment */
  constructor(
    private readonly runner: TaskRunner,
    private readonly cores: () => number,
    private readonly blas?: string,
  ) {}

  size(): number {
    return Math.min(LARGEST_TEAM, this.cores());
  }

  work(list: TaskList, size: number): void {
    this.board.post(list, size);
    for (let member = 1; member < size; member++) {
      const call = this.calls[member];
      if (call && Atomics.exchange(call, 0, Call.waiting) !== Call.retired) Atomics.notify(call, 0);
      else this.startHelper(member);
    }
    this.board.takeTasks(this.runner, 0);
    this.board.finish();
  }

  private startHelper(member: number): void {
    const call = new Int32Array(new SharedArrayBuffer(4));
    this.calls[member] = call;
    const { memory } = this.runner.workspace;
    const workerData: HelperData = {
      memory,
      board: this.board.buffer,
      call,
      member,
      blas: this.blas,
    };
    // The work is done without a helper that cannot start.
    try {
      new Worker(builtFile("src/linalg/backends/team/helper.js"), { workerData, execArgv: [] })
        .on("error", () => undefined)
        .unref();
    } catch {
      // The system has no further thread to give.
    }
  }
}
