import { expect, test } from "vitest";
import { mapWithFrequency } from "../../../src/gf/arithmetic.js";
import { totalDensity } from "../../../src/gf/density.js";
import { onMeshes, zeroGf } from "../../../src/gf/gf.js";
import { hilbertTransform } from "../../../src/gf/hilbert-transform.js";
import { range, sumOf } from "../../../src/linalg/arrays.js";
import { diagonalMatrix } from "../../../src/linalg/dense/matrix.js";
import { addToDiagonal } from "../../../src/linalg/dense/small-matrix.js";
import { spinDegenerateBath } from "../../../src/models/anderson-model.js";
import { blockShapes } from "../../../src/models/impurity-problem.js";
import { kanamori } from "../../../src/models/interactions.js";
import { inlineExecutor } from "../../../src/runtime/inline-executor.js";
import { nrgSolver } from "../../../src/solvers/nrg/solver.js";
import { solveImpurity } from "../../../src/solvers/solve-impurity.js";
import { SLOW } from "../../support/slow.js";

const scales = { halfBandwidth: 1, spectralRadius: 2 };

function inBand(solver, U, [nodes, densities], level, orbitals = 1, field = 0) {
  const shell = { orbitals, spinOrbit: false };
  const hybridization = onMeshes(solver.meshes(scales), (mesh) =>
    mapWithFrequency(zeroGf(mesh, blockShapes(shell)), ({ data, rows }, z) => {
      const { re, im } = hilbertTransform(nodes, densities, z);
      addToDiagonal(data, rows, re, im);
    }),
  );
  const [oneBody, interaction] = [
    diagonalMatrix(
      range(2 * orbitals).map((mode) => level + (mode < orbitals ? -field : field) / 2),
    ),
    kanamori({ orbitals, U, J: 0 }),
  ];
  return { ...shell, oneBody, interaction, bath: { kind: "hybridization", hybridization } };
}

/** On a flat band of the half width 1, with −Im Δ = Γ. */
function anderson(solver, U, gamma, ...rest) {
  return inBand(
    solver,
    U,
    [
      [-1, 1],
      [gamma / Math.PI, gamma / Math.PI],
    ],
    ...rest,
  );
}

function solve(options, ...parameters) {
  const solver = nrgSolver(options);
  return solveImpurity(anderson(solver, ...parameters), solver, {
    executor: inlineExecutor(),
    scales,
  });
}

test.each([
  [0.2, 0.05 / Math.PI, -0.1, 0.02517, 0.05791],
  [0.5, 0.04, -0.15, 0.05201, 0.03272],
])(
  "at U = %d, Z and the double occupancy are those of NRG Ljubljana",
  SLOW,
  async (U, gamma, level, z, double) => {
    const result = await solve({ accuracy: "draft" }, U, gamma, level);
    const { observables, lowEnergy, diagnostics } = result.solution;
    expect([result.status, ...lowEnergy.phases, diagnostics.spin_symmetry]).toEqual([
      "converged",
      "fermi-liquid",
      "su2",
    ]);
    expect(Math.abs(result.z.values[0] - z)).toBeLessThan(3 * result.z.errors[0]);
    expect(result.z.errors[0]).toBeLessThan(0.1 * z);
    expect(observables.doubleOccupancies[0] / double).toBeCloseTo(1, 2);
    // From four free states to a singlet.
    const { entropy } = diagnostics.thermodynamics;
    expect([entropy[0], entropy.at(-1)]).toEqual([
      expect.closeTo(0, 1),
      expect.closeTo(Math.log(4), 1),
    ]);
  },
);

const QUICK = { accuracy: "draft", shifts: 2, maxKept: 150, lambda: 9, cutoff: 14 };

