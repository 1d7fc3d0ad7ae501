import type { MessagePort } from "node:worker_threads";
import type { JobContext } from "./executor.js";
import { loadJob } from "./inline-executor.js";
import { type JobCall, type JobOutcome, packError } from "./job-messages.js";

export interface WorkerRequest extends JobCall {
  readonly setup?: JobCall;
  readonly progressPort: MessagePort;
}

let isSetUp = false;

/** The entry point of a worker thread: runs one job. */
export default async function serve(request: WorkerRequest): Promise<JobOutcome> {
  const { setup, job, input, progressPort } = request;
  const context: JobContext = { report: (progress) => progressPort.postMessage(progress) };
  try {
    if (setup && !isSetUp) await (await loadJob(setup.job))(setup.input, context);
    isSetUp = true;
    return { output: await (await loadJob(job))(input, context) };
  } catch (error) {
    return { error: packError(error) };
  } finally {
    progressPort.close();
  }
}
