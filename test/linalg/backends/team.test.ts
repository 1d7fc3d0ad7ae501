import { availableParallelism } from "node:os";
import { setTimeout } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { selectBackend } from "../../../dist/src/linalg/backends/selection.js";
import { runTask, tasksBefore } from "../../../dist/src/linalg/backends/team/task-list.js";
import { range, sameValues } from "../../../src/linalg/arrays.js";
import { slicesOf } from "../../../src/linalg/backends/product-slices.js";
import { IDLE_MILLISECONDS } from "../../../src/linalg/backends/team/thread-team.js";
import { startWorkers } from "../../../src/tasks/compute.js";
import { describeWith } from "../../support/requirements.js";
import { SLOW } from "../../support/slow.js";
import { contractions } from "./contractions.js";

const SHAPES = [
  { name: "one block", hasSpin: false, sizes: [[41], [37], [45]] },
  { name: "one long block", hasSpin: false, sizes: [[301], [3], [290]] },
  {
    name: "U(1)",
    hasSpin: false,
    sizes: [
      [30, 9, 1],
      [21, 33],
      [27, 40, 5, 2],
    ],
  },
  {
    name: "SU(2)",
    hasSpin: true,
    sizes: [
      [14, 12, 9],
      [11, 13, 8],
      [2, 3],
      [15, 16, 10, 7],
    ],
  },
].flatMap((shape) => [false, true].map((isComplex) => ({ ...shape, isComplex, seed: 5 })));

const areSame = (a, b) => a.every((values, at) => sameValues(values, b[at]));

test("slices cover a product once", () => {
  const size = fc.integer({ min: 1, max: 3000 });
  fc.assert(
    fc.property(size, size, fc.oneof(fc.constant(1), size), (left, outputs, right) => {
      const slices = slicesOf(left, outputs, right) ?? [{ isOfLeft: true, first: 0, end: left }];
      expect(slices.map(({ first }) => first)).toEqual([
        0,
        ...slices.slice(0, -1).map(({ end }) => end),
      ]);
      expect(slices.at(-1).end).toBe(slices[0].isOfLeft ? left : right);
      expect(slices.every(({ first, end }) => end > first)).toBe(true);
    }),
    { seed: 1 },
  );
});

for (const name of ["wasm", "auto"]) {
  test.each(SHAPES)(
    `${name}: the tasks of a stage may run in any order ($name, complex $isComplex)`,
    async (shape) => {
      const backend = await selectBackend(name);
      const whole = contractions(shape);
      let widestStage = 0;
      backend.team = {
        size: () => 2,
        work(list) {
          const after = range(list.count).map((task) => tasksBefore(backend, list, task));
          widestStage = Math.max(...after.map((first, task) => task + 1 - first));
          for (const task of range(list.count).sort((a, b) => after[a] - after[b] || b - a))
            runTask(backend, list, task);
        },
      };
      const divided = contractions(shape);
      backend.team = undefined;
      expect(widestStage).toBeGreaterThan(2);
      expect(areSame(divided, whole)).toBe(true);
    },
  );
}

describeWith(
  { name: "two cores", isMet: availableParallelism() > 1 },
  "a job that is alone in a pool",
  () => {
    const job = {
      moduleUrl: new URL("./contractions.js", import.meta.url).href,
      exportName: "withHelpers",
    };

    test.each(["wasm", "auto"])(
      "gets a helper, and the same result bit for bit (%s)",
      async (backend) => {
        await selectBackend(backend);
        const workers = await startWorkers({ threads: 2, backend });
        try {
          for (const shape of SHAPES) {
            const { results, byHelpers } = await workers.run(job, shape);
            expect(byHelpers, shape.name).toBeGreaterThan(0);
            expect(areSame(results, contractions(shape)), shape.name).toBe(true);
          }
        } finally {
          await workers.close();
        }
      },
      60_000,
    );

    test("gets a new helper after the first has ended for want of work", SLOW, async () => {
      await selectBackend("wasm");
      const workers = await startWorkers({ threads: 2, backend: "wasm" });
      try {
        const before = await workers.run(job, SHAPES[0]);
        await setTimeout(1.1 * IDLE_MILLISECONDS);
        const after = await workers.run(job, SHAPES[0]);
        expect(after.byHelpers).toBeGreaterThan(0);
        expect(areSame(after.results, before.results)).toBe(true);
      } finally {
        await workers.close();
      }
    });
  },
);
