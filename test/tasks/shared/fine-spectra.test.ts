import { beforeAll, describe, expect, test } from "vitest";
import { checkArchive, type RunResult, readQuantity, runInput } from "../../../src/index.js";
import { readPlot } from "../../../src/tasks/export.js";
import { DOT, semicircleColumns } from "../../support/inputs.js";
import { scratchFolder } from "../../support/scratch.js";
import { SLOW } from "../../support/slow.js";

const scratch = scratchFolder();
const COUPLING = 0.5;
/** −Im Δ(0) of the semicircle. */
const GAMMA = 2 * COUPLING ** 2;
const KONDO = `
task = "impurity"
impurity = { h = [[-2.0]] }
bath = { file = "delta.dat" }
interaction = { U = 4.0 }
solver = { name = "ftps", accuracy = "draft", broadening = 0.05 }
`;

async function spectrum(archive, selection = {}) {
  const { columns } = await readQuantity(archive, "spectrum", selection);
  const [omegas, values] = columns.map((column) => column.values);
  return { omegas, values, atZero: values[(values.length - 1) / 2] };
}

describe("a Kondo peak as narrow as the broadening, in a bath from a file", SLOW, () => {
  const archive = scratch.path("kondo.h5");
  let result: RunResult;
  beforeAll(async () => {
    scratch.write("delta.dat", semicircleColumns(401));
    result = await runInput(scratch.write("kondo.toml", KONDO), { archive, threads: 2 });
  }, 120_000);

  test("converges as a Fermi liquid, and passes every check", async () => {
    expect([result.status, result.phases]).toEqual(["converged", ["fermi-liquid"]]);
    const { findings } = await checkArchive(archive);
    expect(findings.filter(({ holds }) => !holds)).toEqual([]);
  });

  test("has Friedel's height without broadening, and less with it", async () => {
    const [sharp, usual] = [await spectrum(archive, { broadening: 0 }), await spectrum(archive)];
    expect(Math.PI * GAMMA * sharp.atZero).toBeCloseTo(1, 2);
    expect(Math.PI * GAMMA * usual.atZero).toBeLessThan(0.8);
    expect(Math.min(...sharp.omegas.filter((omega) => omega > 0))).toBeLessThan(1e-8);
    const again = await spectrum(archive, { broadening: 0.05 });
    expect(again.atZero / usual.atZero).toBeCloseTo(1, 2);
  });

  test("is drawn on its own scale, without broadening", async () => {
    const { x, curves } = await readPlot(archive, "low_energy", { broadening: undefined });
    expect(x.range[1]).toBeLessThanOrEqual(0.5);
    const shown = curves[0].y.filter((_, at) => Math.abs(curves[0].x[at]) < x.range[1]);
    expect(Math.PI * GAMMA * Math.max(...shown)).toBeCloseTo(1, 1.5);
  });
});

test("a run without the fine mesh can be broadened further, but not sharpened", async () => {
  const run = async (broadening) => {
    const archive = scratch.path(`dot-${broadening}.h5`);
    const set = [`solver.broadening=${broadening}`];
    await runInput(scratch.write("dot.toml", DOT), { archive, set, threads: 1 });
    return archive;
  };
  const [narrow, wide] = [await run(0.02), await run(0.2)];
  const { atZero } = await spectrum(narrow, { broadening: 0.2 });
  expect(atZero / (await spectrum(wide)).atZero).toBeCloseTo(1, 2);
  await expect(spectrum(wide, { broadening: 0 })).rejects.toThrow(/--broadening.*η = 0.2/);
  await expect(spectrum(wide, { broadening: -1 })).rejects.toThrow(/--broadening.*at least 0/);
});
