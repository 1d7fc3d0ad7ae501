// CT-HYB on two MPI ranks against one process: the same chains and cycles, so the same result.
// Times are those of the whole command, with the launcher and the start-up.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { builtFile } from "../src/runtime/package-files.js";
import { LAUNCHERS, launchArguments } from "../validate/mpi-launchers.js";
import { exactReference } from "../validate/problems/exact-references.js";
import { type Measurement, timed } from "./benchmark.js";

/** Enough for the start-up and the final analysis, which are serial, to take a few per cent. */
const CYCLES = 2 ** 19;
const TARGET = 1.8;

const { inputFile, answer } = exactReference("two-orbital-density-beta20");

async function measure(
  name: string,
  command: string,
  args: string[],
  env = process.env,
): Promise<Measurement> {
  const { result, seconds } = await timed(() =>
    spawnSync(command, args, { env, encoding: "utf8" }),
  );
  if (result.status !== 0) throw new Error(`${name} failed: ${result.stderr}`);
  const occupations: number[] = JSON.parse(result.stdout).occupations;
  const errors = occupations.map((value, orbital) => Math.abs(value - answer.occupations[orbital]));
  return { name: `CT-HYB, ${name}`, seconds, error: Math.max(...errors) };
}

export default async function* mpi(): AsyncIterable<Measurement> {
  const installed = LAUNCHERS.filter(
    ({ command }) => spawnSync(command, ["--version"]).status === 0,
  );
  if (installed.length === 0) throw new Error('No MPI was found: "apt install openmpi-bin mpich"');
  const folder = mkdtempSync(join(tmpdir(), "forkdmft-"));
  const script = [
    ...[fileURLToPath(builtFile("cli/main.js")), "run", fileURLToPath(inputFile)],
    ...["-o", join(folder, "run.h5"), "--fresh", "--json", "--no-report", "--threads", "1"],
    ...["--set", `solver.cycles=${CYCLES}`, "--set", "solver.target_error=0.1"],
  ];
  try {
    const alone = await measure("one process", process.execPath, script);
    yield alone;
    for (const launcher of installed) {
      const { name, command, env } = launcher;
      const pair = await measure(
        `two ranks of ${name}`,
        command,
        launchArguments(launcher, 2, script),
        env,
      );
      const ratio = alone.seconds / pair.seconds;
      yield { ...pair, ratio, pass: ratio >= TARGET && pair.error === alone.error };
    }
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