test("a long truncated chain gives the same with SU(2) and without", SLOW, async () => {
  // So many states are allowed that the energy alone decides which are kept.
  const options = { ...QUICK, beta: 1e4, maxKept: 3000, cutoff: 9, susceptibilities: false };
  const [su2, abelian] = await Promise.all(
    ["auto", "abelian"].map((symmetry) => solve({ ...options, symmetry }, 1, 0.1, -0.3)),
  );
  expect([su2, abelian].map(({ solution }) => solution.diagnostics.spin_symmetry)).toEqual([
    "su2",
    "u1",
  ]);
  expect(abelian.solution.observables.occupations[0]).toBeCloseTo(
    su2.solution.observables.occupations[0],
    3,
  );
  expect(abelian.z.values[0] / su2.z.values[0]).toBeCloseTo(1, 1);
});

test(
  "a small field gives the moment χ h, and Dyson's G has the measured charge",
  SLOW,
  async () => {
    const [options, field] = [{ accuracy: "draft", beta: 100 }, 1e-3];
    const { solution } = await solve(options, 1, 0.1, -0.3, 1, field);
    const { T, chi_local: chi } = (await solve(options, 1, 0.1, -0.3)).solution.diagnostics
      .thermodynamics;
    const [up, down] = solution.observables.occupations;
    expect(T[0]).toBeCloseTo(0.01, 10);
    expect((up - down) / 2 / (chi[0] * field)).toBeCloseTo(1, 1);
    expect(totalDensity(solution.green.imaginary)).toBeCloseTo(up + down, 4);
  },
);

test("without U, the entropy is that of a resonant level within its errors", SLOW, async () => {
  const [gamma, level] = [0.002, 0.003];
  const { solution } = await solve({ beta: 1e4, accuracy: "draft", shifts: 6 }, 0, gamma, level);
  const { T, entropy, error_entropy: errors } = solution.diagnostics.thermodynamics;
  for (const point of [0, 8, 16]) {
    const terms = range(4000).map((at) => {
      const x = (at - 1999.5) / 100;
      const density = gamma / Math.PI / ((x * T[point] - level) ** 2 + gamma ** 2);
      return (2 * density * (Math.log1p(Math.exp(-x)) + x / (1 + Math.exp(x))) * T[point]) / 100;
    });
    expect(errors[point]).toBeLessThan(0.03);
    expect(Math.abs(entropy[point] - sumOf(terms))).toBeLessThan(2 * errors[point] + 0.002);
  }
});

test.each([
  ["a gap", 1, "mott-insulator", (omega) => (omega > 0.1 ? 0.15 : 0)],
  ["a gap", 0.05, "insulator", (omega) => (omega > 0.1 ? 0.15 : 0)],
  ["a pseudogap", 1, "unresolved", (omega) => 0.3 * omega],
])("in %s, U = %d makes the phase %s", SLOW, async (_, U, phase, gammaAt) => {
  const solver = nrgSolver({ ...QUICK, susceptibilities: false });
  const nodes = [-1, -0.1001, -0.1, 0, 0.1, 0.1001, 1];
  const densities = nodes.map((omega) => gammaAt(Math.abs(omega)) / Math.PI);
  const problem = inBand(solver, U, [nodes, densities], -0.3);
  const { solution, status } = await solveImpurity(problem, solver, {
    executor: inlineExecutor(),
    scales,
  });
  expect(solution.lowEnergy.phases).toEqual([phase]);
  expect(status).toBe(phase === "unresolved" ? "solver-limited" : "converged");
});

test("a temperature far below the bandwidth takes a logarithmic axis, down to a stated limit", () => {
  const { imaginary } = nrgSolver({ beta: 1e9 }).meshes(scales);
  expect(imaginary).toMatchObject({ kind: "imaginary-axis", beta: 1e9, min: Math.PI / 1e9 });
  expect(() => nrgSolver({ beta: 1e16 }).meshes(scales)).toThrow(/solver.beta.*T → 0/);
});

test("a problem beyond NRG is refused, naming the solver to use", () => {
  const solver = nrgSolver();
  expect(() => solver.check(anderson(solver, 1, 0.1, -1, 3))).toThrow(/at most 2 orbitals.*"ftps"/);
  const discrete = { ...anderson(solver, 1, 0.1, -1), bath: spinDegenerateBath([0], [[1]]) };
  expect(() => solver.check(discrete)).toThrow(/continuous bath.*"ed"/);
});
