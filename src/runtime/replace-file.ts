import {
  closeSync,
  existsSync,
  fsyncSync,
  lstatSync,
  openSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
} from "node:fs";
import { dirname, resolve } from "node:path";
import { ForkdmftError, InputError } from "./errors.js";
import { systemErrorCode } from "./text-file.js";

/** The most symbolic links in a row that Linux follows. */
const MAX_LINKS = 40;

/** The file behind a symbolic link, which is the one to replace or to lock. It need not exist yet. */
export function realFile(path: string): string {
  if (existsSync(path)) return realpathSync(path);
  let target = path;
  for (let links = 0; links < MAX_LINKS && existsSync(dirname(target)); links++) {
    const folder = realpathSync(dirname(target));
    if (!isLink(target)) break;
    target = resolve(folder, readlinkSync(target));
  }
  return target;
}

function isLink(path: string): boolean {
  try {
    return lstatSync(path).isSymbolicLink();
  } catch {
    return false;
  }
}

/** Whether anything would be lost by replacing what lies at a path. */
export function holdsData(path: string): boolean {
  if (!existsSync(path)) return false;
  const status = statSync(path);
  return !status.isFile() || status.size > 0;
}

/** Lends a free name beside a file. If `use` fails, its draft is removed. */
export function withDraft(path: string, use: (draft: string, target: string) => void): void {
  const target = realFile(path);
  const draft = `${target}.forkdmft-draft`;
  try {
    // What a killed run left is unlinked, and not written through.
    rmSync(draft, { force: true });
    use(draft, target);
  } catch (cause) {
    if (existsSync(draft)) rmSync(draft, { force: true });
    if (cause instanceof TypeError || cause instanceof InputError) throw cause;
    const problem = `${path} could not be written (${systemErrorCode(cause) ?? "write error"})`;
    const remedy = "Check that its folder is there, with free space and quota, and run again";
    throw new ForkdmftError(`${problem}, and is left as it was. ${remedy}.`, { cause });
  }
}

/** Replaces a file in one step by the draft that `write` makes, or else leaves it as it was. */
export function replaceFile(path: string, write: (draft: string) => void): void {
  withDraft(path, (draft, target) => {
    write(draft);
    const descriptor = openSync(draft, "r+");
    try {
      fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    renameSync(draft, target);
  });
}
