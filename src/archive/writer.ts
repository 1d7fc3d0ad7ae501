import { packageVersion } from "../runtime/package-files.js";
import { replaceFile, withDraft } from "../runtime/replace-file.js";
import { type Archive, FORMAT_VERSION, iterationPath } from "./archive.js";
import {
  childGroup,
  createGroup,
  type EntryIndex,
  type Hdf5File,
  openHdf5,
  startHdf5,
  writeScalar,
} from "./hdf5.js";
import { sign } from "./ownership.js";
import { UnnamedFile } from "./unnamed-file.js";
import { type StoredGroup, withObjectsOf, writeEntries } from "./values.js";

/** The part of an archive that only grows: an HDF5 file with the iterations alone. */
interface History {
  readonly file: UnnamedFile;
  readonly count: number;
  readonly index: EntryIndex;
}

/** The entries of the root that the writer adds to those it is given. */
export const WRITER_ENTRIES = [
  "forkdmft_format",
  "forkdmft_version",
  "iteration_count",
  "iterations",
];

function edit(path: string, mode: "a" | "w", change: (file: Hdf5File) => void): void {
  const file = openHdf5(path, mode);
  try {
    change(file);
  } finally {
    file.close();
  }
}

function* iterationsOf(archive: Archive): Generator<StoredGroup> {
  for (let iteration = 1; iteration <= archive.iterationCount; iteration++)
    yield archive.readOnce<StoredGroup>(iterationPath(iteration));
}

/**
 * Keeps an archive up to date. HDF5 files do not survive an interrupted write, so each save builds
 * a new file beside the archive and renames it. Earlier iterations are copied from disk to disk.
 */
export class ArchiveWriter {
  #history: History | undefined;
  /** Iterations that `#history` does not hold yet. */
  #pending: StoredGroup[] = [];

  private constructor(readonly path: string) {}

  /** Keeps the iterations of `earlier`. The archive does not change before the first `save`. */
  static async create(path: string, earlier?: Archive): Promise<ArchiveWriter> {
    await startHdf5();
    const writer = new ArchiveWriter(path);
    if (earlier) withDraft(path, (draft) => writer.#extendHistory(draft, iterationsOf(earlier)));
    return writer;
  }

  get iterationCount(): number {
    return (this.#history?.count ?? 0) + this.#pending.length;
  }

  /** The next `save` writes it. */
  addIteration(iteration: StoredGroup): void {
    this.#pending.push(iteration);
  }

  /** Replaces the archive by one with all iterations so far, and `entries` at its root. */
  save(entries: StoredGroup): void {
    replaceFile(this.path, (draft) => {
      const history =
        this.#history && this.#pending.length === 0
          ? this.#history
          : this.#extendHistory(draft, this.#pending);
      // The results at the root are mostly those of the iteration that was just added.
      const index = withObjectsOf(
        history.index,
        `/${iterationPath(history.count)}`,
        this.#pending.at(-1) ?? {},
      );
      this.#pending = [];
      history.file.copyTo(draft);
      edit(draft, "a", (file) => {
        writeScalar(file, "forkdmft_format", "int64", FORMAT_VERSION);
        writeScalar(file, "forkdmft_version", "string", packageVersion());
        writeScalar(file, "iteration_count", "int64", history.count);
        writeEntries(file, entries, index);
      });
    });
  }

  /** Frees the disk space of the history, after the last `save`. */
  close(): void {
    this.#history?.file.close();
  }

  #extendHistory(draft: string, iterations: Iterable<StoredGroup>): History {
    const earlier = this.#history;
    if (earlier) {
      earlier.file.copyTo(draft);
    } else {
      edit(draft, "w", (file) => {
        sign(file, "archive");
        createGroup(file, "iterations");
      });
    }
    const index = new Map(earlier?.index);
    let count = earlier?.count ?? 0;
    edit(draft, "a", (file) => {
      for (const iteration of iterations) {
        writeEntries(childGroup(file, "iterations"), { [`it_${++count}`]: iteration }, index);
      }
    });
    this.#history = { file: new UnnamedFile(draft), count, index };
    earlier?.file.close();
    return this.#history;
  }
}
