import { describe, expect, test } from "vitest";
import { fromRows } from "../../src/linalg/dense/matrix.js";
import { spinDegenerateBath } from "../../src/models/anderson-model.js";
import { kanamori } from "../../src/models/interactions.js";
import { interactionEnergy } from "../../src/observables/energies.js";
import { localMoments } from "../../src/observables/local-moments.js";
import { quasiparticles } from "../../src/observables/quasiparticles.js";
import { exactRelations } from "../../src/observables/sum-rules.js";
import { inlineExecutor } from "../../src/runtime/inline-executor.js";
import { edSolver } from "../../src/solvers/ed/solver.js";
import { solveImpurity } from "../../src/solvers/solve-impurity.js";

const [U, BETA, LEVELS] = [2, 3, [-1.2, -0.5]];

// The Hubbard atom in a field: Σ_σ(z) = U n + U² n (1 − n)/(z − ε_σ − U (1 − n)), with n = n_−σ.
const weights = [0, ...LEVELS, LEVELS[0] + LEVELS[1] + U].map((level) => Math.exp(-BETA * level));
const [, up, down, both] = weights.map((weight) => weight / weights.reduce((a, b) => a + b));
const imaginarySigma = (spin, omega) => {
  const n = [down, up][spin] + both;
  return (-U * U * n * (1 - n) * omega) / (omega ** 2 + (LEVELS[spin] + U * (1 - n)) ** 2);
};

describe.each([false, true])(
  "the Hubbard atom in a field, in memory (one block: %s)",
  async (spinOrbit) => {
    const problem = {
      orbitals: 1,
      spinOrbit,
      oneBody: fromRows([
        [LEVELS[0], 0],
        [0, LEVELS[1]],
      ]),
      interaction: kanamori({ orbitals: 1, U, J: 0 }),
      bath: spinDegenerateBath([], [[]]),
    };
    const solver = edSolver({ beta: BETA, broadening: 0.1 });
    const { solution, scales, meshes } = await solveImpurity(problem, solver, {
      executor: inlineExecutor(),
    });
    const site = { problem, solution, scales, matsubara: meshes.imaginary };

    test.each([
      ["up", [0]],
      ["down", [1]],
      [undefined, [0, 1]],
    ])("has the Z and Γ of spin %s", (spin, spins) => {
      const omega = Math.PI / BETA;
      const [first, second, third] = [1, 3, 5].map(
        (odd) =>
          spins.reduce((sum, each) => sum + imaginarySigma(each, odd * omega), 0) / spins.length,
      );
      const { z, scatteringRates } = quasiparticles(site, spin);
      expect(z.values[0]).toBeCloseTo(1 / (1 - first / omega), 8);
      expect(scatteringRates.values[0]).toBeCloseTo(-(15 * first - 10 * second + 3 * third) / 8, 8);
    });

    test("has its moments and ⟨H_int⟩, and obeys the exact relations", () => {
      const { magnetizations, squaredMoments } = localMoments(solution.observables);
      expect(magnetizations[0]).toBeCloseTo(up - down, 8);
      expect(squaredMoments[0]).toBeCloseTo(up + down, 8);
      expect(interactionEnergy(solution)).toBeCloseTo(U * both, 4);
      for (const { name, measured, expected, tolerance, remark } of exactRelations([site])) {
        if (!remark) expect(Math.abs(measured - expected), name).toBeLessThan(tolerance);
      }
    });
  },
);
