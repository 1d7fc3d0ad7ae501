import { hypercubicCell } from "../src/lattice/sample/unit-cells.js";
import { range } from "../src/linalg/arrays.js";
import { columnRange } from "../src/linalg/dense/blocks.js";
import { largestPart, minus } from "../src/linalg/dense/operations.js";
import { Random } from "../src/runtime/random.js";
import { DefectUpdate } from "../src/transport/defects.js";
import { type Device, withSiteEnergies } from "../src/transport/device.js";
import { uniformDisorder } from "../src/transport/disorder.js";
import { scatter } from "../src/transport/scatter.js";
import type { Scattering } from "../src/transport/scattering.js";
import { armchairDevice } from "../src/transport/shapes/armchair.js";
import { planarDevice } from "../src/transport/shapes/planar.js";
import { matchingSystem } from "../src/transport/wave-matching.js";
import { type Measurement, type Timed, timed } from "./benchmark.js";
import { runPythonOn } from "./python.js";

const ENERGY = 0.3;

function square(side: number): Device {
  const clean = planarDevice({ cell: hypercubicCell(2), length: side, width: side });
  return withSiteEnergies(clean, uniformDisorder(side * side, 0.5, new Random(1)));
}

interface ScipyRun {
  readonly seconds: number;
  readonly cpuSeconds: number;
  readonly ordering: string;
  readonly solution: number[];
}

/** SciPy gets the finished system, and solves for one incoming mode where we solve for all. */
function againstScipy(device: Device, ours: Timed<Scattering>): Measurement {
  const name = "SciPy's splu on that system, one mode";
  const { matrix, sources, sourceRows, channelRows } = matchingSystem(device, ENERGY);
  const arrays = {
    starts: matrix.rowStarts,
    columns: matrix.columnIndices,
    values: matrix.values,
    source: columnRange(sources, 0, 1).data,
    source_rows: Int32Array.from(sourceRows),
    wanted_rows: Int32Array.from(channelRows),
  };
  const theirs = runPythonOn<ScipyRun>("scipy_lu.py", arrays);
  if (!theirs) return { name, seconds: 0, note: "not run: it needs python3-scipy" };
  const { seconds, cpuSeconds, ordering, solution } = theirs;
  const first = columnRange(ours.result.matrix, 0, 1);
  const error = largestPart(minus(first, { ...first, data: Float64Array.from(solution) }));
  const ratio = cpuSeconds / ours.cpuSeconds;
  const note = `ratio: its time over ours; its faster ordering is ${ordering}`;
  return { name, seconds, cpuSeconds, error, ratio, note, pass: ratio > 1 && error < 1e-8 };
}

async function* squares(): AsyncGenerator<Measurement> {
  scatter(square(100), ENERGY);
  let previous: { side: number; cpuSeconds: number } | undefined;
  for (const side of [125, 250, 500]) {
    const device = square(side);
    const solved = await timed(() => scatter(device, ENERGY));
    const { seconds, cpuSeconds, result } = solved;
    const exponent =
      previous && Math.log(cpuSeconds / previous.cpuSeconds) / Math.log(side / previous.side);
    yield {
      ...{
        name: `whole S matrix, ${side} × ${side}`,
        seconds,
        cpuSeconds,
        error: result.unitarityError,
      },
      ...(exponent && {
        note: `time ∝ L^${exponent.toFixed(2)}`,
        pass: exponent <= 3.1 && result.isUnitary,
      }),
    };
    previous = { side, cpuSeconds };
    if (side === 500) yield againstScipy(device, solved);
  }
}

async function defectUpdate(): Promise<Measurement> {
  const [side, repeats, energy] = [200, 20, -3];
  const device = square(side);
  const sites = range(100).map((at) => (95 + Math.floor(at / 10)) * side + 95 + (at % 10));
  const energies = uniformDisorder(sites.length, 2, new Random(2));
  const all = new Float64Array(side * side);
  for (const [at, site] of sites.entries()) all[site] = energies[at];
  const update = new DefectUpdate(device, energy, sites);
  const changed = withSiteEnergies(device, all);
  const anew = await timed(() => scatter(changed, energy));
  const fast = await timed(() => range(repeats).map(() => update.withEnergies(energies)));
  const [seconds, cpuSeconds] = [fast.seconds / repeats, fast.cpuSeconds / repeats];
  const error = largestPart(minus(fast.result[0].matrix, anew.result.matrix));
  const ratio = anew.cpuSeconds / cpuSeconds;
  const name = "defect update of 100 sites in 200 × 200";
  return { name, seconds, cpuSeconds, error, ratio, pass: ratio >= 15 && error < 1e-9 };
}

async function longRibbon(): Promise<Measurement> {
  const solve = (length: number): Promise<Timed<Scattering>> => {
    const device = armchairDevice({ length, width: 52 });
    return timed(() => scatter(device, 0, { method: "renormalized" }));
  };
  const [short, { seconds, cpuSeconds, result }] = [await solve(200), await solve(800)];
  const exponent = Math.log(cpuSeconds / short.cpuSeconds) / Math.log(4);
  const [name, note] = [
    "renormalised transfer matrix, 52 × 800",
    `time ∝ N^${exponent.toFixed(2)}`,
  ];
  return { name, seconds, cpuSeconds, error: result.unitarityError, note };
}

export default async function* transport(): AsyncGenerator<Measurement> {
  yield* squares();
  yield await defectUpdate();
  yield await longRibbon();
}
