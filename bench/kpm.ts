import { spawnSync } from "node:child_process";
import { BlockSpace } from "../src/kpm/block-space.js";
import { densityOfStates } from "../src/kpm/density-of-states.js";
import { startBlock } from "../src/kpm/start-vectors.js";
import { type Sample, sampleHamiltonian } from "../src/lattice/sample/sample.js";
import { hypercubicCell } from "../src/lattice/sample/unit-cells.js";
import { builtFile } from "../src/runtime/package-files.js";
import { largestDifference } from "../validate/problems/dense-spectra.js";
import { type Measurement, timed } from "./benchmark.js";
import { runPythonOn } from "./python.js";

function anderson(length: number): Sample {
  return { cell: hypercubicCell(3), size: [length, length, length], disorder: 4 };
}

/** Our time includes building the sample; SciPy is handed the matrix and the same vectors. */
async function againstScipy(): Promise<Measurement> {
  const [sample, moments, name] = [
    anderson(100),
    512,
    "dos of 10⁶ sites, 512 moments, against SciPy",
  ];
  await densityOfStates(anderson(30), { moments: 64, vectors: 8 });
  const { result, ...times } = await timed(() => densityOfStates(sample, { moments, vectors: 8 }));
  const { rowStarts, columnIndices, values, rows } = sampleHamiltonian(sample);
  const space = new BlockSpace(rows, 8, false);
  const vectors = space.view(startBlock(space, "phases"));
  const theirs = runPythonOn<{ seconds: number; moments: number[] }>(
    "scipy_moments.py",
    { starts: rowStarts, columns: columnIndices, values, vectors },
    [`${result.scaling.radius}`, `${moments}`],
  );
  if (!theirs) return { name, ...times, note: "not compared: needs python3-scipy" };
  const error = largestDifference(theirs.moments, result.spectrum?.moments ?? []);
  const ratio = theirs.seconds / times.cpuSeconds;
  return {
    name,
    ...times,
    error,
    ratio,
    note: "ratio of CPU times",
    pass: ratio >= 3 && error < 1e-10,
  };
}

interface Usage {
  readonly seconds: number;
  readonly cpuSeconds: number;
  /** The peak, and what Node took before the work. */
  readonly bytes: number;
  readonly baseBytes: number;
  readonly value: number;
}

/** Awaits an expression over the library in a process of its own, which has its own peak memory. */
function inProcess(expression: string): Usage {
  const script = `
    import * as lib from ${JSON.stringify(builtFile("src/index.js").href)};
    import { timed } from ${JSON.stringify(builtFile("bench/benchmark.js").href)};
    const baseBytes = process.memoryUsage.rss();
    const { result: value, ...times } = await timed(async () => ${expression});
    const bytes = 1024 * process.resourceUsage().maxRSS;
    console.log(JSON.stringify({ value, bytes, baseBytes, ...times }));`;
  const child = spawnSync(process.execPath, ["--input-type=module", "--eval", script]);
  if (child.status !== 0) throw new Error(`${child.stderr}`);
  return JSON.parse(`${child.stdout}`);
}

/** Linear means that the cost of a site grows by less than this over a factor 100 in the size. */
const GROWTH = 2;

function* scaling(): Generator<Measurement> {
  let first: number[] | undefined;
  for (const length of [46, 100, 215]) {
    const sample = `{ cell: lib.hypercubicCell(3), size: [${length}, ${length}, ${length}], disorder: 4 }`;
    const usage = inProcess(
      `(await lib.densityOfStates(${sample}, { moments: 64, vectors: 8 })).density.values[64]`,
    );
    const { seconds, cpuSeconds } = usage;
    const costs = [1e6 * cpuSeconds, usage.bytes - usage.baseBytes].map(
      (cost) => cost / length ** 3,
    );
    first ??= costs;
    const pass = first.every((cost, index) => costs[index] < GROWTH * cost);
    const note = `${costs[0].toFixed(2)} µs and ${costs[1].toFixed(0)} bytes a site`;
    yield { name: `dos of ${length}³ sites`, seconds, cpuSeconds, note, pass };
  }
}

/** The energy per site of free Majorana fermions on this torus. */
const KITAEV_ENERGY = -0.19851243;

function kitaev(): Measurement {
  const model = "lib.kitaevHeisenbergModel(lib.honeycombCluster(6, 2, 2), 1.5 * Math.PI)";
  const { seconds, cpuSeconds, bytes, value } = inProcess(
    `(await lib.lowStates(${model}, 1)).energies[0]`,
  );
  const error = Math.abs(value / 24 - KITAEV_ENERGY);
  const note = `${(bytes / 1e9).toFixed(2)} GB, with the vector`;
  return {
    name: "ground state of 24 Kitaev spins",
    seconds,
    cpuSeconds,
    error,
    note,
    pass: bytes < 2e9 && error < 1e-8,
  };
}

export default async function* benchmark(): AsyncGenerator<Measurement> {
  yield await againstScipy();
  yield* scaling();
  yield kitaev();
}
