import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { repositoryFile } from "../validate/shared-files.js";

/**
 * Runs a script of `bench/peers` on one core, and reads the JSON on the last line that it prints.
 * Returns nothing if it fails, as it does where its peer is not installed.
 */
export function runPython<Output>(
  script: string,
  scriptArguments: readonly string[],
  python = "/usr/bin/python3",
): Output | undefined {
  const path = repositoryFile(`bench/peers/${script}`);
  const { status, stdout } = spawnSync(python, [path, ...scriptArguments], {
    encoding: "utf8",
    env: { ...process.env, OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1" },
    maxBuffer: 2 ** 28,
  });
  const last = stdout?.split("\n").findLast((line) => line.startsWith("{"));
  return status === 0 && last ? JSON.parse(last) : undefined;
}

/** Hands arrays to a script as the files of a folder, which is its first argument. */
export function runPythonOn<Output>(
  script: string,
  arrays: Readonly<Record<string, Float64Array | Int32Array>>,
  scriptArguments: readonly string[] = [],
): Output | undefined {
  const folder = mkdtempSync(join(tmpdir(), "forkdmft-"));
  try {
    for (const [name, array] of Object.entries(arrays)) writeFileSync(join(folder, name), array);
    return runPython(script, [folder, ...scriptArguments]);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
