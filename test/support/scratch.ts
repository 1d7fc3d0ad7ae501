import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";

/** A folder that is removed after the enclosing suite. Call it outside of any test. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "forkdmft-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return {
    folder,
    path: (name: string) => join(folder, name),
    write(name: string, contents: string | Uint8Array) {
      writeFileSync(join(folder, name), contents);
      return join(folder, name);
    },
  };
}
