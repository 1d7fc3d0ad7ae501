import { closeSync, openSync, readSync, unlinkSync, writeSync } from "node:fs";

const CHUNK_BYTES = 2 ** 20;

/** A file that stays on its disk but has lost its name, so that a killed run leaves nothing behind. */
export class UnnamedFile {
  readonly #descriptor: number;

  /** Takes the file at `path` away from there. */
  constructor(path: string) {
    this.#descriptor = openSync(path, "r");
    unlinkSync(path);
  }

  copyTo(path: string): void {
    const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
    const target = openSync(path, "wx");
    try {
      for (let position = 0; ; ) {
        const length = readSync(this.#descriptor, chunk, 0, CHUNK_BYTES, position);
        if (length === 0) return;
        position += writeSync(target, chunk, 0, length, position);
      }
    } finally {
      closeSync(target);
    }
  }

  close(): void {
    closeSync(this.#descriptor);
  }
}
