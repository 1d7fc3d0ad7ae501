import { createRequire } from "node:module";
import fc from "fast-check";
import { afterEach, describe, expect, test, vi } from "vitest";
import { Instruction } from "../../../src/linalg/backends/program.js";
import { wrapBackend } from "../../../src/linalg/backends/selection.js";
import { copyIn, copyOut, withBackend } from "../../../src/linalg/backends/staging.js";
import { openDevice } from "../../../src/linalg/backends/tfjs/device.js";
import { exactTerms, sliceWidth } from "../../../src/linalg/backends/tfjs/sliced-matrices.js";
import { requireAccuracy, startTfjsBackend } from "../../../src/linalg/backends/tfjs/start-up.js";
import { TfjsBackend } from "../../../src/linalg/backends/tfjs/tfjs-backend.js";
import { matmul } from "../../../src/linalg/dense/operations.js";
import { spinDegenerateBath } from "../../../src/models/anderson-model.js";
import { dmrg } from "../../../src/mps/dmrg.js";
import { inlineExecutor } from "../../../src/runtime/inline-executor.js";
import { builtFile } from "../../../src/runtime/package-files.js";
import { Random } from "../../../src/runtime/random.js";
import { ftpsSolver } from "../../../src/solvers/ftps/solver.js";
import { solveImpurity } from "../../../src/solvers/solve-impurity.js";
import { startWorkers } from "../../../src/tasks/compute.js";
import { exactReference } from "../../../validate/problems/exact-references.js";
import { randomModel } from "../../mps/random-models.js";
import { SLOW } from "../../support/slow.js";
import { expectNear, product, randomMatrix } from "../matrices.js";
import { storeProgram, tfjsDevice, wasm } from "./backend-variants.js";

const device = await tfjsDevice();
const { tf } = device;
const made = [];

function use(smallestSize, onDevice = device) {
  const backend = new TfjsBackend(wasm, onDevice, smallestSize);
  made.push(backend);
  wrapBackend(() => backend);
  return backend;
}

afterEach(() => {
  wrapBackend(undefined);
  vi.unstubAllEnvs();
  for (const backend of made.splice(0)) backend.release();
  expect(tf.memory().numTensors, "tensors left on the device").toBe(0);
});

/** A device that rounds the factors of a product to this many significant bits. */
function roundingDevice(bits) {
  const round = (value) => {
    const unit = 2 ** (Math.floor(Math.log2(Math.abs(value))) + 1 - bits);
    return value && unit * Math.round(value / unit);
  };
  const rounded = (tensor) => tf.tensor3d(tensor.dataSync().map(round), tensor.shape);
  return { ...device, tf: { ...tf, matMul: (a, b) => tf.matMul(rounded(a), rounded(b)) } };
}

function scaled(matrix, factorAt) {
  const width = matrix.isComplex ? 2 : 1;
  const data = matrix.data.map((value, at) => {
    const element = Math.floor(at / width);
    return value * factorAt(Math.floor(element / matrix.columns), element % matrix.columns);
  });
  return { ...matrix, data };
}

/** The largest error of an entry of a b, relative to its own Σ |a| |b|. */
function entrywiseError(a, b) {
  const width = a.isComplex ? 2 : 1;
  const moduli = (matrix) => ({
    ...matrix,
    isComplex: false,
    data: Float64Array.from({ length: matrix.rows * matrix.columns }, (_, at) =>
      Math.hypot(...matrix.data.subarray(width * at, width * (at + 1))),
    ),
  });
  const [expected, weights] = [product(a, b), product(moduli(a), moduli(b))];
  const errors = matmul(a, b).data.map(
    (value, at) => Math.abs(value - expected.data[at]) / weights.data[Math.floor(at / width)],
  );
  return Math.max(...errors);
}

function runProgram(isComplex, instructions, memory, between = []) {
  return withBackend((backend) => {
    const { workspace } = backend;
    const program = storeProgram(workspace, instructions);
    const base = copyIn(workspace, memory);
    for (const change of [() => {}, ...between]) {
      change(workspace.doubles.subarray(base));
      backend.run(isComplex, program, instructions.length, base);
    }
    return copyOut(workspace, base, 1, memory.columns, isComplex);
  });
}

test("slices fit TensorFloat-32, and their sums fit float32", () => {
  for (let depth = 1; depth <= 4096; depth++) {
    const largest = 2 ** (sliceWidth(depth) - 1);
    expect(largest).toBeLessThanOrEqual(2 ** 11);
    expect(exactTerms(depth)).toBeGreaterThanOrEqual(4);
    expect(exactTerms(depth) * depth * largest ** 2).toBeLessThanOrEqual(2 ** 24);
  }
});

