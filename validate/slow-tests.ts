import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { packageFile } from "../src/runtime/package-files.js";
import { holds, type Row } from "./check.js";

/** The tests that `npm test` leaves out for their length. */
export default function slowTests(): Row[] {
  const runner = fileURLToPath(packageFile("node_modules/vitest/vitest.mjs"));
  const { status } = spawnSync(
    process.execPath,
    [runner, "run", "--project", "unit*", "--tags-filter", "slow"],
    { cwd: packageFile(""), stdio: ["ignore", process.stderr, process.stderr] },
  );
  return [holds("tests", "the tests tagged slow pass", status === 0, `exit status ${status}`)];
}
