// Seeded random impurity problems with exact answers.

import { evaluateOnImaginaryAxis } from "../../src/gf/evaluate.js";
import { geometricRange, range, sumOf } from "../../src/linalg/arrays.js";
import * as C from "../../src/linalg/complex.js";
import { entry, fromRows } from "../../src/linalg/dense/matrix.js";
import { type DiscreteProblem, spinDegenerateBath } from "../../src/models/anderson-model.js";
import { kanamori } from "../../src/models/interactions.js";
import { adjoint, c, product, sum } from "../../src/models/operator-sum.js";
import type { Executor } from "../../src/runtime/executor.js";
import { Random } from "../../src/runtime/random.js";
import { edSolver } from "../../src/solvers/ed/solver.js";
import { solveImpurity } from "../../src/solvers/solve-impurity.js";
import { betheAnsatzWeight } from "../references/bethe-ansatz.js";
import { flatBand, solveInBands } from "./anderson-bands.js";
import { bothSpins } from "./benchmarks.js";
import type { KnownAnswer, KnownProblem } from "./known-answers.js";
import { randomImpurity } from "./random-impurity.js";

/** Of exact diagonalisation. */
const ROUNDING = 1e-7;

function uniformDraws(seed: number): (low: number, high: number) => number {
  const random = new Random(seed);
  return (low, high) => low + (high - low) * random.uniform();
}

/** @param isBand whether the levels stand for a gapped band, in which a local moment has Z = 0 */
async function diagonalized(
  problem: DiscreteProblem,
  executor: Executor,
  isBand = false,
): Promise<KnownAnswer> {
  const { solution, z } = await solveImpurity(problem, edSolver({ accuracy: "high" }), {
    executor,
  });
  const { occupations } = solution.observables;
  const { orbitals } = problem;
  const electrons = range(orbitals).map(
    (orbital) => occupations[orbital] + occupations[orbitals + orbital],
  );
  const isDegenerate = solution.diagnostics.degeneracy !== 1;
  return {
    weights: z.values.map((value, orbital) => {
      const isOpen = Math.abs(electrons[orbital] - 1) < 0.9;
      return isBand && isDegenerate && isOpen
        ? { value: 0, error: 0 }
        : { value, error: z.errors[orbital] };
    }),
    electrons: electrons.map((value) => ({ value, error: ROUNDING })),
    green: geometricRange(1e-3, 10, 1.5).map((omega) => {
      const value = entry(evaluateOnImaginaryAxis(solution.green.imaginary, omega)[0], 0, 0);
      return { omega, value, error: ROUNDING * C.abs(value) };
    }),
  };
}

/** Explicit levels, each coupled to one orbital. */
export function randomLevels(seed: number, orbitals: number, sites: number): KnownProblem {
  const problem = randomImpurity(seed, orbitals, sites);
  return {
    name: `${orbitals} × ${sites} levels, seed ${seed}`,
    source: "exact",
    solve: (solver, executor) => solveImpurity(problem, solver, { executor }),
    answer: (executor) => diagonalized(problem, executor),
  };
}

/** Levels that couple to all orbitals, given as a function Δ(z), which the solver must fit. */
export function randomPoles(seed: number, orbitals: number, isComplex = false): KnownProblem {
  const between = uniformDraws(seed);
  const U = between(1, 3);
  const energies = range(4).map((level) => (-1) ** level * between(0.1, 1));
  const couplings = energies.map(() =>
    range(orbitals).map(() => C.complex(between(-0.45, 0.45), isComplex ? between(-0.2, 0.2) : 0)),
  );
  const level = -between(0.2, 2 * orbitals - 1.2) * U;
  const levels = range(orbitals).map((a) =>
    range(orbitals).map((b) => (a === b ? level + between(-0.2, 0.2) : 0)),
  );
  const impurity = {
    orbitals,
    spinOrbit: false,
    oneBody: fromRows(bothSpins(levels)),
    interaction: kanamori({ orbitals, U, J: between(0, U / 6) }),
  };
  const bands = energies.map((energy, index) => ({
    along: couplings[index],
    green: (z: C.Complex) => C.divide(C.complex(1), C.complex(z.re - energy, z.im)),
  }));
  const bath = spinDegenerateBath(
    energies,
    range(orbitals).map((orbital) => couplings.map((along) => along[orbital])),
  );
  return {
    name: `${orbitals} × ${orbitals} ${isComplex ? "complex " : ""}Δ of four poles, seed ${seed}`,
    source: "exact",
    solve: (solver, executor) =>
      solveInBands({ ...impurity, bands, range: { min: -1, max: 1 } }, solver, executor),
    answer: (executor) => diagonalized({ ...impurity, bath }, executor, true),
  };
}

/** Against an infinite band, a half bandwidth D lowers Z by at most this many U/D. */
const FINITE_BAND = 0.2;

/**
 * Symmetric Anderson models in a wide flat band. Two of them are given in a rotated basis, which makes
 * Δ a matrix and the interaction general.
 */
export function randomKondo(seed: number, orbitals: 1 | 2): KnownProblem {
  const between = uniformDraws(seed);
  const U = between(0.02, 0.04);
  const angle = orbitals === 1 ? 0 : between(0.2, 0.7);
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  const directions =
    orbitals === 1
      ? [[1]]
      : [
          [cos, sin],
          [-sin, cos],
        ];
  const channels = directions.map((direction) => {
    const u = between(0.3, orbitals === 1 ? 4 : 1.5);
    const [up, down] = [0, orbitals].map((first) => {
      const rotated = sum(...direction.map((part, orbital) => product(part, c(first + orbital))));
      return product(adjoint(rotated), rotated);
    });
    return { direction, u, gamma: U / (Math.PI * u), repulsion: product(U, up, down) };
  });
  const problem = {
    orbitals,
    spinOrbit: false,
    oneBody: fromRows(
      bothSpins(range(orbitals).map((a) => range(orbitals).map((b) => (a === b ? -U / 2 : 0)))),
    ),
    interaction: sum(...channels.map(({ repulsion }) => repulsion)),
    bands: channels.map(({ gamma, direction }) => flatBand(gamma, direction)),
    range: { min: -1, max: 1 },
  };
  const projected = (orbital: number, of: (channel: (typeof channels)[number]) => number): number =>
    sumOf(channels.map((channel) => channel.direction[orbital] ** 2 * of(channel)));
  // G(iω) = 1/i(ω/Z + Γ), up to (ω/ZΓ)².
  const omega = 0.01 * Math.min(...channels.map(({ u, gamma }) => betheAnsatzWeight(u) * gamma));
  const green = projected(0, ({ u, gamma }) => 1 / (omega / betheAnsatzWeight(u) + gamma));
  return {
    name: `Anderson model, U/πΓ = ${channels.map(({ u }) => u.toFixed(2)).join(" and ")}, seed ${seed}`,
    source: "Bethe ansatz",
    solve: (solver, executor) => solveInBands(problem, solver, executor),
    answer: () => ({
      weights: range(orbitals).map((orbital) => {
        const value = 1 / projected(orbital, ({ u }) => 1 / betheAnsatzWeight(u));
        return { value, error: (FINITE_BAND * U * value) / 2 };
      }),
      electrons: range(orbitals).map(() => ({ value: 1, error: ROUNDING })),
      green: [{ omega, value: C.complex(0, -green), error: 1e-4 * green }],
    }),
  };
}
