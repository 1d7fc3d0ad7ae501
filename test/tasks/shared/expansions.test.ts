import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect, test } from "vitest";
import { BathSpectrum } from "../../../src/bath/bath-spectrum.js";
import { chebyshevLevels } from "../../../src/bath/chebyshev-levels.js";
import { damped, greenAt } from "../../../src/gf/chebyshev/spectrum.js";
import { zeroGf } from "../../../src/gf/gf.js";
import { coordinate } from "../../../src/gf/mesh.js";
import { semicircleBath } from "../../../src/kpm/bath/bath-space.js";
import { orbitalwiseHybridization } from "../../../src/lattice/sums/density-of-states.js";
import * as C from "../../../src/linalg/complex.js";
import { inlineExecutor } from "../../../src/runtime/inline-executor.js";
import { readQuantity } from "../../../src/tasks/export.js";
import { loadInput } from "../../../src/tasks/load-input.js";
import { runInput } from "../../../src/tasks/run.js";
import { forkdmft } from "../../support/command.js";
import { SLOW } from "../../support/slow.js";

const folder = mkdtempSync(join(tmpdir(), "forkdmft-"));
afterAll(() => rmSync(folder, { recursive: true }));

function write(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

async function run(name, text, quantity) {
  const archive = join(folder, `${name}.h5`);
  await runInput(write(`${name}.toml`, text), { archive, threads: 1 });
  return (await readQuantity(archive, quantity)).columns.map(({ values }) => values);
}

/** The first curve of each chart, without workers or an archive. */
async function charts(text) {
  const { plan } = await loadInput(write("input.toml", text), inlineExecutor());
  const { results } = await plan.run({ seed: 0, saveIteration() {} });
  return Object.fromEntries(
    Object.entries(results.charts).map(([name, { curves }]) => [name, curves[0].values]),
  );
}

test(
  "a stored density of states is a DMFT lattice and an impurity's host",
  SLOW,
  async () => {
    write("h.mtx", "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n1 1 0.5\n2 1 1\n");
    const dos = 'task = "dos"\nsystem.matrix = "h.mtx"\nkpm = { moments = 512, vectors = "all" }';
    const [, moments] = await run("dos", dos, "moments");
    expect(moments[0]).toBeCloseTo(1, 12);
    const exact = (z) => C.divide(C.complex(-0.25, z), C.complex(-z * z - 1, -0.5 * z));
    const rest = 'interaction.U = 0\nsolver = { name = "ed", beta = 2, accuracy = "draft" }';
    const [[omega], [re], [im]] = await run(
      "dmft",
      `lattice = { dos = "dos.h5", mu = 0 }\n${rest}`,
      "giw",
    );
    expect(C.abs(C.subtract({ re, im }, exact(omega)))).toBeLessThan(1e-3);
    const impurity = `task = "impurity"\nimpurity.h = [[0]]\nbath = { host = "dos.h5", coupling = 2 }\n${rest}`;
    const [, [impurityRe], [impurityIm]] = await run("impurity", impurity, "giw");
    const expected = C.divide(
      C.complex(1),
      C.subtract(C.complex(0, omega), C.scale(exact(omega), 4)),
    );
    expect(C.abs(C.subtract(C.complex(impurityRe, impurityIm), expected))).toBeLessThan(1e-3);
  },
  120_000,
);

test("the hybridization of a Chebyshev series obeys Dyson's equation", () => {
  const spectrum = damped(
    { centre: 1, radius: 2, moments: Float64Array.of(1, 0.3, -0.2, 0.1) },
    { name: "jackson" },
  );
  const z = C.complex(0.4, 0.3);
  const parts = [{ pattern: [{ row: 0, column: 0, re: 1, im: 0 }], moments: spectrum.moments }];
  const dos = { ...spectrum, orbitals: 1, parts };
  const [re, im] = orbitalwiseHybridization(dos, Float64Array.of(z.re, z.im));
  const inverse = C.add({ re, im }, C.divide(C.complex(1), greenAt(spectrum, z)));
  expect(inverse.re).toBeCloseTo(0.4 - 1 - 2 * spectrum.moments[1], 12);
  expect(inverse.im).toBeCloseTo(0.3, 12);
});

test("Chebyshev levels reproduce Δ(t) of a semicircle", () => {
  const mesh = { kind: "real-frequency", min: -3, max: 3, size: 6001, broadening: 0.002 };
  const delta = zeroGf(mesh, [{ name: "up", size: 1 }]);
  for (let point = 0; point < mesh.size; point++) {
    const { re, im } = greenAt(semicircleBath(1, 3), C.complex(coordinate(mesh, point), 0.002));
    delta.blocks[0].data.set([re, im], 2 * point);
  }
  const levels = chebyshevLevels(new BathSpectrum(delta), 12);
  const atTen = levels.reduce((sum, { energy, weight }) => sum + weight * Math.cos(10 * energy), 0);
  // 2 J_1(t)/t
  expect(atTen).toBeCloseTo(0.00869455, 2);
});

const dimer = 'system = { model = "xxz", size = [2] }';
const hubbard = 'system = { model = "holstein-hubbard", size = [2], electrons = [1, 1] }';
const ring = 'system = { lattice = "chain", size = [64] }';

test.each([
  [
    `task = "dos"\nmethod = "fourier"\nenergies = [0]\nkpm = { resolution = 0.2, vectors = "all" }\n${ring}`,
    "dos",
    0.5 / Math.PI,
  ],
  [`task = "dos"\nenergies = [0]\nsites = [5]\nkpm.moments = 32\n${ring}`, "dos", 0.5 / Math.PI],
  [
    `task = "thermal"\ntemperatures = [1]\nkpm.vectors = "all"\nobservables = ["correlation"]\n${dimer}`,
    "correlation",
    (0.75 - 0.75 * Math.E) / (3 + Math.E),
  ],
  [
    `task = "thermal"\nmethod = "mclm"\nenergies = [0.1]\nkpm.resolution = 0.1\n${dimer}`,
    "energy",
    0.125,
  ],
  [
    'task = "thermal"\nmethod = "double-exchange"\ntemperatures = [1]\nkpm.updates = 64\nsystem = { lattice = "chain", size = [4] }',
    "filling",
    0.5,
  ],
  [
    `task = "spectrum"\nmethod = "hlc"\nmomenta = [1]\nfrequencies = [1]\nkpm.resolution = 0.1\n${dimer}`,
    "spectrum",
    5 / Math.PI,
  ],
  [
    `task = "spectrum"\nmethod = "lanczos"\noperator = "current"\nfrequencies = [2]\nkpm.resolution = 1\n${hubbard}`,
    "conductivity",
    0.5,
  ],
  [
    'task = "spectrum"\nmethod = "chebyshev-bath"\nfrequencies = [0]\nsystem = { model = "boson-site", hopping = 0.5 }',
    "spectrum",
    2 / Math.PI,
  ],
])("%j gives its exact %s", async (text, name, expected) => {
  expect((await charts(text))[name][0]).toBeCloseTo(expected, 2);
});

test("the optical, cluster and autocorrelation methods reach their curves", async () => {
  const optical = await charts(
    'task = "conductivity"\nmethod = "optical"\nmu = [0]\nfrequencies = [2, 1]\nkpm = { moments = 64, vectors = "all", bounds = [-2, 2] }\nsystem = { lattice = "chain", size = [2], periodic = false }',
  );
  // The dimer's one line has the weight π²/2 in e²/h, and √2 times the width of a level.
  const width = (Math.SQRT2 * Math.PI * Math.sqrt((2 / 0.98) ** 2 - 1)) / 65;
  expect(
    optical.conductivity[0] / (Math.PI ** 2 / 2 / (Math.sqrt(2 * Math.PI) * width)),
  ).toBeCloseTo(1, 1);
  expect(optical.conductivity[1]).toBeLessThan(0.01);
  const { autocorrelation } = await charts(
    `task = "conductivity"\nmethod = "autocorrelation"\nmu = [0]\nkpm = { series = "fourier", moments = 16, time_step = 0.2, steps = 1, vectors = 1 }\n${ring}`,
  );
  expect(autocorrelation[1]).toBeCloseTo(4, 1);
  const { spectrum } = await charts(
    `task = "spectrum"\nmethod = "cpt"\nfrequencies = [-2]\nkpm.resolution = 0.1\n${hubbard}`,
  );
  expect(spectrum[0] * Math.PI * 0.1).toBeGreaterThan(0.9);
  expect(spectrum[0] * Math.PI * 0.1).toBeLessThan(1.3);
});

test.each([
  [`task = "dos"\nkpm.steps = 3\n${ring}`, /kpm.steps: the method "chebyshev" does not use it/],
  ['task = "dos"\nsystem = { lattice = "square", size = [4, 4], phi = 1 }', /system.phi/],
  [`task = "dos"\nkpm = { moments = 8, resolution = 1 }\n${ring}`, /both moments and resolution/],
  [`task = "dos"\nsites = [64]\n${ring}`, /no site 64/],
  ['task = "dos"\nsystem = { lattice = "cubic", size = [999, 999, 999] }', /more than the limit/],
  [`task = "conductivity"\nmu = [0]\ncomponent = "xy"\n${ring}`, /component: the lattice has 1/],
  [`task = "thermal"\ntemperatures = [0]\n${dimer}`, /temperatures: holds 0/],
  [`task = "spectrum"\nmethod = "cpt"\n${dimer}`, /does not apply/],
])("refuses %j", async (text, message) => {
  await expect(charts(text)).rejects.toThrow(message);
});

test("the command exports columns, and a flag of other tasks is refused", async () => {
  const text = 'task = "dos"\nsystem = { lattice = "chain", size = [8] }\nkpm.moments = 16';
  await run("command", text, "moments");
  const { status, stdout } = await forkdmft("export command.h5 moments", folder);
  expect([status, stdout.match(/^ /gm)?.length]).toEqual([0, 16]);
  await expect(readQuantity(join(folder, "command.h5"), "dos", { site: 0 })).rejects.toThrow(
    /--site/,
  );
});
