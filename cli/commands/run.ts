import { stringify } from "smol-toml";
import { duration, figureEntries, formatEntries, gigabytes } from "../../src/report/format.js";
import { writeReport } from "../../src/report/write.js";
import { CancelledError, ForkdmftError } from "../../src/runtime/errors.js";
import { backendNamed } from "../../src/tasks/compute.js";
import {
  previewRun,
  type RunOptions,
  type RunPreview,
  type RunResult,
  runInput,
} from "../../src/tasks/run.js";
import { limitOptimizer } from "../compiler-budget.js";
import { ExitStatus, printable } from "../exit.js";
import { Display } from "../progress.js";
import { stopSignal } from "../stopping.js";

interface RunArguments extends Omit<RunOptions, "archive" | "backend"> {
  readonly file: string;
  readonly output?: string;
  readonly backend?: string;
  readonly json?: boolean;
  readonly dryRun?: boolean;
  readonly timeLimit?: string;
  readonly report: boolean;
}

function openingLine(preview: RunPreview): string {
  const { task, archive, backend, threads, ranks, detail, resumedIterations } = preview;
  const resumed = resumedIterations > 0 ? `, resumed after iteration ${resumedIterations}` : "";
  const replaced = preview.replaced ? `, replacing ${preview.replaced}` : "";
  const workers = `${threads} ${threads === 1 ? "thread" : "threads"}${ranks ? ` of ${ranks} MPI ranks` : ""}`;
  return `Task ${task} on ${workers} with the ${backend} back end${detail ? ` (${detail})` : ""}, into ${archive}${resumed}${replaced}`;
}

export function previewText(preview: RunPreview): string {
  const { estimate } = preview;
  const cost = estimate
    ? `Rough estimate: ${duration(estimate.seconds)} of time, ${gigabytes(estimate.bytes)} of memory`
    : "This solver gives no estimate of time and memory";
  const comments = [openingLine(preview), ...(preview.notes ?? []), cost];
  return [stringify(preview.input), ...comments.map((line) => `# ${line}`)].join("\n");
}

/** The numbers are safe by now, so a report that cannot be written is only a warning. */
async function tryReport(archive: string, display: Display): Promise<string | undefined> {
  try {
    return await writeReport([archive]);
  } catch (error) {
    if (!(error instanceof ForkdmftError)) throw error;
    display.warn([`No report was written. ${error.message}`]);
    return undefined;
  }
}

async function runWithDisplay(
  file: string,
  options: RunOptions,
  signal: AbortSignal,
  display: Display,
): Promise<RunResult> {
  try {
    return await runInput(file, options, {
      signal,
      onStart(preview): void {
        limitOptimizer((preview.input.solver as { name?: string } | undefined)?.name);
        display.line(openingLine(preview));
        for (const note of preview.notes ?? []) display.line(note);
        display.warn(preview.warnings);
      },
      onProgress: (progress) => display.progress(progress),
      onIteration: (summary) => display.iteration(summary),
    });
  } catch (error) {
    if (!(error instanceof CancelledError)) throw error;
    throw new CancelledError("The run was stopped before it had anything to save.");
  } finally {
    display.clear();
  }
}

export async function run(args: RunArguments): Promise<void> {
  const options = { ...args, archive: args.output, backend: backendNamed(args.backend) };
  const display = new Display();
  if (args.dryRun) {
    const preview = await previewRun(args.file, options);
    display.warn(preview.warnings);
    console.log(args.json ? JSON.stringify(preview) : printable(previewText(preview)));
    return;
  }

  const signal = stopSignal((reason) => display.line(`Stopping: ${reason}.`), args.timeLimit);
  const result = await runWithDisplay(args.file, options, signal, display);
  display.warn(result.warnings);
  const wantsReport = args.report && !signal.aborted;
  const report = wantsReport ? await tryReport(result.archive, display) : undefined;
  const verdict = result.verdict ?? (result.converged ? "Done." : "Not converged.");
  const places = `Results are in ${result.archive}${report ? `, and plots in ${report}` : ""}`;
  if (args.json) {
    display.line(`${verdict}\n${places}`);
    console.log(JSON.stringify({ ...result, report }));
  } else {
    console.log(printable(`\n${formatEntries(figureEntries(result))}\n\n${verdict}\n${places}`));
  }
  if (!result.converged) process.exitCode = ExitStatus.notConverged;
}
