import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { mapWithFrequency, scale } from "../../../src/gf/arithmetic.js";
import * as C from "../../../src/linalg/complex.js";
import { compareSolutions } from "../../../src/observables/comparison.js";
import { fermiLiquidRelations } from "../../../src/observables/fermi-liquid.js";
import { quasiparticles } from "../../../src/observables/quasiparticles.js";
import type { SolvedSite } from "../../../src/observables/solved-site.js";
import { threadExecutor } from "../../../src/runtime/thread-executor.js";
import { ftpsSolver } from "../../../src/solvers/ftps/solver.js";
import {
  andersonModel,
  bathOfBands,
  solveInBands,
} from "../../../validate/problems/anderson-bands.js";
import { deviationsOf, isCovered } from "../../../validate/problems/known-answers.js";
import { ANDERSON_PROBLEMS } from "../../../validate/problems/nrg-problems.js";
import { randomKondo, randomPoles } from "../../../validate/problems/random-answers.js";
import { betheAnsatzWeight } from "../../../validate/references/bethe-ansatz.js";
import { semicircle } from "../../gf/levels.js";
import { SLOW } from "../../support/slow.js";

const executor = threadExecutor({ threads: 2 });
afterAll(() => executor.close());

const solver = (options = {}) => ftpsSolver({ method: "imaginary", accuracy: "draft", ...options });

async function siteOf(model, options = {}) {
  const { solution, scales, meshes } = await solveInBands(model, solver(options), executor);
  const problem = { ...model, bath: bathOfBands(model.bands, meshes) };
  const matsubara = { kind: "matsubara", beta: 200, statistic: "fermion", size: 128 };
  return { problem, solution, scales, matsubara };
}

async function expectTrueErrors(problem) {
  const outcome = await problem.solve(solver(), executor);
  expect(outcome.status).toBe("converged");
  const deviations = deviationsOf(outcome, await problem.answer(executor));
  for (const deviation of Object.values(deviations)) {
    expect(deviation).toSatisfy(isCovered);
    expect(deviation.stated).toBeLessThan(0.1);
  }
}

test("the Bethe ansatz has the Z of perturbation theory: 1/Z = 1 + (3 − π²/4) u²", () => {
  expect((1 / betheAnsatzWeight(0.1) - 1) / 0.01).toBeCloseTo(3 - Math.PI ** 2 / 4, 2);
});

describe("the true errors are within twice the stated ones", () => {
  test.each([ANDERSON_PROBLEMS[0], randomPoles(7, 1)])("$name", expectTrueErrors);
  test.each([ANDERSON_PROBLEMS[1], randomKondo(7, 1), randomPoles(7, 2, true)])(
    "$name",
    SLOW,
    expectTrueErrors,
  );
  test("for a nearly filled orbital that hybridizes with a local moment", SLOW, () =>
    expectTrueErrors(randomPoles(213, 2)),
  );
});

test(
  "in the Kondo limit the Fermi-liquid scale is 2ZΓ, where the Wilson ratio is 2",
  SLOW,
  async () => {
    const gamma = 0.2 / (4 * Math.PI);
    const site = await siteOf(andersonModel(0.2, -0.1, gamma), { accuracy: "standard" });
    const { z, fermiLiquidScales } = quasiparticles(site);
    const [[measured], [error]] = [fermiLiquidScales.values, fermiLiquidScales.errors];
    expect(Math.abs(measured - 2 * z.values[0] * gamma)).toBeLessThan(2 * error);
    expect(error).toBeLessThan(0.3 * measured);
  },
);

test("a local moment in a gapped bath is a Mott insulator, and a filled orbital is not", async () => {
  const bands = [-1.5, 1.5].map((centre) => ({
    along: [C.complex(0.3)],
    green: (z) => semicircle(C.subtract(z, C.complex(centre))),
  }));
  const inGap = (level) => ({
    ...andersonModel(3, level, 0),
    bands,
    range: { min: -2.5, max: 2.5 },
  });
  const [moment, filled] = await Promise.all([-1.5, -4].map((level) => siteOf(inGap(level))));
  expect(moment.solution.lowEnergy.phases).toEqual(["mott-insulator"]);
  expect(quasiparticles(moment).z.values).toEqual([0]);
  expect(fermiLiquidRelations(moment).every(({ remark }) => remark)).toBe(true);
  expect(filled.solution.lowEnergy.phases).toEqual(["insulator"]);
  expect(quasiparticles(filled).z.values[0]).toBeGreaterThan(0.9);
});

test.each([
  [{ seconds: 0.01 }, /level spacing.*solver\.seconds/],
  [{ maxBond: 12 }, /limited by .*Raise solver\.(max_bond|seconds)/],
])(
  "a Kondo peak that %o leaves unresolved is not called converged",
  SLOW,
  async (options, message) => {
    const { status, warnings } = await ANDERSON_PROBLEMS[1].solve(solver(options), executor);
    expect(status).toBe("solver-limited");
    expect(warnings.join()).toMatch(message);
  },
);

describe("the checks of an asymmetric Fermi liquid", () => {
  let site: SolvedSite;
  beforeAll(async () => {
    site = await siteOf(andersonModel(0.5, -0.1, 0.1));
  });
  const failing = (findings) =>
    findings
      .filter((each) => !(Math.abs(each.measured - each.expected) <= each.tolerance))
      .map(({ name }) => name)
      .join("; ");
  const failingWith = (changes) =>
    failing(fermiLiquidRelations({ ...site, solution: { ...site.solution, ...changes } }));
  const withTerm = (term) => ({
    selfEnergy: {
      imaginary: mapWithFrequency(site.solution.selfEnergy.imaginary, ({ data }, z) => {
        const { re, im } = term(z);
        data.set([data[0] + re, data[1] + im]);
      }),
    },
  });

  test("hold, and are not mere remarks", () => {
    const findings = fermiLiquidRelations(site);
    expect(findings.map(({ remark }) => remark)).toEqual([undefined, undefined, undefined]);
    expect(failing(findings)).toBe("");
  });

  test("Luttinger's integral fails with a stray pole in Σ", () => {
    const pole = (z) => C.divide(C.complex(0.01), C.subtract(z, C.complex(0.2)));
    expect(failingWith(withTerm(pole))).toBe("Luttinger integral");
  });

  test("Friedel's sum rule fails with 0.06 electrons too many", () => {
    const { observables } = site.solution;
    const occupations = observables.occupations.map((value) => value + 0.03);
    expect(failingWith({ observables: { ...observables, occupations } })).toMatch(/^Friedel[^;]*$/);
  });

  test("Im Σ(0) fails with a damping of Γ/10", () => {
    expect(failingWith(withTerm(() => C.complex(0, -0.01)))).toBe("Im Σ(0)");
  });

  test("a second solution may differ by its stated error, and by no more", () => {
    const { green, errors, observables } = site.solution;
    const other = { ...site.solution, green: { imaginary: scale(green.imaginary, 1.05) } };
    expect(failing(compareSolutions(site, other))).toMatch(/^relative difference[^;]*$/);
    const wider = { ...errors, green: { imaginary: scale(green.imaginary, 0.03) } };
    expect(failing(compareSolutions(site, { ...other, errors: wider }))).toBe("");
    const occupations = observables.occupations.map((value) => value + 0.03);
    const fuller = { ...site.solution, observables: { ...observables, occupations } };
    expect(failing(compareSolutions(site, fuller))).toBe("electrons on the impurity");
  });
});