describe.each([false, true])("complex: %s", (isComplex) => {
  const random = new Random(3);
  const [a, b] = [randomMatrix(random, 24, 40, isComplex), randomMatrix(random, 40, 20, isComplex)];
  const fall = (index, count) => 10 ** ((-12 * index) / (count - 1));
  const anySize = () => 10 ** (-12 * random.uniform());

  test.each([
    ["at random", anySize, anySize],
    ["over rows and columns", (i) => fall(i, 24), (_, j) => fall(j, 20)],
    ["along the sum, in opposite senses", (_, k) => fall(k, 40), (k) => 1 / fall(k, 40)],
  ])("entries that span 12 orders of magnitude %s", (_, ofA, ofB) => {
    const backend = use(1);
    expect(entrywiseError(scaled(a, ofA), scaled(b, ofB))).toBeLessThan(1e-14);
    const { entries, cpuEntries } = backend.counts;
    expect(entries).toBe(24 * 20 * (isComplex ? 2 : 1));
    expect(cpuEntries).toBeLessThan(entries / 100);
  });

  test.each([
    ["span 200 orders", (_, k) => 10 ** (-5 * k), (k) => 10 ** (5 * k)],
    ["lie near the ends of the double range", () => 1e-305, () => 1e305],
  ])("entries that %s are left to the CPU", (_, ofA, ofB) => {
    const backend = use(1);
    expect(entrywiseError(scaled(a, ofA), scaled(b, ofB))).toBeLessThan(1e-14);
    expect(backend.counts.cpuEntries).toBe(backend.counts.entries);
  });

  test("NaN spoils its own row and no other", () => {
    use(1);
    const { data } = matmul(
      scaled(a, (i, k) => (i === 0 && k === 3 ? Number.NaN : 1)),
      b,
    );
    expect([...data].map(Number.isNaN)).toEqual([...data].map((_, at) => at < data.length / 24));
  });

  test("a long sum is cut into pieces", () => {
    const backend = use(1);
    const factors = [
      randomMatrix(random, 3, 5000, isComplex),
      randomMatrix(random, 5000, 2, isComplex),
    ];
    expect(entrywiseError(...factors)).toBeLessThan(1e-14);
    expect(backend.counts).toMatchObject({ products: 3, batches: 2 });
  });

  test("TensorFloat-32 loses nothing", () => {
    use(1, roundingDevice(11));
    expect(entrywiseError(a, b)).toBeLessThan(1e-14);
    const thin = [randomMatrix(random, 9, 1, isComplex), randomMatrix(random, 1, 9, isComplex)];
    expect(entrywiseError(...thin)).toBeLessThan(1e-14);
  });

  test("instructions that depend on each other keep their order", () => {
    const block = 9;
    const slots = fc.shuffledSubarray([0, 1, 2, 3, 4], { minLength: 3, maxLength: 3 });
    const instruction = fc
      .tuple(fc.nat(5), fc.constantFrom(1, -0.7), fc.constantFrom(2, 3), slots)
      .map(([code, weight, size, places]) => [
        ...(code > Instruction.overlap ? [code, block] : [code, 1]),
        ...[size, size, size, ...places.map((slot) => slot * block), weight],
      ]);
    const memory = scaled(randomMatrix(random, 1, 5 * block, isComplex), () => 0.3);
    const agrees = (instructions) => {
      wrapBackend(undefined);
      const expected = runProgram(isComplex, instructions, memory);
      use(2.5);
      expectNear(runProgram(isComplex, instructions, memory), expected, 1e-13);
    };
    const programs = fc.array(instruction, { minLength: 6, maxLength: 12 });
    fc.assert(fc.property(programs, agrees), { seed: 1, numRuns: 80 });
  });

  test("blocks of one shape go together, and matrices stay on the device until they change", () => {
    const instructions = [0, 1, 2].flatMap((block) => {
      const [matrix, x, y] = [0, 3, 6].map((slot) => 36 * (slot + block));
      return [
        [Instruction.clear, 36, 0, 0, 0, 0, 0, y],
        [Instruction.apply, 2, 3, 6, 6, matrix, x, y],
      ];
    });
    const memory = randomMatrix(random, 1, 9 * 36, isComplex);
    const changes = [
      (doubles) => doubles[4 * 36 * (isComplex ? 2 : 1)]++,
      (doubles) => doubles[0]++,
    ];
    const expected = runProgram(isComplex, instructions, memory, changes);
    const backend = use(6);
    expectNear(runProgram(isComplex, instructions, memory, changes), expected, 2e-15);
    expect(backend.counts).toMatchObject({ products: 9, batches: 3, reused: 1 });
  });
});

test("a device that fails in a product is left clean", () => {
  const addN = () => {
    throw new Error("out of memory");
  };
  const backend = use(1, { ...device, tf: { ...tf, addN } });
  const a = randomMatrix(new Random(1), 5, 5, true);
  expect(() => matmul(a, a)).toThrow("out of memory");
  expect(backend.counts.products).toBe(0);
});

