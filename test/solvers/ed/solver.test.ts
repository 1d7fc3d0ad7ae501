import { describe, expect, test } from "vitest";
import { mapWithFrequency, scale } from "../../../src/gf/arithmetic.js";
import { toMatsubara } from "../../../src/gf/evaluate.js";
import { onMeshes, zeroGf } from "../../../src/gf/gf.js";
import { coordinate } from "../../../src/gf/mesh.js";
import { complex } from "../../../src/linalg/complex.js";
import { fromRows, zeros } from "../../../src/linalg/dense/matrix.js";
import { hybridizationOf, spinDegenerateBath } from "../../../src/models/anderson-model.js";
import { blockShapes } from "../../../src/models/impurity-problem.js";
import { kanamori } from "../../../src/models/interactions.js";
import { c, cDag, n, product } from "../../../src/models/operator-sum.js";
import { slater } from "../../../src/models/slater.js";
import { InputError } from "../../../src/runtime/errors.js";
import { threadExecutor } from "../../../src/runtime/thread-executor.js";
import { edSolver } from "../../../src/solvers/ed/solver.js";
import { complexSpinless, dimer } from "../../../validate/problems/benchmarks.js";
import { exactReference } from "../../../validate/problems/exact-references.js";
import {
  element,
  expectClose,
  expectCloseGf,
  freeGreen,
  oneOrbital,
  SCALES,
  solveWith,
} from "./helpers.js";

const meshesOf = (options) => edSolver({ broadening: 0.3, ...options }).meshes(SCALES);
const solve = (options, problem, context) =>
  solveWith(edSolver({ broadening: 0.3, ...options }), problem, context);

function withHybridization(problem, hybridization) {
  return { ...problem, bath: { kind: "hybridization", hybridization } };
}

/** Δ(z) = mixing · (z − √(z² − 1))/2, from a semicircle of half width 1 around `centre`. */
function withSemicircle(problem, options, centre = 0, mixing = [[1]]) {
  const fill = ({ data }, z) => {
    const [x, y] = [z.re - centre, z.im];
    const length = Math.sqrt(Math.hypot(x - 1, y) * Math.hypot(x + 1, y));
    const angle = (Math.atan2(y, x - 1) + Math.atan2(y, x + 1)) / 2;
    const [re, im] = [x + length * Math.cos(angle), y + length * Math.sin(angle)];
    const factor = 0.5 / (re * re + im * im);
    data.set(mixing.flat().flatMap((weight) => [weight * factor * re, -weight * factor * im]));
  };
  const build = (mesh) => mapWithFrequency(zeroGf(mesh, blockShapes(problem)), fill);
  return withHybridization(problem, onMeshes(meshesOf(options), build));
}

test("G(t) of a level coupled to one other is −i cos Vt", async () => {
  const { greenTime } = await solve({}, oneOrbital(0, [0], [0.7]));
  expect(greenTime.mesh.max).toBeGreaterThan(20);
  const points = [...Array(greenTime.mesh.size).keys()];
  const exact = points.flatMap((point) => [0, -Math.cos(0.7 * coordinate(greenTime.mesh, point))]);
  expectClose(
    points.flatMap((point) => element(greenTime, point, 0, 0)),
    exact,
    1e-12,
  );
});

test("G(t) ends where Lanczos stops being accurate", async () => {
  const { problem } = exactReference("one-orbital-t0");
  const [short, long] = await Promise.all(
    ["draft", "standard"].map(
      async (accuracy) => (await solve({ accuracy, broadening: 0.02 }, problem)).greenTime,
    ),
  );
  expect(short.mesh.max).toBeLessThan(long.mesh.max);
  const { data } = short.blocks[0];
  expectClose(data, long.blocks[0].data.subarray(0, data.length), 1e-4);
});

test("a worker thread gives the same result, and reports progress", async () => {
  const executor = threadExecutor({ threads: 1 });
  const phases = new Set();
  const onProgress = ({ phase }) => phases.add(phase);
  try {
    const remote = await solve({ beta: 5 }, dimer.problem, { executor, onProgress });
    expect(remote.observables.groundEnergy).toBeCloseTo(dimer.groundEnergy, 7);
    expect(phases).toContain("ground state");
  } finally {
    await executor.close();
  }
});

