import { MessageChannel, receiveMessageOnPort } from "node:worker_threads";
import { Piscina } from "piscina";
import { addressLimit, defaultThreads, grantedCores } from "./address-space.js";
import { CoreShare } from "./core-share.js";
import { ForkdmftError, throwIfAborted } from "./errors.js";
import type { Executor, Hooks, Job, Progress } from "./executor.js";
import { type JobCall, type JobOutcome, unpackError } from "./job-messages.js";
import { builtFile } from "./package-files.js";
import type { WorkerRequest } from "./worker.js";

export interface ThreadOptions<SetupInput> {
  /** Defaults to the cores that this process may use. */
  readonly threads?: number;
  /** Runs once in each worker, before its first job. */
  readonly setup?: JobCall<SetupInput>;
}

/** Tensor sweeps make many short-lived arrays, which are cheapest to collect while young. */
const YOUNG_GENERATION_MB = 48;
/** For compiled code, where addresses are limited. */
const CODE_RANGE_MB = 64;

function lostWorker(cause: unknown): ForkdmftError {
  const reason = cause instanceof Error ? cause.message : String(cause);
  const remedy = "If memory ran out, use fewer threads or a lower accuracy";
  return new ForkdmftError(`A worker thread failed (${reason}). ${remedy}.`, { cause });
}

/** Runs jobs on worker threads, which start on demand and never keep an idle process alive. */
export function threadExecutor<SetupInput>(options: ThreadOptions<SetupInput> = {}): Executor {
  const threads = options.threads ?? defaultThreads();
  // Helpers need a shared memory, for which a limit on addresses may leave no room.
  const cores = Number.isFinite(addressLimit()) ? 1 : Math.min(threads, grantedCores());
  const share = new CoreShare(cores);
  const pool = new Piscina<WorkerRequest, JobOutcome>({
    filename: builtFile("src/runtime/worker.js").href,
    workerData: share.workerData,
    minThreads: 0,
    maxThreads: threads,
    idleTimeout: Number.POSITIVE_INFINITY,
    atomics: "disabled",
    recordTiming: false,
    resourceLimits: {
      maxYoungGenerationSizeMb: YOUNG_GENERATION_MB,
      ...(Number.isFinite(addressLimit()) && { codeRangeSizeMb: CODE_RANGE_MB }),
    },
    // A worker that inherits this flag of `node --eval` refuses to load any file.
    execArgv: process.execArgv.some((flag) => flag.startsWith("--input-type")) ? [] : undefined,
  });
  // A worker that fails between jobs is replaced, and no result depends on it.
  pool.on("error", () => undefined);

  async function run<Input, Output>(
    job: Job<Input, Output>,
    input: Input,
    { signal, onProgress }: Hooks = {},
  ): Promise<Output> {
    throwIfAborted(signal);
    const { port1: reports, port2: progressPort } = new MessageChannel();
    reports.on("message", (progress: Progress) => onProgress?.(progress));
    const request = { job, input, setup: options.setup, progressPort } as WorkerRequest;
    let outcome: JobOutcome;
    share.count(1);
    try {
      // A signal of its own, since Node warns when a dozen jobs listen to the same one.
      const own = signal && AbortSignal.any([signal]);
      outcome = await pool.run(request, { signal: own, transferList: [progressPort] });
      for (let late = receiveMessageOnPort(reports); late; late = receiveMessageOnPort(reports)) {
        onProgress?.(late.message);
      }
    } catch (cause) {
      throwIfAborted(signal);
      throw lostWorker(cause);
    } finally {
      share.count(-1);
      reports.close();
    }
    if ("error" in outcome) throw unpackError(outcome.error);
    return outcome.output as Output;
  }

  return { concurrency: threads, run, close: () => pool.destroy() };
}
