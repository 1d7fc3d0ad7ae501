import {
  closeSync,
  existsSync,
  fsyncSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
} from "node:fs";
import { ForkdmftError } from "./errors.js";
import { systemErrorCode } from "./text-file.js";

/** The file behind a symbolic link, which is the one to replace or to lock. */
export function realFile(path: string): string {
  return existsSync(path) ? realpathSync(path) : path;
}

/** Replaces a file in one step by the draft that `write` makes, or else leaves it as it was. */
export function replaceFile(path: string, write: (draft: string) => void): void {
  const target = realFile(path);
  const draft = `${target}.tmp`;
  try {
    write(draft);
    const descriptor = openSync(draft, "r+");
    try {
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    renameSync(draft, target);
  } catch (cause) {
    rmSync(draft, { force: true });
    if (cause instanceof TypeError) throw cause;
    const problem = `${path} could not be written (${systemErrorCode(cause) ?? "write error"})`;
    const remedy = "Check that its folder is there, with free space and quota, and run again";
    throw new ForkdmftError(`${problem}, and is left as it was. ${remedy}.`, { cause });
  }
}
