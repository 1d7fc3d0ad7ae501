import { type Archive, withArchive } from "../archive/archive.js";
import { pack } from "../archive/packed.js";
import type { StoredGroup } from "../archive/values.js";
import { ArchiveWriter } from "../archive/writer.js";
import { InputError } from "../runtime/errors.js";
import type { PlainData } from "../runtime/executor.js";
import { type LoadedInput, resolvedInput } from "./load-input.js";
import { type Figures, type Plan, type Snapshot, type Summary, statusOf } from "./task.js";

/** Checkpoints reach the disk at most this often. */
const CHECKPOINT_INTERVAL_MS = 20_000;

/** The entries of an archive's root that a save replaces, apart from the checkpoint. */
export const ENTRIES = [
  "task",
  "input",
  "input_text",
  "physics",
  "run",
  "summary",
  "results",
  "resume",
];

/** Refuses to go on with an archive of another problem. */
export function checkSamePhysics(archive: Archive, input: LoadedInput): void {
  const before: Plan["physics"] = { task: archive.task, ...archive.read<object>("physics") };
  const now: Plan["physics"] = { task: input.task, ...input.plan.physics };
  const key = Object.keys({ ...before, ...now }).find((name) => before[name] !== now[name]);
  if (key === undefined) return;
  const [was, is] = [before[key] ?? "not set", now[key] ?? "not set"];
  const problem = `the archive holds another problem (${key} was ${was}, and is now ${is})`;
  const remedy = "Name a new archive with -o, or replace this one with --fresh";
  throw new InputError(archive.path, problem, remedy);
}

/** Turns the snapshots and checkpoints of one run into saves of its archive. */
export class Recorder {
  /** What an earlier run left to go on from. */
  state?: PlainData;
  checkpoint?: PlainData;
  /** What the archive holds, or is to hold at the next save. */
  #entries: StoredGroup;
  #unsavedCheckpoint?: PlainData;
  #lastSave = performance.now();
  #isOnDisk = false;

  private constructor(
    private readonly writer: ArchiveWriter,
    private readonly input: LoadedInput,
    private readonly run: Figures,
  ) {
    this.#entries = this.#header();
  }

  /** @param run the back end, threads and seed, the files that the run reads, and the plan's notes */
  static async open(
    path: string,
    input: LoadedInput,
    run: Figures,
    isResumed: boolean,
  ): Promise<Recorder> {
    if (!isResumed) return new Recorder(await ArchiveWriter.create(path), input, run);
    return withArchive(path, async (earlier) => {
      checkSamePhysics(earlier, input);
      const [state, checkpoint] = [earlier.readPacked("resume"), earlier.readPacked("checkpoint")];
      // Until there is a new result, the old one stays together with the input that gave it.
      const kept = ENTRIES.map((name) => [name, earlier.readIfPresent(name)]);
      const recorder = new Recorder(await ArchiveWriter.create(path, earlier), input, run);
      recorder.state = state;
      recorder.checkpoint = checkpoint;
      recorder.#isOnDisk = true;
      recorder.#entries = Object.fromEntries(kept);
      return recorder;
    });
  }

  get iterationCount(): number {
    return this.writer.iterationCount;
  }

  /** Whether the archive holds anything to resume. */
  get isOnDisk(): boolean {
    return this.#isOnDisk;
  }

  /** That of the last snapshot, of this run or an earlier one. */
  get summary(): Summary | undefined {
    return this.#entries.summary as Summary | undefined;
  }

  #header(settings?: Snapshot["settings"]): StoredGroup {
    const { task, text, plan } = this.input;
    const input = resolvedInput(this.input, settings);
    return { task, input, input_text: text, physics: plan.physics, run: this.run };
  }

  saveIteration(snapshot: Snapshot): void {
    const { summary, results, settings } = snapshot;
    this.writer.addIteration({ ...results, summary, settings });
    // Only the final snapshot can say that the run as a whole has converged.
    const verdict = "The run had not finished when this was saved; run it again to resume.";
    this.save({
      ...snapshot,
      summary: { ...summary, converged: false, status: "stopped", verdict },
    });
  }

  save({ summary, results, settings, state }: Snapshot): void {
    const judged = { ...summary, status: statusOf(summary) };
    this.#entries = { ...this.#header(settings), summary: judged, results, resume: pack(state) };
    this.#write(undefined);
  }

  offerCheckpoint(state: PlainData): void {
    this.#unsavedCheckpoint = state;
    if (performance.now() - this.#lastSave > CHECKPOINT_INTERVAL_MS) this.saveCheckpoint();
  }

  /** Saves the last checkpoint that was offered, unless the archive has something newer. */
  saveCheckpoint(): void {
    if (this.#unsavedCheckpoint !== undefined) this.#write(this.#unsavedCheckpoint);
  }

  close(): void {
    this.writer.close();
  }

  #write(checkpoint: PlainData | undefined): void {
    this.#unsavedCheckpoint = undefined;
    const packed = checkpoint === undefined ? undefined : pack(checkpoint);
    this.writer.save({ ...this.#entries, checkpoint: packed });
    this.#isOnDisk = true;
    this.#lastSave = performance.now();
  }
}