test("a free d² ion has the 21 ground states of ³F", async () => {
  const oneBody = fromRows(
    [...Array(10).keys()].map((i, _, all) => all.map((j) => (i === j ? -4 : 0))),
  );
  const bath = spinDegenerateBath([], zeros(5, 0));
  const interaction = slater({ l: 2, U: 4, J: 0.8 });
  const { diagnostics, observables } = await solve(
    {},
    { orbitals: 5, spinOrbit: false, oneBody, interaction, bath },
  );
  expect(diagnostics.degeneracy).toBe(21);
  expectClose(observables.occupations, new Array(10).fill(0.2), 1e-10);
});

test("bath levels that mix the spins, but cancel in Δ, change nothing", async () => {
  const plain = oneOrbital(2, [0.3], [0.5]);
  const couplings = fromRows([
    [0.3, 0.4],
    [0.4, -0.3],
  ]);
  const mixed = await solve({}, { ...plain, bath: { ...plain.bath, couplings } });
  expectCloseGf(mixed.green.real, (await solve({}, plain)).green.real, 1e-10);
});

test("with H = 0, G is 1/z", async () => {
  const problem = oneOrbital(0, [0], [0]);
  const { green, diagnostics } = await solve({}, problem);
  expect(diagnostics.degeneracy).toBe(16);
  expectCloseGf(green.imaginary, freeGreen(problem, green.imaginary.mesh), 1e-12);
});

test.each([1e-4, 1e4])("results do not depend on an energy unit of %d", async (unit) => {
  const [plain, scaled] = await Promise.all(
    [1, unit].map((u) => {
      const times = (values) => values.map((value) => u * value);
      const levels = oneOrbital(
        2 * u,
        times([-1, -0.6, -0.2, 0.1, 0.4, 0.7, 1]),
        times([0.2, 0.2, 0.2, 0.1, 0.2, 0.2, 0.3]),
      );
      const scales = { halfBandwidth: u, spectralRadius: 5 * u };
      const solver = edSolver({ bathSites: 5, broadening: 0.3 * u });
      const meshes = solver.meshes(scales);
      return solveWith(solver, withHybridization(levels, hybridizationOf(levels, meshes)), {
        scales,
        meshes,
      });
    }),
  );
  expectCloseGf(scale(scaled.green.imaginary, unit), plain.green.imaginary, 1e-5);
});

