import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { builtFile } from "../../src/runtime/package-files.js";

export const MAIN = fileURLToPath(builtFile("cli/main.js"));

export type Finished = { status: number | null; stdout: string; stderr: string };

/** Starts a program. `finished` gives its exit status and all that it printed. */
export function start(command: string, args: readonly string[], cwd: string, env = process.env) {
  const child = spawn(command, args, { cwd, env, stdio: ["ignore", "pipe", "pipe"] });
  const printed = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream].setEncoding("utf8").on("data", (text) => {
      printed[stream] += text;
    });
  }
  const finished = once(child, "close").then(([status]) => ({ status, ...printed }));
  /** Resolves once standard error has matched, and fails if the program ends first. */
  const printing = (pattern: RegExp) =>
    new Promise<void>((resolve, reject) => {
      const look = () => pattern.test(printed.stderr) && resolve();
      child.stderr.on("data", look);
      look();
      finished.then(() => reject(new Error(`${pattern} was never printed:\n${printed.stderr}`)));
    });
  return { child, finished, printing };
}

/** Starts the built command. The words of `line` are its arguments. */
export function startForkdmft(line: string, cwd: string) {
  return start(process.execPath, [MAIN, ...line.split(" ").filter(Boolean)], cwd);
}

export function forkdmft(line: string, cwd: string) {
  return startForkdmft(line, cwd).finished;
}
