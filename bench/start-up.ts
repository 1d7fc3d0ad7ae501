import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { builtFile } from "../src/runtime/package-files.js";
import { type Measurement, timed } from "./benchmark.js";

const REPEATS = 9;
const TARGET_SECONDS = 0.3;

async function medianSeconds(args: readonly string[]): Promise<number> {
  const times: number[] = [];
  for (let repeat = 0; repeat < REPEATS; repeat++) {
    times.push((await timed(() => execFileSync(process.execPath, args))).seconds);
  }
  return times.sort((a, b) => a - b)[REPEATS >> 1];
}

export default async function* startUp(): AsyncGenerator<Measurement> {
  yield { name: "node alone", seconds: await medianSeconds(["--eval", ""]) };
  const seconds = await medianSeconds([fileURLToPath(builtFile("cli/main.js")), "--help"]);
  const note = `under ${TARGET_SECONDS} s`;
  yield { name: "forkdmft --help", seconds, note, pass: seconds < TARGET_SECONDS };
}
