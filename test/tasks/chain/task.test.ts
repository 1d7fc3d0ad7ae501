import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import * as forkdmft from "../../../src/index.js";
import { readPlot } from "../../../src/tasks/export.js";
import { previewRun } from "../../../src/tasks/run.js";
import { repositoryFile } from "../../../validate/shared-files.js";
import { scratchFolder } from "../../support/scratch.js";
import { SLOW } from "../../support/slow.js";

const { Chain, checkArchive, heisenbergChain, loadMps, readQuantity, runInput, saveMps } = forkdmft;
const scratch = scratchFolder();
const options = (name) => ({ archive: scratch.path(`${name}.h5`), threads: 1, backend: "wasm" });
const file = (name, text) => scratch.write(`${name}.toml`, `task = "chain"\n${text}`);
const run = (name, text) => runInput(file(name, text), options(name));
const columns = async (name, quantity, selection = {}) => {
  const table = await readQuantity(scratch.path(`${name}.h5`), quantity, selection);
  return Object.fromEntries(table.columns.map(({ name, values }) => [name, values]));
};

test("free electrons have their energy, density matrix and band", SLOW, async () => {
  const result = await run(
    "free",
    `model = { name = "hubbard", length = 4, U = 0, electrons = 2 }
     measure = { correlations = [["cdag_up", "c_up"]] }
     spectrum = { operator = "c_up", broadening = 0.5, max_frequency = 4, method = "chebyshev" }`,
  );
  const band = (m) => -2 * Math.cos((Math.PI * m) / 5);
  expect(result.converged).toBe(true);
  expect(result.ground_energy).toBeCloseTo(2 * band(1), 9);
  expect(result.variance).toBeLessThan(1e-9);
  expect(result.mu).toBeCloseTo((band(1) + band(2)) / 2, 7);
  const wave = (site) => Math.sqrt(2 / 5) * Math.sin((Math.PI * (site + 1)) / 5);
  const correlations = await columns("free", "correlations", { site: 0 });
  expect(correlations["Re_cdag_up*c_up"][3]).toBeCloseTo(wave(0) * wave(3), 6);

  const { omega, ...curves } = await columns("free", "spectrum");
  for (const [index, values] of Object.values(curves).entries()) {
    const line = (w) => 0.5 / Math.PI / ((w + result.mu - band(index + 1)) ** 2 + 0.25);
    expect(Math.max(...omega.map((w, at) => Math.abs(values[at] - line(w))))).toBeLessThan(2e-3);
  }
  expect((await readPlot(scratch.path("free.h5"), "dispersion", {})).heatMap.x).toHaveLength(4);
  expect((await checkArchive(scratch.path("free.h5"))).passed).toBe(true);
});

test("a field that is switched on makes the spins precess", async () => {
  await run(
    "precession",
    `model = { name = "heisenberg", length = 4 }
     measure = { profiles = ["Sz", "Sy"] }
     quench = { state = ["up"], repeated_terms = [[2, "Sx", 0]], time = 1, samples = 2 }`,
  );
  const { t, mean_Sz, Sy_1 } = await columns("precession", "quench");
  expect(t).toEqual([0, 0.5, 1]);
  expect(mean_Sz[2]).toBeCloseTo(0.5 * Math.cos(2), 4);
  expect(Sy_1[2]).toBeCloseTo(-0.5 * Math.sin(2), 4);
  expect((await columns("precession", "quench_profiles")).site).toHaveLength(12);
  await expect(columns("precession", "spectrum")).rejects.toThrow(/no spectrum/);
});

test("a run is resumed, says when it is not converged, and leaves its state", async () => {
  const model = 'model = { name = "heisenberg", length = 8 }\n';
  expect((await run("spins", `${model}dmrg = { max_sweeps = 1 }`)).converged).toBe(false);
  const { converged, ground_energy } = await run("spins", model);
  expect([converged, ground_energy]).toEqual([true, expect.closeTo(-3.374932598688, 9)]);
  await expect(run("spins", model.replace("8", "6"))).rejects.toThrow(/model.length/);

  const chain = new Chain(heisenbergChain({ length: 8 }));
  const state = await loadMps(scratch.path("spins.h5"), chain);
  expect(state.expectation(chain.hamiltonian).re).toBeCloseTo(ground_energy, 10);
  await saveMps(scratch.path("state.h5"), state.times({ re: 0, im: 2 }));
  expect(state.overlap(await loadMps(scratch.path("state.h5"), chain)).im).toBeCloseTo(2, 10);
  await expect(saveMps(scratch.path("spins.h5"), state)).rejects.toThrow(/holds a run/);
});

describe("bad input is refused before any work", () => {
  const spins = 'model = { name = "heisenberg", length = 500, J2 = 0.3 }\n';
  test.each([
    ['model = { name = "heisenberg", length = 8, U = 1 }', /model.U/],
    ['model = { name = "heisenberg", length = 8, spin = 0.7 }', /model.spin/],
    ['model = { name = "heisenberg", length = 8, sz = 0.5 }', /model.sector.*no state/],
    ['model = { name = "hubbard", length = 4, U = 1, electrons = 9 }', /model.electrons/],
    [
      'model = { name = "custom", site = "spin", length = 4, terms = [["i", "Sz", 0]] }',
      /Hermitian/,
    ],
    [`${spins}measure = { profiles = ["n"] }`, /measure.*unknown operator "n"/],
    [`${spins}quench = { time = 1, method = "trotter" }`, /quench.method.*no neighbours/],
    [`${spins}quench = { time = 1, state = ["left"] }`, /quench.state.*"left"/],
    [`${spins}quench = { time = 1, terms = [[1, "Sx", 0]] }`, /quench.terms.*conserve less/],
    [
      `${spins}spectrum = { operator = "Sz", broadening = 1, max_frequency = 2, window = 3 }`,
      /spectrum.window/,
    ],
  ])("%s", (text, message) =>
    expect(previewRun(file("bad", text), options("bad"))).rejects.toThrow(message),
  );
});

test("the examples are valid", async () => {
  const names = readdirSync(repositoryFile("examples")).filter((name) => name.startsWith("chain-"));
  expect(names.length).toBeGreaterThan(5);
  for (const name of names)
    await previewRun(repositoryFile(`examples/${name}`), options("example"));
});

test("the manual's listing finds a ground state and a spectrum in ten lines", SLOW, () => {
  const [, listing] = /```js\n([\s\S]*?)```/.exec(
    readFileSync(repositoryFile("docs/mps.md"), "utf8"),
  );
  expect(listing.trim().split("\n").length).toBeLessThanOrEqual(10);
  const printed = [];
  const body = listing.replace(/import (\{.*\}) from "forkdmft"/, "const $1 = forkdmft");
  new Function("forkdmft", "console", body)(forkdmft, { log: (...values) => printed.push(values) });
  const [[energy, variance], [frequencies, values]] = printed;
  expect([energy, variance]).toEqual([expect.closeTo(-6.911737145575, 8), expect.closeTo(0, 8)]);
  // At k ≈ π/2 the spinon continuum begins at π/2.
  expect(Math.abs(frequencies[values.indexOf(Math.max(...values))] - Math.PI / 2)).toBeLessThan(
    0.15,
  );
});