describe("a continuous bath", () => {
  test.each([
    ["real matrix", exactReference("two-orbital-offdiagonal-t0").problem, { bathSites: 2 }],
    ["complex matrix", complexSpinless.problem, { bathSites: 1, beta: 10 }],
    ["mirrored scalar", oneOrbital(2, [-0.7, 0, 0.7], [0.3, 0.2, 0.3]), { bathSites: 3 }],
  ])("that is a %s of few levels is fitted exactly", async (_, original, options) => {
    const phases =
      original.spinOrbit &&
      fromRows([
        [0.5, complex(0.1, 0.2)],
        [0.1, complex(0, 0.5)],
      ]);
    const problem = phases
      ? { ...original, bath: { ...original.bath, couplings: phases } }
      : original;
    const exact = await solve(options, problem);
    const fitted = await solve(
      options,
      withHybridization(problem, hybridizationOf(problem, meshesOf(options))),
    );
    expect(fitted.diagnostics.bath_misfit).toBeLessThan(1e-10);
    expect(fitted.warnings).toEqual([]);
    expectCloseGf(fitted.selfEnergy.imaginary, exact.selfEnergy.imaginary, 1e-7);
    expectCloseGf(fitted.green.imaginary, exact.green.imaginary, 1e-7);
  });

  test("gives the exact G at U = 0, however poor the fit", async () => {
    const problem = withSemicircle(oneOrbital(0, [], [], 0.2), {});
    const { green, warnings } = await solve({ bathSites: 1 }, problem);
    expectCloseGf(green.real, freeGreen(problem, green.real.mesh), 1e-12);
    expect(warnings.join()).toMatch(/miss Δ/);
  });

  test.each([
    [{}, 0],
    [{}, 0.3],
    [{ beta: 20, accuracy: "draft" }, 0.3],
  ])("has errors that cover the change to more levels: %o, centre %d", async (options, centre) => {
    const problem = withSemicircle(oneOrbital(2, [], []), options, centre);
    const [few, many] = await Promise.all(
      [3, 5].map((bathSites) => solve({ ...options, bathSites }, problem)),
    );
    expect(many.diagnostics.bath_misfit).toBeLessThan(few.diagnostics.bath_misfit / 3);
    for (const name of ["green", "selfEnergy"]) {
      const [ours, better, error] = [few, many, few.errors].map((s) =>
        toMatsubara(s[name].imaginary, 20, 20),
      );
      expectCloseGf(ours, better, 0, error);
    }
    expectClose(
      few.observables.occupations,
      many.observables.occupations,
      few.errors.observables.occupations[0],
    );
  });

  test("keeps particle-hole symmetry, and the symmetry of a dimer", async () => {
    const atom = {
      orbitals: 2,
      spinOrbit: false,
      interaction: kanamori({ orbitals: 2, U: 2, J: 0.4 }),
    };
    const oneBody = fromRows([0, 1, 2, 3].map((i, _, all) => all.map((j) => (i === j ? -2 : 0))));
    const problem = withSemicircle({ ...atom, oneBody }, {}, 0, [
      [1, 0.4],
      [0.4, 1],
    ]);
    const { observables, selfEnergy, warnings } = await solve({ bathSites: 2 }, problem);
    expectClose(observables.occupations, [0.5, 0.5, 0.5, 0.5], 1e-9);
    expectClose(
      element(selfEnergy.imaginary, 80, 0, 0),
      element(selfEnergy.imaginary, 80, 1, 1),
      1e-8,
    );
    expect(warnings.join()).not.toMatch(/symmetry/);
  });

  test("takes no more sites than the temperature needs", async () => {
    const problem = withSemicircle(oneOrbital(2, [], []), { beta: 5 });
    const { settings, diagnostics } = await solve({ beta: 5 }, problem);
    expect(diagnostics.bath_misfit).toBeLessThan(2e-4);
    const fewer = await solve({ beta: 5, bathSites: settings.bath_sites - 1 }, problem);
    expect(fewer.diagnostics.bath_misfit).toBeGreaterThan(2e-4);
  });

  test("starts from an earlier fit, and ignores a state that does not fit", async () => {
    const problem = withSemicircle(oneOrbital(2, [], []), {}, 0.3);
    const first = await solve({ bathSites: 3 }, problem);
    for (const warmStart of [first.state, { bath_energies: "none" }, 7]) {
      const again = await solve({ bathSites: 3 }, problem, { warmStart });
      expectClose(again.state.bath_energies.toSorted(), first.state.bath_energies.toSorted(), 1e-5);
    }
  });

  test("with no sites gives the Hubbard-I approximation", async () => {
    const problem = withSemicircle(oneOrbital(3, [], []), { beta: 10 });
    const { green, warnings } = await solve({ beta: 10, bathSites: 0 }, problem);
    const omega = Math.PI / 10;
    const damping = omega + (Math.hypot(omega, 1) - omega) / 2 + 9 / 4 / omega;
    expectClose(element(green.imaginary, 0, 0, 0), [0, -1 / damping], 1e-12);
    expect(warnings.join()).toMatch(/Hubbard-I/);
  });
});

describe("refuses", () => {
  const small = oneOrbital(2, [0], [1]);
  const levels = (count) => oneOrbital(2, [...Array(count).keys()], new Array(count).fill(1));

  test.each([
    [{ beta: -1 }, /solver\.beta/],
    [{ broadening: 0 }, /solver\.broadening/],
    [{ bathSites: 1.5 }, /solver\.bath_sites/],
    [{ accuracy: "best" }, /solver\.accuracy/],
  ])("the options %o", (options, message) => {
    expect(() => edSolver(options)).toThrow(message);
  });

  test.each([
    ["too much memory", levels(14), /GB/],
    ["too many modes", levels(500), /1002 spin-orbitals/],
    ["too large a fit", withSemicircle(small, {}), /solver\.bath_sites/],
    [
      "an h that is not Hermitian",
      {
        ...small,
        oneBody: fromRows([
          [complex(0, 1), 0],
          [0, 0],
        ]),
      },
      /Hermitian/,
    ],
    ["an h of the wrong size", { ...small, oneBody: zeros(1, 1) }, /impurity\.h/],
    ["a one-way interaction", { ...small, interaction: product(cDag(0), c(1)) }, /Hermitian/],
    ["an interaction on other modes", { ...small, interaction: n(2) }, /mode 2/],
    [
      "mixing spins without spin_orbit",
      {
        ...small,
        oneBody: fromRows([
          [0, 1],
          [1, 0],
        ]),
      },
      /spin_orbit/,
    ],
    ["NaN in the bath", oneOrbital(2, [Number.NaN], [1]), /NaN/],
  ])("%s", (_, problem, message) => {
    const check = () => edSolver({ bathSites: 1e9 }).check(problem);
    expect(check).toThrow(InputError);
    expect(check).toThrow(message);
  });
});