describe("start-up", () => {
  const check = (opened) => requireAccuracy(wasm, opened);
  const installed = (packages) =>
    Object.assign((name) => packages[name](), {
      resolve: (name) => (name in packages ? name : packages[name]()),
    });
  const native =
    (isUsingGpuDevice, ops = tf) =>
    () => ({
      ...ops,
      setBackend: async (name) => name === "tensorflow",
      backend: () => ({ isUsingGpuDevice }),
    });

  test("without a package, it gives the install command", async () => {
    await expect(openDevice(check, installed({}))).rejects.toMatchObject({
      name: "InputError",
      remedy: expect.stringContaining("npm install @tensorflow/tfjs-node-gpu"),
    });
  });

  test.each([true, false])(
    "it prefers the GPU package, and says if it has a GPU: %s",
    async (gpu) => {
      const load = installed({
        "@tensorflow/tfjs-node": native(false),
        "@tensorflow/tfjs-node-gpu": native(gpu),
      });
      const { description } = await openDevice(check, load);
      expect(description).toBe(`the ${gpu ? "GPU" : "CPU"} through @tensorflow/tfjs-node-gpu`);
    },
  );

  test("it supplies the functions of util that Node 23 has removed", async () => {
    const util = createRequire(import.meta.url)("node:util");
    const { isArray, isNullOrUndefined } = util;
    Object.assign(util, { isArray: undefined, isNullOrUndefined: undefined });
    await openDevice(check, installed({ "@tensorflow/tfjs-node": native(false) }));
    expect([util.isArray([]), util.isNullOrUndefined(null), util.isNullOrUndefined(0)]).toEqual([
      true,
      true,
      false,
    ]);
    Object.assign(util, { isArray, isNullOrUndefined });
  });

  test("the self-test takes TensorFloat-32, and refuses bfloat16", async () => {
    const open = (bits) =>
      openDevice(
        check,
        installed({ "@tensorflow/tfjs-node": native(true, roundingDevice(bits).tf) }),
      );
    await open(11);
    await expect(open(8)).rejects.toThrow(/cannot be used .*self-test is off by/);
  });

  test("a threshold that is no size is refused", async () => {
    vi.stubEnv("FORKDMFT_TFJS_SIZE", "large");
    await expect(startTfjsBackend(wasm)).rejects.toThrow(/FORKDMFT_TFJS_SIZE: is "large"/);
  });
});

describe("whole problems match the CPU", () => {
  test.each([false, true])("DMRG, complex: %s", SLOW, (isComplex) => {
    const { operator, start, energies } = randomModel(isComplex ? 2 : 1, isComplex);
    const options = {
      truncation: { discardedWeight: 1e-14 },
      energyTolerance: 1e-11,
      energyScale: 1,
    };
    const expected = dmrg(operator, start, options).energy;
    const backend = use(3);
    const { energy } = dmrg(operator, start, options);
    expect(Math.abs(energy - expected)).toBeLessThan(1e-8);
    expect(Math.abs(energy - energies[0])).toBeLessThan(1e-8);
    expect(backend.counts.products).toBeGreaterThan(100);
    expect(backend.counts.reused).toBeGreaterThan(10);
  });

  // Nothing is truncated, since a truncation can turn rounding into a change of its own size.
  test("FTPS, on a worker thread", SLOW, async () => {
    const bath = spinDegenerateBath([-0.9, 0.05, 0.95], [[0.4, 0.3, 0.4]]);
    const problem = { ...exactReference("one-orbital-t0").problem, bath };
    const weights = { discardedWeight: 1e-14, groundDiscardedWeight: 1e-20 };
    const solver = ftpsSolver({
      accuracy: "draft",
      maxTime: 6,
      timeStep: 0.25,
      broadening: 1,
      // With SU(2), this problem's blocks are too small to be sent to the device.
      symmetry: "abelian",
      ...weights,
    });
    const solve = async (executor) => {
      const { greenTime, green, observables } = (await solveImpurity(problem, solver, { executor }))
        .solution;
      return [greenTime.blocks[0].data, green.imaginary.blocks[0].data, [observables.groundEnergy]];
    };
    const expected = await solve(inlineExecutor());
    vi.stubEnv("FORKDMFT_TFJS_SIZE", "4.4");
    const executor = await startWorkers({ backend: "tfjs", threads: 1 });
    try {
      expect(executor.detail).toMatch(/from size 4.4 run on the CPU through .*tfjs-backend-wasm/);
      for (const [index, actual] of (await solve(executor)).entries()) {
        const differences = actual.map((value, at) => Math.abs(value - expected[index][at]));
        expect(Math.max(...differences)).toBeLessThan(1e-8);
      }
      const moduleUrl = builtFile("../test/runtime/sample-jobs.js").href;
      const counts = await executor.run({ moduleUrl, exportName: "deviceCounts" }, 0);
      expect(counts.products).toBeGreaterThan(500);
      expect(counts.reused).toBeGreaterThan(100);
    } finally {
      await executor.close();
    }
  });
});
