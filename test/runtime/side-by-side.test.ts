import { setImmediate } from "node:timers/promises";
import { expect, test } from "vitest";
import { inlineExecutor } from "../../src/runtime/inline-executor.js";
import { sideBySide } from "../../src/runtime/side-by-side.js";

const withThreads = (concurrency) => ({ ...inlineExecutor(), concurrency });

test.each([
  { threads: 1, atOnce: 1, share: 1 },
  { threads: 2, atOnce: 1, share: 2 },
  { threads: 5, atOnce: 2, share: 2 },
  { threads: 32, atOnce: 4, share: 8 },
])(
  "$threads threads take $atOnce at once, and keep the order",
  async ({ threads, atOnce, share }) => {
    let [running, most] = [0, 0];
    const results = await sideBySide(
      [4, 3, 2, 1],
      withThreads(threads),
      async (turns, index, own) => {
        most = Math.max(most, ++running);
        for (let turn = 0; turn < turns; turn++) await setImmediate();
        running--;
        return [index, own.concurrency];
      },
    );
    expect(results).toEqual([0, 1, 2, 3].map((index) => [index, share]));
    expect(most).toBe(atOnce);
  },
);

test("after a failure nothing new is begun", async () => {
  const begun = [];
  const work = async (item) => {
    begun.push(item);
    if (item === 0) throw new RangeError("the first");
    await setImmediate();
  };
  await expect(sideBySide([0, 1, 2, 3], withThreads(4), work)).rejects.toThrow("the first");
  await setImmediate();
  expect(begun).toEqual([0, 1]);
});
