// The messages between rank 0, which runs the program, and the ranks that serve it.
import type { Progress } from "../executor.js";
import type { JobCall, JobOutcome } from "../job-messages.js";
import type { Placement } from "./placement.js";

/** From rank 0. A pool is the worker threads of one executor; all identifiers are rank 0's. */
export type Order =
  | { kind: "open"; pool: number; threads: number; setup?: JobCall }
  | { kind: "run"; pool: number; id: number; call: JobCall }
  | { kind: "cancel"; id: number }
  | { kind: "close"; pool: number }
  | { kind: "ping" }
  | { kind: "stop" };

/** To rank 0. */
export type Reply =
  | { kind: "hello"; version: string; placement: Placement }
  | { kind: "progress"; id: number; progress: Progress }
  | { kind: "done"; id: number; outcome: JobOutcome }
  | { kind: "pong" }
  | { kind: "leaving"; reason: string }
  | { kind: "stopped" };

/** Not every launcher ends a job when one of its ranks dies, so the ranks watch each other. */
export interface Patience {
  readonly pingMs: number;
  /** Ticks are counted, not time, so that a suspended job is not taken for dead when it resumes. */
  readonly pingsMissedByServer: number;
  /** Far more, since rank 0 sends no ping while it sums over k or writes the archive. */
  readonly pingsMissedByRoot: number;
  /** For the other ranks to stop, when rank 0 exits. */
  readonly stopMs: number;
}

export const PATIENCE: Patience = {
  pingMs: 5000,
  pingsMissedByServer: 24,
  pingsMissedByRoot: 720,
  stopMs: 20_000,
};
