import { describe, expect, it } from "vitest";
import type { Gf } from "../../../src/gf/gf.js";
import type { MatsubaraMesh } from "../../../src/gf/mesh.js";
import { eigh, hermitianFunction } from "../../../src/linalg/dense/factorize.js";
import { fromRows } from "../../../src/linalg/dense/matrix.js";
import { spinDegenerateBath } from "../../../src/models/anderson-model.js";
import { kanamori } from "../../../src/models/interactions.js";
import { bothSpins, complexSpinless, hubbardAtom } from "../../../validate/problems/benchmarks.js";
import {
  exactReference,
  FINITE_TEMPERATURE_REFERENCES,
} from "../../../validate/problems/exact-references.js";
import { matsubaraToLegendre } from "../../../validate/references/transforms.js";
import { attractiveAnderson } from "../../../validate/solvers/cthyb/problems.js";
import {
  compareFunctions,
  compareSolutions,
  compareWithAnswer,
  diagnostic,
  extraFunction,
  largestSigma,
  rootMeanSquare,
  sigmas,
  solveByMonteCarlo,
  solveExactly,
} from "../../../validate/solvers/cthyb/support.js";
import { SLOW } from "../../support/slow.js";

/** h couples the orbitals and Δ does not: no configuration of Z then contributes to G_01. */
const hoppingOnly = {
  orbitals: 2,
  spinOrbit: false,
  oneBody: fromRows(
    bothSpins([
      [-1, 0.4],
      [0.4, -0.7],
    ]),
  ),
  interaction: kanamori({ orbitals: 2, U: 2, J: 0.3 }),
  bath: spinDegenerateBath(
    [0.2, -0.3],
    [
      [0.5, 0],
      [0, 0.6],
    ],
  ),
};

describe("CT-HYB against exact answers", () => {
  async function expectExactAnswer(name) {
    const { problem, answer } = exactReference(name);
    const solution = await solveByMonteCarlo(problem, { beta: answer.beta, cycles: 4096 });
    expect(solution.settings.trace).toBe(name.includes("density") ? "segment" : "window");
    const comparisons = compareWithAnswer(solution, answer);
    expect(largestSigma(comparisons)).toBeLessThan(4);
    expect(Math.max(...comparisons.map(({ error }) => error))).toBeLessThan(0.03);
  }
  it.each(FINITE_TEMPERATURE_REFERENCES.slice(0, 1))("%s", expectExactAnswer);
  it.each(FINITE_TEMPERATURE_REFERENCES.slice(1))("%s", SLOW, expectExactAnswer);

  it.each([
    { ...hubbardAtom, cycles: 8192 },
    { ...complexSpinless, cycles: 8192 },
    { name: "attractive U", problem: attractiveAnderson(), beta: 20, cycles: 32768 },
    { name: "off-diagonal G with a diagonal Δ", problem: hoppingOnly, beta: 4, cycles: 8192 },
  ])("$name", SLOW, async ({ problem, beta, cycles }) => {
    const solution = await solveByMonteCarlo(problem, { beta, cycles });
    const exact = await solveExactly(problem, beta);
    for (const [quantity, comparisons] of Object.entries(compareSolutions(solution, exact))) {
      expect(largestSigma(comparisons), quantity).toBeLessThan(4);
    }
    const [measured, errors] = ["G_l", "G_l_error"].map((name) => extraFunction(solution, name));
    const expected = matsubaraToLegendre(exact.green.imaginary as Gf<MatsubaraMesh>, 6);
    expect(
      largestSigma(compareFunctions({ measured, errors, expected }, [0, 1, 2, 5])),
    ).toBeLessThan(4);
    expect(diagnostic(solution, "relative_error")).toBeLessThan(0.03);
  });

  it("misses off-diagonal G without the worm, and warns of it", async () => {
    const solution = await solveByMonteCarlo(hoppingOnly, { beta: 4, cycles: 64, worm: false });
    const [, , re, im] = extraFunction(solution, "G_iw_measured").blocks[0].data;
    expect(Math.hypot(re, im)).toBe(0);
    expect(solution.warnings.join()).toMatch(/solver\.worm/);
  });

  it("states errors that match the scatter over seeds", SLOW, async () => {
    const problem = {
      ...attractiveAnderson(),
      oneBody: fromRows(bothSpins([[-0.6]])),
      interaction: kanamori({ orbitals: 1, U: 2, J: 0 }),
    };
    const exact = await solveExactly(problem, 6);
    const deviations: number[] = [];
    for (let seed = 1; seed <= 12; seed++) {
      const solution = await solveByMonteCarlo(problem, { beta: 6, cycles: 1024 }, seed);
      deviations.push(...sigmas(Object.values(compareSolutions(solution, exact)).flat()));
    }
    expect(rootMeanSquare(deviations)).toBeGreaterThan(0.7);
    expect(rootMeanSquare(deviations)).toBeLessThan(1.4);
  });

  it("gives the susceptibilities, the order and Σ = 0 of free electrons", async () => {
    const [beta, level, coupling, bathLevel] = [6, -0.3, 0.7, 0.2];
    const problem = {
      orbitals: 1,
      spinOrbit: false,
      oneBody: fromRows(bothSpins([[level]])),
      interaction: { terms: [] },
      bath: spinDegenerateBath([bathLevel], [[coupling]]),
    };
    const solution = await solveByMonteCarlo(problem, { beta, cycles: 8192 });
    expect(Math.max(...solution.selfEnergy.imaginary.blocks[0].data.map(Math.abs))).toBeLessThan(
      1e-9,
    );

    const hopping = fromRows([
      [level, coupling],
      [coupling, bathLevel],
    ]);
    const fermi = (energy: number) => 1 / (1 + Math.exp(beta * energy));
    const order = -2 * beta * coupling * hermitianFunction(hopping, fermi).data[1];
    expect(Math.abs(diagnostic(solution, "mean_order") - order)).toBeLessThan(
      4 * diagnostic(solution, "mean_order_error"),
    );

    // The Lindhard function of one spin.
    const { values, vectors } = eigh(hopping);
    const bubble = (nu: number) => {
      const weights = [0, 1].map((state) => vectors.data[state] ** 2);
      const gap = values[1] - values[0];
      const across =
        (2 * weights[0] * weights[1] * gap * (fermi(values[0]) - fermi(values[1]))) /
        (gap ** 2 + nu ** 2);
      const within = weights.map(
        (weight, state) => beta * weight ** 2 * fermi(values[state]) * fermi(-values[state]),
      );
      return across + (nu === 0 ? within[0] + within[1] : 0);
    };
    for (const [name, factor] of [
      ["chi_charge", 2],
      ["chi_spin", 0.5],
    ] as const) {
      const [chi, errors] = [name, `${name}_error`].map(
        (key) => extraFunction(solution, key).blocks[0].data,
      );
      for (const n of [0, 1, 5]) {
        const expected = factor * bubble((2 * Math.PI * n) / beta);
        expect(Math.abs(chi[2 * n] - expected)).toBeLessThan(4 * errors[2 * n]);
        expect(errors[2 * n]).toBeLessThan(0.05 * expected);
      }
    }
  });
});
