import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { afterEach, describe, expect, test, vi } from "vitest";
import { startProfile, stopProfile } from "../../../bench/profile.js";
import { currentBackend, selectBackend } from "../../../src/linalg/backends/selection.js";
import { requireAgreement } from "../../../src/linalg/backends/self-test.js";
import { withBackend } from "../../../src/linalg/backends/staging.js";
import { WorkspaceLimitError } from "../../../src/linalg/backends/workspace.js";
import { eigh, solve, svd } from "../../../src/linalg/dense/factorize.js";
import { matmul } from "../../../src/linalg/dense/operations.js";
import { builtFile } from "../../../src/runtime/package-files.js";
import { Random } from "../../../src/runtime/random.js";
import { qr } from "../../../validate/references/matrices.js";
import { describeWith } from "../../support/requirements.js";
import { expectNear, product, randomMatrix, tabulate } from "../matrices.js";
import { describeBackends, eagerBlas, library, needsBlas, wasm } from "./backend-variants.js";

afterEach(() => selectBackend("wasm"));

describe.each([
  ["the library is missing", () => vi.stubEnv("FORKDMFT_BLAS", "libno-such-blas.so")],
  [
    "koffi cannot be loaded",
    () => vi.doMock("koffi", () => Promise.reject(new Error("no binary"))),
  ],
])("when %s", (_, sabotage) => {
  afterEach(() => {
    vi.unstubAllEnvs();
    vi.doUnmock("koffi");
  });

  test("auto gives wasm, and blas says what to install", async () => {
    sabotage();
    vi.resetModules();
    const fresh = await import("../../../src/linalg/backends/selection.js");
    expect((await fresh.selectBackend("auto")).name).toBe("wasm");
    await expect(fresh.selectBackend("blas")).rejects.toMatchObject({
      name: "InputError",
      remedy: expect.stringMatching(/install.* (lib)?openblas/),
    });
    expect(fresh.currentBackend().name).toBe("wasm");
  });
});

test("an unknown back end is refused", async () => {
  await expect(selectBackend("gpu" as never)).rejects.toThrow(/auto, wasm, blas/);
});

describeWith(needsBlas, "with a system BLAS", () => {
  test("auto selects it, on the same workspace", async () => {
    const backend = await selectBackend("auto");
    expect(backend.name).toBe("blas");
    expect(currentBackend()).toBe(backend);
    expect(backend.workspace).toBe(wasm.workspace);
  });

  test("the self-test notices a wrong product", () => {
    expect(() => requireAgreement(eagerBlas({ ...library, zgemm: () => {} }), wasm)).toThrow(
      /self-test/,
    );
  });

  test("worker threads use it side by side, and end cleanly", async () => {
    const a = randomMatrix(new Random(1), 150, 120, true);
    const source = `
      const { parentPort, workerData: { folder, a } } = require("node:worker_threads");
      (async () => {
        const { name } = await (await import(folder + "backends/selection.js")).selectBackend("auto");
        const { svd } = await import(folder + "dense/factorize.js");
        parentPort.postMessage({ name, results: [a, a, a].map((copy) => svd(copy).values) });
      })();`;
    const workerData = { folder: builtFile("src/linalg/").href, a };
    const expected = { rows: 1, columns: 120, isComplex: false, data: svd(a).values };
    const inWorker = async () => {
      const worker = new Worker(source, { eval: true, workerData });
      const [[{ name, results }], [status]] = await Promise.all([
        once(worker, "message"),
        once(worker, "exit"),
      ]);
      expect([name, status]).toEqual(["blas", 0]);
      for (const data of results) expectNear({ ...expected, data }, expected, 1e-14);
    };
    await Promise.all([inWorker(), inWorker()]);
  });
});

describeBackends(() => {
  test.each([2 ** 28 - 500, 2 ** 29 - 2 ** 17])(
    "kernels work at address %i, past 2 GB",
    (address) => {
      const a = randomMatrix(new Random(1), 40, 40, true);
      const hermitian = tabulate(40, 40, true, (i, j) => Math.cos(i * j));
      const compute = () => [matmul(a, a), qr(a).q, svd(a).u, eigh(hermitian).vectors, solve(a, a)];
      const expected = compute();
      withBackend(({ workspace }) => {
        workspace.allocate(address - workspace.top);
        for (const [index, actual] of compute().entries())
          expectNear(actual, expected[index], 1e-12);
      });
    },
  );
});

test("the workspace keeps addresses even, and survives a request beyond 4 GB", () => {
  withBackend(({ workspace }) => {
    workspace.allocate(3);
    expect(workspace.allocate(1) % 2).toBe(0);
    expect(() => workspace.allocate(2 ** 29)).toThrow(WorkspaceLimitError);
    expect(() => workspace.allocate(Number.NaN)).toThrow(RangeError);
    const a = randomMatrix(new Random(1), 3, 3, false);
    expectNear(matmul(a, a), product(a, a), 1e-15);
  });
});

test("a profile counts calls across a change of back end, and leaves no wrapper", async () => {
  const a = randomMatrix(new Random(1), 9, 9, true);
  startProfile();
  svd(a);
  await selectBackend("auto");
  svd(a);
  expectNear(matmul(a, a), product(a, a), 1e-15);
  const profile = stopProfile();
  qr(a);
  expect(profile).toEqual({
    svd: { calls: 2, seconds: expect.any(Number) },
    run: { calls: 1, seconds: expect.any(Number) },
  });
  expect(await selectBackend("wasm")).toBe(wasm);
});
