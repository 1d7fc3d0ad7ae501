import { availableParallelism, totalmem } from "node:os";
import { BACKEND_NAMES, type BackendName, selectBackend } from "../linalg/backends.js";
import { InputError } from "../runtime/errors.js";
import { defineJob, type Executor } from "../runtime/executor.js";
import { threadExecutor } from "../runtime/thread-executor.js";

const MAX_THREADS = 1024;

export interface ComputeOptions {
  /** Worker threads. Default: the cores that this process may use. */
  readonly threads?: number;
  /** Default "auto": the fastest that is installed. */
  readonly backend?: BackendName;
}

/** Worker threads that compute on one back end. */
export interface Workers extends Executor {
  /** The name of the back end that was chosen. */
  readonly backend: string;
}

/** The back end that a user typed. */
export function backendNamed(given = "auto"): BackendName {
  const name = BACKEND_NAMES.find((known) => known === given.toLowerCase());
  if (name) return name;
  const problem = `this version has no back end "${given}"`;
  throw new InputError("--backend", problem, `Choose one of ${BACKEND_NAMES.join(", ")}`);
}

/** Selects a back end for this thread, and starts workers that use the same. */
export async function startWorkers(options: ComputeOptions = {}): Promise<Workers> {
  const { threads = availableParallelism(), backend = "auto" } = options;
  if (!Number.isInteger(threads) || threads < 1 || threads > MAX_THREADS) {
    throw new InputError(
      "threads",
      `is ${threads}`,
      `Give a whole number from 1 to ${MAX_THREADS}`,
    );
  }
  const { name } = await selectBackend(backend);
  const job = defineJob<BackendName, unknown>("linalg/backends.js", "selectBackend");
  return { ...threadExecutor({ threads, setup: { job, input: backend } }), backend: name };
}

/** The machine's memory in bytes, or the share that a container or a batch system grants. */
export function memoryLimit(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
}
