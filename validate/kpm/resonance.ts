// Iitaka and Ebisuzaki (2003): electron spin resonance of a chain with a staggered field.
import { groundStateCorrelation } from "../../src/kpm/correlation.js";
import { thermalResponse } from "../../src/kpm/thermal/thermal-response.js";
import type { PauliSum } from "../../src/models/pauli-sum.js";
import { rectangularCluster, spinWave, xxzModel } from "../../src/models/spin-models.js";
import type { Executor } from "../../src/runtime/executor.js";
import { atLeast, atMost, near, type Row } from "../check.js";
import { onWorkers } from "../workers.js";

const PAPER = "Iitaka 2003";
const RESOLUTION = 0.01;
const STEP = 5e-4;

interface Line {
  readonly frequency: number;
  /** The full width at half maximum, over that of the resolution. */
  readonly width: number;
}

function chainIn(sites: number, field: number): { model: PauliSum; probe: PauliSum } {
  const ring = rectangularCluster(sites);
  return {
    model: xxzModel(ring, { field, staggeredField: 0.065 * field }),
    probe: spinWave(ring, "y"),
  };
}

function frequenciesNear(field: number): number[] {
  return Array.from({ length: 801 }, (_, index) => field - 0.15 + index * STEP);
}

function highestOf(frequencies: readonly number[], values: readonly number[]): Line {
  const height = Math.max(...values);
  const width = values.filter((value) => value > height / 2).length * STEP;
  return { frequency: frequencies[values.indexOf(height)], width: width / (2.355 * RESOLUTION) };
}

async function strongestLine(
  { sites, field, beta, vectors }: Record<"sites" | "field" | "beta" | "vectors", number>,
  executor: Executor,
): Promise<Line> {
  const { model, probe } = chainIn(sites, field);
  const frequencies = frequenciesNear(field);
  const options = { temperature: 1 / beta, resolution: RESOLUTION, frequencies, vectors };
  const { susceptibility } = await thermalResponse(model, probe, options, { executor });
  return highestOf(frequencies, [...susceptibility.values]);
}

async function lineOfGroundState(sites: number, field: number, executor: Executor): Promise<Line> {
  const { model, probe } = chainIn(sites, field);
  const options = { method: "lanczos", resolution: 0.05 } as const;
  const { green } = await groundStateCorrelation(model, [{ operators: [probe] }], options, {
    executor,
  });
  const frequencies = frequenciesNear(field);
  return highestOf(
    frequencies,
    frequencies.map((omega) => -green(0, 0, omega).im),
  );
}

/** E_g = √(ω² − H²), from the line of the first breather (their Eq. 13). */
function gapOf({ frequency }: Line, field: number): number {
  return Math.sqrt(frequency ** 2 - field ** 2);
}

async function* rows(executor: Executor): AsyncGenerator<Row> {
  const line = (sites: number, field: number, beta: number, vectors = 1): Promise<Line> =>
    strongestLine({ sites, field, beta, vectors }, executor);
  const exact = { measured: (await line(8, 1, 16, 4)).frequency, expected: 1.03897 };
  yield near(PAPER, "strongest line of 8 sites at β = 16", { ...exact, tolerance: 0.002 });

  const [hot, warm, cool, cold] = await Promise.all(
    [1, 3, 8, 16].map((beta) => line(12, 1, beta, 2)),
  );
  const reduced = "(reduced: 12 sites, 2 vectors)";
  const spinon = { measured: hot.frequency, expected: 1, tolerance: RESOLUTION };
  yield near(PAPER, `β = 1: the spinon line lies at the field ${reduced}`, spinon);
  const rise = warm.frequency - hot.frequency;
  yield atLeast(PAPER, `its rise on cooling to β = 3 ${reduced}`, rise, RESOLUTION);
  yield atLeast(PAPER, `its broadening ${reduced}`, warm.width / hot.width, 1.5);
  const breather = { measured: cool.frequency, expected: cold.frequency, tolerance: 0.002 };
  yield near(PAPER, `β = 8: the breather line lies where it does at 16 ${reduced}`, breather);
  const [before, dip] = await Promise.all(
    [2, 2.83].map(async (field) => gapOf(await line(12, field, 16), field)),
  );
  yield atMost(PAPER, "E_g at H^(2/3) = 2 over that at 1.6 (reduced: 12 sites)", dip / before, 0.9);

  const [large, ofGround, ...larger] = await Promise.all([
    line(16, 1, 16),
    lineOfGroundState(16, 1, executor),
    ...[0.5, 1].map((field) => lineOfGroundState(18, field, executor)),
  ]);
  const width = { measured: large.width, expected: 1, tolerance: 0.1 };
  yield near(PAPER, "16 sites, β = 16: the breather's width over the resolution", width);
  const place = { measured: large.frequency, expected: ofGround.frequency, tolerance: 0.002 };
  yield near("Lanczos", "its frequency against the continued fraction at T = 0", place);
  // Small chains overstate the exponent: 12 sites give 0.89, and 16 give 0.82.
  const measured = Math.log2(gapOf(larger[1], 1) / gapOf(larger[0], 0.5));
  const exponent = { measured, expected: 2 / 3, tolerance: 0.15 };
  yield near(PAPER, "exponent of E_g from H = 0.5 to 1 (18 sites, at T = 0)", exponent);
}

export default function resonance(): AsyncIterable<Row> {
  return onWorkers(rows);
}
