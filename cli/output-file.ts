import { existsSync, statSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { isHdf5File } from "../src/archive/archive.js";
import { InputError } from "../src/runtime/errors.js";
import { replaceFile } from "../src/runtime/replace-file.js";

/** Writes the file that `-o` names, unless that would destroy an archive or an input. */
export function writeOutput(path: string, contents: string | Uint8Array): void {
  if (!existsSync(dirname(path))) {
    throw new InputError(path, "its folder does not exist", "Make it, or name another with -o");
  }
  if (existsSync(path)) {
    const status = statSync(path);
    // A pipe or a device, such as /dev/stdout, is written to and never replaced.
    if (!status.isFile() && !status.isDirectory()) {
      writeFileSync(path, contents);
      return;
    }
    if (isHdf5File(path) || /\.toml$/i.test(path)) {
      throw new InputError(path, "this is an archive or an input", "Name another file with -o");
    }
  }
  replaceFile(path, (draft) => writeFileSync(draft, contents));
}
