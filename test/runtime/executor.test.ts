import { spawnSync } from "node:child_process";
import { afterAll, describe, expect, test } from "vitest";
import { CancelledError, InputError, NumericalError } from "../../src/runtime/errors.js";
import { inlineExecutor } from "../../src/runtime/inline-executor.js";
import { builtFile } from "../../src/runtime/package-files.js";
import { threadExecutor } from "../../src/runtime/thread-executor.js";

const moduleUrl = new URL("sample-jobs.js", import.meta.url).href;
const job = (exportName) => ({ moduleUrl, exportName });
const threads = threadExecutor({ threads: 2, setup: { job: job("setUp"), input: 1 } });
afterAll(() => threads.close());

describe.each([
  ["threads", threads],
  ["inline", inlineExecutor()],
])("%s", (_name, executor) => {
  test("a job works on a copy, and all its progress arrives before its result", async () => {
    const input = Float64Array.of(1, 2);
    const fractions = [];
    const onProgress = ({ fraction }) => fractions.push(fraction);
    const { values } = await executor.run(job("double"), input, { onProgress });
    expect([[...values], [...input], fractions]).toEqual([
      [2, 4],
      [1, 2],
      [0.5, 1],
    ]);
  });

  test("an endless job is cancelled, and the next one runs", async () => {
    const controller = new AbortController();
    const hooks = { signal: controller.signal, onProgress: () => controller.abort() };
    await expect(executor.run(job("spin"), 0, hooks)).rejects.toBeInstanceOf(CancelledError);
    await expect(executor.run(job("double"), [], hooks)).rejects.toBeInstanceOf(CancelledError);
    expect((await executor.run(job("double"), Float64Array.of(3))).values[0]).toBe(6);
  });
});

test("jobs spread over the threads, each set up once", async () => {
  const runs = Array.from({ length: 8 }, () => threads.run(job("double"), Float64Array.of(1)));
  const results = await Promise.all(runs);
  expect(results.map((result) => result.setups)).toEqual(Array(8).fill(1));
  expect(new Set(results.map((result) => result.threadId)).size).toBe(2);
});

test("errors keep their class and fields across threads", async () => {
  const error = await threads.run(job("fail"), "input").catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.location).toBe("solver.beta");
  await expect(threads.run(job("fail"), "numerical")).rejects.toBeInstanceOf(NumericalError);
});

test("a worker that dies fails its job only", async () => {
  await expect(threads.run(job("fail"), "exit")).rejects.toThrow(/worker thread failed/);
  expect((await threads.run(job("double"), Float64Array.of(3))).setups).toBe(1);
});

test("idle workers let the process end", () => {
  const script = `
    import { threadExecutor } from "${builtFile("src/runtime/thread-executor.js")}";
    const executor = threadExecutor({ threads: 2 });
    const run = () => executor.run(${JSON.stringify(job("double"))}, Float64Array.of(21));
    await Promise.all([run(), run(), run()]);
    console.log((await run()).values[0]);`;
  const options = { encoding: "utf8", timeout: 60_000 } as const;
  const child = spawnSync(process.execPath, ["--input-type=module", "-e", script], options);
  expect([child.status, child.stdout.trim()]).toEqual([0, "42"]);
});
