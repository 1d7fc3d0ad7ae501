// A divided program in the workspace, where every thread of a team can read it.

import { PADDING } from "../lapack.js";
import type { Slice } from "../product-slices.js";
import { INSTRUCTION_LENGTH } from "../program.js";
import { RESERVED_DOUBLES, type WasmWorkspace } from "../workspace.js";
import type { DividedProgram } from "./divide-program.js";

/** Addresses count doubles. */
export interface TaskList {
  readonly isComplex: boolean;
  readonly count: number;
  /** For each task some integers: the address of its instructions, their number, its `after`, and its slice. */
  readonly table: number;
  /** The room of the first helper, for what the kernels reserve and for their scratch. The others follow. */
  readonly rooms: number;
  readonly roomLength: number;
}

/** The threads that run one job's large programs. */
export interface Team {
  /** How many may work at this moment, with the calling one. */
  size(): number;
  /** Returns when all tasks are done. */
  work(list: TaskList, size: number): void;
}

/** The part of a back end that runs tasks. */
export interface TaskRunner {
  readonly workspace: WasmWorkspace;
  runRange(isComplex: boolean, program: number, start: number, end: number, base: number): void;
  runSlice(isComplex: boolean, program: number, count: number, slice: Slice): void;
}

export const TASK_LENGTH = 6;

/** Allocates all that a team of this size needs. */
export function listTasks(
  workspace: WasmWorkspace,
  divided: DividedProgram,
  { isComplex, size }: { readonly isComplex: boolean; readonly size: number },
): TaskList {
  const { instructions, tasks, spareFields, spareElements, largestSlice } = divided;
  const width = isComplex ? 2 : 1;
  const roomLength = RESERVED_DOUBLES + 2 * (largestSlice + PADDING);
  const rooms = workspace.allocate((size - 1) * roomLength);
  const spare = workspace.allocate(width * spareElements) / width;
  const program = workspace.allocate(instructions.length / 2);
  const table = workspace.allocate((TASK_LENGTH * tasks.length) / 2);
  // The memory must not grow while the helpers are in it.
  workspace.scratch(roomLength);
  const { integers } = workspace;
  integers.set(instructions, 2 * program);
  for (const field of spareFields) integers[2 * program + field] += spare;
  let at = 2 * table;
  for (const { start, count, after, slice } of tasks) {
    integers[at++] = program + (start * INSTRUCTION_LENGTH) / 2;
    integers[at++] = count;
    integers[at++] = after;
    integers[at++] = Number(slice?.isOfLeft ?? false);
    integers[at++] = slice?.first ?? 0;
    integers[at++] = slice?.end ?? 0;
  }
  return { isComplex, count: tasks.length, table, rooms, roomLength };
}

/** How many tasks must be done before this one begins. */
export function tasksBefore({ workspace }: TaskRunner, { table }: TaskList, task: number): number {
  return workspace.integers[2 * table + TASK_LENGTH * task + 2];
}

export function runTask(runner: TaskRunner, { isComplex, table }: TaskList, task: number): void {
  const { integers } = runner.workspace;
  const at = 2 * table + TASK_LENGTH * task;
  const slice = {
    isOfLeft: integers[at + 3] === 1,
    first: integers[at + 4],
    end: integers[at + 5],
  };
  if (slice.end > 0) runner.runSlice(isComplex, integers[at], integers[at + 1], slice);
  else runner.runRange(isComplex, integers[at], 0, integers[at + 1], 0);
}
