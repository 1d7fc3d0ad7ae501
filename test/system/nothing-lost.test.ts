import { existsSync, readdirSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { beforeAll, expect, test } from "vitest";
import { withArchive } from "../../src/archive/archive.js";
import { type RunResult, readQuantity, runInput } from "../../src/index.js";
import { Random } from "../../src/runtime/random.js";
import { forkdmft, MAIN, start, startForkdmft } from "../support/command.js";
import { BETHE, DOT } from "../support/inputs.js";
import { scratchFolder } from "../support/scratch.js";

const scratch = scratchFolder();
const { folder } = scratch;
// Linear mixing gives several cycles, and with so small a bath the saves take much of their time.
const input = scratch.write(
  "job.toml",
  `${BETHE}\n[dmft]\ntolerance = 3e-3\nmixing = "linear"\nmixing_factor = 0.8\n`,
);
const RUN = "run job.toml --no-report --threads 1";
const FIRST_CYCLE = /\n +1 +standard/;

let whole: RunResult;
let loopMilliseconds: number;
beforeAll(async () => {
  const run = startForkdmft(`${RUN} --json`, folder);
  await run.printing(/^Task/);
  const started = performance.now();
  whole = JSON.parse((await run.finished).stdout);
  loopMilliseconds = performance.now() - started;
});

/** Returns how many cycles the archive held. */
async function expectResumesToSameAnswer(name: string) {
  const archive = scratch.path(name);
  const cycles = existsSync(archive)
    ? await withArchive(archive, (open) => open.iterationCount)
    : 0;
  if (cycles > 0) await readQuantity(archive, "spectrum");
  const { converged, iterations, z } = await runInput(input, { archive, threads: 1 });
  expect([converged, iterations, z[0]]).toEqual([
    true,
    whole.iterations,
    expect.closeTo(whole.z[0], 8),
  ]);
  expect(readdirSync(folder).filter((file) => file.startsWith(name))).toEqual([name]);
  return cycles;
}

test("a run that is killed at any of 20 moments resumes to the same answer", async () => {
  const random = new Random(7);
  const cycles = [];
  for (let kill = 0; kill < 20; kill++) {
    const run = startForkdmft(`${RUN} -o kill${kill}.h5`, folder);
    // Half of the moments count from the first cycle, so that some are sure to follow a save.
    await run.printing(kill % 2 === 0 ? /^Task/ : FIRST_CYCLE);
    await sleep(random.uniform() * loopMilliseconds * (kill % 2 === 0 ? 1 : 0.5));
    run.child.kill("SIGKILL");
    await run.finished;
    cycles.push(await expectResumesToSameAnswer(`kill${kill}.h5`));
  }
  expect(cycles.some((count) => count > 0 && count < Number(whole.iterations))).toBe(true);
});

test("a full disk leaves the last whole cycle", async () => {
  // A limit on the file size, in blocks of 512 bytes, makes writes fail as a full disk does.
  const blocks = Math.round(readFileSync(scratch.path("job.h5")).length / 512 / 1.5);
  const script = `ulimit -f ${blocks}; exec "$0" "$1" ${RUN} -o full.h5`;
  const { status, stderr } = await start("sh", ["-c", script, process.execPath, MAIN], folder)
    .finished;
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/could not be written.*free space.*\n$/),
  ]);
  expect(await expectResumesToSameAnswer("full.h5")).toBeGreaterThan(0);
});

test("a worker that dies leaves the last whole cycle", async () => {
  const dying = scratch.write(
    "dying.cjs",
    `const { isMainThread, MessagePort } = require("node:worker_threads");
    const { postMessage } = MessagePort.prototype;
    MessagePort.prototype.postMessage = function (message, ...rest) {
      if (!isMainThread && message?.taskId && require("node:fs").existsSync("dies.h5")) process.exit(9);
      return postMessage.call(this, message, ...rest);
    };`,
  );
  const args = ["--require", dying, MAIN, ...RUN.split(" "), "-o", "dies.h5"];
  const { status, stderr } = await start(process.execPath, args, folder).finished;
  expect([status, stderr]).toEqual([1, expect.stringMatching(/A worker thread failed.*\n$/)]);
  expect(await expectResumesToSameAnswer("dies.h5")).toBe(1);
});

test.each(["SIGINT", "SIGTERM"])(
  "a second run is refused, and %s saves and stops the first",
  async (signal) => {
    const run = startForkdmft(`${RUN} -o ${signal}.h5`, folder);
    await run.printing(FIRST_CYCLE);
    run.child.kill("SIGSTOP");
    const second = await forkdmft(`${RUN} -o ${signal}.h5 --fresh`, folder);
    run.child.kill(signal);
    run.child.kill("SIGCONT");
    expect([second.status, second.stderr]).toEqual([
      2,
      expect.stringMatching(/locked by another run/),
    ]);
    const { status, stdout } = await run.finished;
    expect([status, stdout]).toEqual([3, expect.stringMatching(/stopped and saved/)]);
    await expectResumesToSameAnswer(`${signal}.h5`);
  },
);

test("the time limit saves inside a long solve, and the next run takes that up", async () => {
  // The ground state takes a moment, and an evolution in such steps for ever.
  scratch.write("long.toml", DOT.replace('"ed"', '"ftps"\nmethod = "tebd"'));
  const endless = "run long.toml --set solver.time_step=1e-7 --time-limit 15s --json";
  const stopped = await forkdmft(endless, folder);
  expect([stopped.status, JSON.parse(stopped.stdout).converged]).toEqual([3, false]);
  const hasCheckpoint = () =>
    withArchive(scratch.path("long.h5"), (archive) => archive.has("checkpoint"));
  expect(await hasCheckpoint()).toBe(true);
  expect((await forkdmft("export long.h5 giw", folder)).stderr).toMatch(/before its first result/);
  expect((await forkdmft("run long.toml --set solver.accuracy=draft", folder)).status).toBe(0);
  expect(await hasCheckpoint()).toBe(false);
});
