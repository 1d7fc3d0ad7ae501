import { expect, test } from "vitest";
import { triqsToGf } from "../../../src/formats/triqs/convert.js";
import { readTriqsFunction } from "../../../src/formats/triqs/functions.js";
import { evaluateOnImaginaryAxis } from "../../../src/gf/evaluate.js";
import * as C from "../../../src/linalg/complex.js";
import { solidDmftStart } from "../../../src/tasks/dmft/foreign-start.js";
import { readQuantity } from "../../../src/tasks/export.js";
import { runInput } from "../../../src/tasks/run.js";
import { describeWith, needsShared, sharedFile } from "../../support/requirements.js";
import { scratchFolder } from "../../support/scratch.js";
import { SLOW } from "../../support/slow.js";

const scratch = scratchFolder();

async function solve(name, text) {
  const archive = scratch.path(`${name}.h5`);
  const input = scratch.write(`${name}.toml`, text);
  await runInput(input, { archive, threads: 1, backend: "wasm", fresh: true });
  return async (quantity, selection) =>
    (await readQuantity(archive, quantity, selection)).columns.map(({ values }) => values);
}

const impurity = (h, bath, solver, interaction = "U = 0, J = 0") => `task = "impurity"
  impurity = { ${h} }
  bath = { ${bath} }
  interaction = { ${interaction} }
  solver = { name = "ed", broadening = 0.5, ${solver} }`;

const delta = ({ re, im }) => C.scale(C.innerJoukowskiRoot(C.complex(re, im)), 0.5);
const weiss = (z) => C.divide(C.complex(1), C.subtract(C.add(z, C.complex(0.3)), delta(z)));
const columnsOf = (points, values) =>
  points
    .map((z) => [z.re || z.im, ...values(z).flatMap(({ re, im }) => [re, im])].join(" "))
    .join("\n");
const realAxis = (im) => Array.from({ length: 600 }, (_, at) => ({ re: (at - 299.25) / 200, im }));
const matsubara = Array.from({ length: 300 }, (_, n) => C.complex(0, ((2 * n + 1) * Math.PI) / 10));

test.each([
  ["G0 on the real axis", realAxis(1e-9), weiss, 'function = "g0"', 1e-3],
  ["G0 at Matsubara frequencies", matsubara, weiss, 'function = "g0"', 1e-10],
  ["Δ at Matsubara frequencies", matsubara, delta, 'function = "delta"', 1e-10],
])("text with %s gives the free G", async (_, points, f, keys, tolerance) => {
  scratch.write(
    "bath.dat",
    columnsOf(points, (z) => [f(z)]),
  );
  const bath = `file = "bath.dat", ${keys}`;
  const read = await solve("free", impurity("h = [[-0.3]]", bath, "beta = 10, bath_sites = 1"));
  const [, re, im] = await read("giw");
  expect(C.abs(C.subtract(C.complex(re[0], im[0]), weiss(matsubara[0])))).toBeLessThan(tolerance);
});

test("the columns of a complex matrix are read row by row", async () => {
  const v = [C.complex(0.6), C.complex(0, 0.8)];
  const projector = v.flatMap((a) => v.map((b) => C.multiply(a, C.conjugate(b))));
  const values = (z) => projector.map((element) => C.multiply(element, delta(z)));
  scratch.write("matrix.dat", columnsOf(realAxis(1e-9), values));
  const h = "h = [[-0.3, 0], [0, -0.3]]";
  const read = await solve(
    "matrix",
    impurity(h, 'file = "matrix.dat"', "beta = 10, bath_sites = 1"),
  );
  const [, re, im] = await read("giw", { orbitals: [0, 1] });
  const [z] = matsubara;
  const change = C.subtract(weiss(z), C.divide(C.complex(1), C.add(z, C.complex(0.3))));
  const expected = C.multiply(projector[1], change);
  expect(C.abs(C.subtract(C.complex(re[0], im[0]), expected))).toBeLessThan(1e-3);
});

test.each([
  ["h = [[-0.1]]", "beta = 10", /constant .* diagonal -0.2 \| -0.2.*Add it to impurity.h/],
  ["h = [[-0.3]]", "beta = 20", /Matsubara frequencies of β = 10/],
  ["h = [[-0.3]]", "bath_sites = 1", /solver.beta = 10/],
])("a G0 that does not fit %s, %s is refused", async (h, solver, message) => {
  scratch.write(
    "g0.dat",
    columnsOf(matsubara, (z) => [weiss(z)]),
  );
  const text = impurity(h, 'file = "g0.dat", function = "g0"', solver);
  await expect(solve("refused", text)).rejects.toThrow(message);
});

describeWith(needsShared("reference/impurity"), "TRIQS archives as input", () => {
  test.each([
    ["G0_iw", "g0"],
    ["Delta_tau", "delta"],
  ])("the %s of a CT-HYB run gives the exact G of its problem", SLOW, async (name, kind) => {
    const file = JSON.stringify(sharedFile("reference/impurity/siam.cthyb.h5"));
    const bath = `file = ${file}, dataset = "Solver_Info/solver/${name}", function = "${kind}"`;
    const h = "h_up = [[-2.2]], h_down = [[-1.8]]";
    const read = await solve("siam", impurity(h, bath, "beta = 5, bath_sites = 2", "U = 5"));
    const [, re, im] = await read("giw", { spin: "up" });
    expect([re[0], im[0]]).toEqual([expect.closeTo(0.05824012, 4), expect.closeTo(-0.08593113, 4)]);
  });

  test("a real-axis Σ of solid_dmft keeps its Z on the imaginary axis", async () => {
    const { imaginary } = await solidDmftStart(
      sharedFile("reference/triqs/solid_dmft_SrVO3_sigma_w.h5"),
    );
    const [low, high] = [0.02, 0.1].map(
      (omega) => evaluateOnImaginaryAxis(imaginary, omega)[0].data,
    );
    expect(Math.abs(1 / (1 - (high[1] - low[1]) / 0.08) - 0.44)).toBeLessThan(0.04);
    // Re Σ(ω = 0) is 1.74 in the file.
    expect(low[0]).toBeCloseTo(1.74, 1);
  });

  test("a run starts from the Σ of solid_dmft", SLOW, async () => {
    const file = sharedFile("reference/triqs/solid_dmft_SrVO3_hubbardI.h5");
    await solve(
      "started",
      `lattice = { model = "bethe", half_bandwidth = 1.2, orbitals = 3, mu = 0.5 }
       interaction = { U = 8, J = 0.65 }
       solver = { name = "ed", beta = 40, bath_sites = 0, broadening = 0.5 }
       dmft = { max_iterations = 1, start = ${JSON.stringify(file)} }`,
    );
    const theirs = await readTriqsFunction(file, "DMFT_results/last_iter/Sigma_freq_0");
    const [re, im] = triqsToGf(theirs).blocks[0].data;
    const expected = C.scale(
      C.innerJoukowskiRoot(C.complex((0.5 - re) / 1.2, (Math.PI / 40 - im) / 1.2)),
      2 / 1.2,
    );
    const ours = await readTriqsFunction(scratch.path("started.h5"), "iterations/it_1/G_loc_iw");
    const [localRe, localIm] = triqsToGf(ours).blocks[0].data;
    expect(C.abs(C.subtract(C.complex(localRe, localIm), expected))).toBeLessThan(1e-8);
  });
});
