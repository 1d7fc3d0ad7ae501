import { describe, expect, test } from "vitest";
import { toMatsubara } from "../../../src/gf/evaluate.js";
import { causalityViolation } from "../../../src/gf/spectrum.js";
import { edSolver } from "../../../src/solvers/ed/solver.js";
import { benchmarkGreen } from "../../../validate/problems/benchmark-green.js";
import { BENCHMARKS, diagonalKanamori } from "../../../validate/problems/benchmarks.js";
import {
  exactReference,
  FINITE_TEMPERATURE_REFERENCES,
  ZERO_TEMPERATURE_REFERENCES,
} from "../../../validate/problems/exact-references.js";
import { describeWith, needsShared } from "../../support/requirements.js";
import { SLOW } from "../../support/slow.js";
import { element, expectClose, solveWith } from "./helpers.js";

const TOLERANCE = 1e-7;

describe("problems with exact answers", () => {
  async function expectExactAnswer(name) {
    const { problem, answer } = exactReference(name);
    const { orbitals } = problem;
    const solver = edSolver(answer.temperature > 0 ? { beta: answer.beta } : {});
    const solution = await solveWith(solver, problem);
    expect(solution).toMatchObject({ converged: true, warnings: [] });
    if (answer.degeneracy) expect(solution.diagnostics.degeneracy).toBe(answer.degeneracy);

    const { groundEnergy, occupations, doubleOccupancies } = solution.observables;
    const bothSpins = answer.occupations.map((_, a) => occupations[a] + occupations[orbitals + a]);
    expectClose([groundEnergy], [answer.ground_energy], TOLERANCE);
    expectClose(bothSpins, answer.occupations, TOLERANCE);
    expectClose(doubleOccupancies, answer.double_occupancies, TOLERANCE);

    const green = toMatsubara(solution.green.imaginary, answer.beta, answer.w_n.length);
    for (const [pair, values] of Object.entries(answer.giw)) {
      const [a, b] = pair.split(",").map(Number);
      for (const spin of [0, orbitals]) {
        const ours = values.flatMap((_, n) => element(green, n, spin + a, spin + b));
        expectClose(ours, values.flat(), TOLERANCE);
      }
    }
    expect(causalityViolation(solution.selfEnergy.real).size).toBeLessThan(1e-8);
  }
  const names = [...ZERO_TEMPERATURE_REFERENCES, ...FINITE_TEMPERATURE_REFERENCES];
  const isLarge = (name) => name.startsWith("three-orbital") || name.includes("offdiagonal-beta");
  test.each(names.filter((name) => !isLarge(name)))("%s", expectExactAnswer);
  test.each(names.filter(isLarge))("%s", SLOW, expectExactAnswer);
});

const solutions = new Map();
function solutionOf({ name, beta, problem }) {
  if (!solutions.has(name)) solutions.set(name, solveWith(edSolver({ beta }), problem));
  return solutions.get(name);
}

describe("standard benchmarks", SLOW, () => {
  test.each(BENCHMARKS)("$name", async (benchmark) => {
    const { observables, green, extraFunctions } = await solutionOf(benchmark);
    expectClose([observables.groundEnergy], [benchmark.groundEnergy], TOLERANCE);
    expectClose(observables.occupations, benchmark.occupations, TOLERANCE);
    if (benchmark.doubleOccupancy) {
      expectClose([observables.doubleOccupancies[0]], [benchmark.doubleOccupancy], TOLERANCE);
    }
    const { G_tau } = extraFunctions;
    for (const { at, modes, value } of benchmark.green) {
      const ours =
        at === "half-beta"
          ? element(G_tau, (G_tau.mesh.size - 1) / 2, ...modes)
          : element(green.imaginary, 0, ...modes);
      expectClose(ours, [value.re, value.im], TOLERANCE);
    }
  });
});

describeWith(needsShared("reference/impurity"), "the whole G of the benchmarks", () => {
  test.each(BENCHMARKS)("$name", SLOW, async (benchmark) => {
    const solution = await solutionOf(benchmark);
    const exact = await benchmarkGreen(benchmark);
    const isTime = exact.mesh.kind === "imaginary-time";
    const ours = isTime ? solution.extraFunctions.G_tau : solution.green.imaginary;
    const stride = isTime ? (ours.mesh.size - 1) / (exact.mesh.size - 1) : 1;
    const margin = benchmark === diagonalKanamori ? (exact.mesh.size - 1) / 10 : 0;
    for (const [index, { size, data }] of exact.blocks.entries()) {
      const at = (values, point) =>
        values.subarray(2 * size * size * point).slice(0, 2 * size * size);
      for (let point = margin; point < exact.mesh.size - margin; point++) {
        expectClose(at(ours.blocks[index].data, stride * point), at(data, point), TOLERANCE);
      }
    }
  });
});
