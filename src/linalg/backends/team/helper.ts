// The entry point of a helper thread. It runs tasks in the workspace of the thread that started it.

import { workerData } from "node:worker_threads";
import { BlasBackend } from "../blas-backend.js";
import { loadBlasLibrary } from "../blas-library.js";
import { WasmBackend } from "../wasm-backend.js";
import { instantiateKernels } from "../wasm-module.js";
import { WasmWorkspace } from "../workspace.js";
import { TaskBoard } from "./task-board.js";
import { TASK_LENGTH, type TaskList } from "./task-list.js";
import { Call, type HelperData, IDLE_MILLISECONDS } from "./thread-team.js";

const { memory, board, call, member, blas } = workerData as HelperData;
const workspace = new WasmWorkspace(memory);
const kernels = instantiateKernels(workspace);
const backend = blas
  ? new BlasBackend(workspace, kernels, await loadBlasLibrary(blas))
  : new WasmBackend(workspace, kernels);
const tasks = new TaskBoard(board);

function enterRoom({ table, count, rooms, roomLength }: TaskList): void {
  workspace.moveInto(rooms + (member - 1) * roomLength, table + (TASK_LENGTH * count) / 2);
  kernels.moveReserved(workspace.reserved);
}

do {
  Atomics.store(call, 0, Call.none);
  tasks.takeTasks(backend, member, enterRoom);
  Atomics.wait(call, 0, Call.none, IDLE_MILLISECONDS);
} while (Atomics.compareExchange(call, 0, Call.none, Call.retired) !== Call.none);
