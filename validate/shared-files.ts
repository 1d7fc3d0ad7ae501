import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { packageFile } from "../src/runtime/package-files.js";

/** A path inside the repository. */
export function repositoryFile(path: string): string {
  return fileURLToPath(packageFile(path));
}

/**
 * A path in the collection of reference data that is too large or not ours to keep in the
 * repository. It lies in `$FORKDMFT_SHARED`, or else in `shared` beside the checkout.
 */
export function sharedFile(path: string): string {
  return resolve(process.env.FORKDMFT_SHARED ?? repositoryFile("../shared"), path);
}
