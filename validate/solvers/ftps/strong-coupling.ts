// Kondo physics and the Mott transition at default settings, against NRG and exact answers.

import { runDmft } from "../../../src/dmft/loop.js";
import type { FrequencyGf, Gf } from "../../../src/gf/gf.js";
import { range } from "../../../src/linalg/arrays.js";
import type { Executor } from "../../../src/runtime/executor.js";
import { ERROR_TARGETS } from "../../../src/solvers/accuracy.js";
import { ftpsSolver } from "../../../src/solvers/ftps/solver.js";
import { withoutRealAxis } from "../../../src/solvers/solve-impurity.js";
import { atLeast, atMost, holds, near, type Row } from "../../check.js";
import {
  type Deviation,
  type Deviations,
  deviationsOf,
  isCovered,
  type KnownAnswer,
  type KnownProblem,
  type Outcome,
} from "../../problems/known-answers.js";
import { ANDERSON_PROBLEMS, BETHE_PROBLEMS, betheProblem } from "../../problems/nrg-problems.js";
import { randomKondo, randomLevels, randomPoles } from "../../problems/random-answers.js";
import { onWorkers } from "../../workers.js";

const TARGET = ERROR_TARGETS.standard;
const QUANTITIES = { weight: "Z", electrons: "the occupations", green: "G(iω)" } as const;

interface Trial {
  readonly outcome: Outcome;
  readonly answer: KnownAnswer;
  readonly deviations: Deviations;
}

async function trialOf(
  problem: KnownProblem,
  executor: Executor,
  solver = ftpsSolver(),
): Promise<Trial> {
  const outcome = await problem.solve(solver, executor);
  const answer = await problem.answer(executor);
  return { outcome, answer, deviations: deviationsOf(outcome, answer) };
}

function statusRow({ name, source }: KnownProblem, { outcome, deviations }: Trial): Row {
  const errors = Object.entries(deviations).map(
    ([quantity, { actual, stated }]) =>
      `${quantity} ${actual.toExponential(1)} (${stated.toExponential(1)})`,
  );
  const isWithin = Object.values(deviations).every(
    ({ actual, stated, uncertain }: Deviation) =>
      stated <= TARGET && actual <= 2 * Math.hypot(TARGET, uncertain),
  );
  return holds(
    source,
    `${name}: converged, with true (stated) errors that the target allows`,
    outcome.status === "converged" && isWithin,
    `${outcome.status}, ${errors.join(", ")}`,
  );
}

function* figureRows(problem: KnownProblem, trial: Trial, weightShare: number): Iterable<Row> {
  const { name, source } = problem;
  const { outcome, answer } = trial;
  const relative = (quantity: string, measured: number, expected: number, share: number): Row =>
    near(source, `${name}: ${quantity}`, { measured, expected, tolerance: share * expected });
  const [pairs] = outcome.solution.observables.doubleOccupancies;
  yield statusRow(problem, trial);
  yield relative("Z", outcome.z.values[0], answer.weights[0].value, weightShare);
  yield relative("double occupancy", pairs, answer.doubleOccupancy?.value ?? Number.NaN, 0.01);
}

/** A(0), without broadening. The mesh is symmetric. */
function spectrumAtZero({ fine }: FrequencyGf): number {
  const { mesh, blocks } = fine as Gf;
  return -blocks[0].data[2 * Math.floor(mesh.size / 2) + 1] / Math.PI;
}

export function anderson(): AsyncIterable<Row> {
  return onWorkers(async function* (executor): AsyncIterable<Row> {
    for (const problem of ANDERSON_PROBLEMS) {
      const trial = await trialOf(problem, executor);
      yield* figureRows(problem, trial, 0.04);
      if (problem.pinnedBy === undefined) continue;
      yield near("Friedel", `${problem.name}: πΓA(0)`, {
        measured: Math.PI * problem.pinnedBy * spectrumAtZero(trial.outcome.solution.green),
        expected: 1,
        tolerance: 0.02,
      });
    }
  });
}

export function lattices(): AsyncIterable<Row> {
  return onWorkers(async function* (executor): AsyncIterable<Row> {
    for (const problem of BETHE_PROBLEMS) {
      const trial = await trialOf(problem, executor);
      const isNearTransition = trial.answer.weights[0].value < 0.03;
      yield* figureRows(problem, trial, isNearTransition ? 0.1 : 0.05);
      const check = `${problem.name}: largest relative deviation of G(iω)`;
      yield atMost(problem.source, check, trial.deviations.green.actual, 0.03);
    }
  });
}

/** Each U starts from the one before. The imaginary axis alone decides the phase. */
export function transition(): AsyncIterable<Row> {
  return onWorkers(async function* (executor): AsyncIterable<Row> {
    let start: FrequencyGf | undefined;
    for (const [U, phase] of [
      [2.88, "fermi-liquid"],
      [2.98, "mott-insulator"],
    ] as const) {
      const solver = ftpsSolver({ method: "imaginary" });
      const result = await runDmft(betheProblem(U, 1), solver, { executor, start });
      const { solution, z, status, iterations } = result;
      start = solution.selfEnergy;
      yield holds(
        "Bulla 1999",
        `Bethe lattice, upwards to U = ${U}D: ${phase}`,
        status === "converged" && solution.lowEnergy?.phases[0] === phase,
        `${status} in ${iterations} cycles, Z = ${z.values[0].toPrecision(3)} ± ${z.errors[0].toPrecision(1)}`,
      );
    }
  });
}

/** No constant of the solver was chosen on seeds from 201 on. */
const RANDOM_PROBLEMS: readonly KnownProblem[] = [
  ...range(3, 201).map((seed) => randomLevels(seed, 1, 5)),
  ...range(3, 204).map((seed) => randomLevels(seed, 2, 2)),
  ...range(2, 207).map((seed) => randomLevels(seed, 3, 1)),
  ...range(4, 209).map((seed) => randomPoles(seed, 1)),
  ...range(3, 213).map((seed) => randomPoles(seed, 2, seed % 2 === 0)),
  ...range(8, 216).map((seed) => randomKondo(seed, 1)),
  randomKondo(224, 2),
];

/** The real axis has no effect on these figures, and is left out. */
export function errors(): AsyncIterable<Row> {
  return onWorkers(async function* (executor): AsyncIterable<Row> {
    const all: Deviations[] = [];
    for (const problem of RANDOM_PROBLEMS) {
      const trial = await trialOf(problem, executor, withoutRealAxis(ftpsSolver()));
      all.push(trial.deviations);
      yield statusRow(problem, trial);
    }
    for (const [key, quantity] of Object.entries(QUANTITIES)) {
      const covered = all.filter((deviations) => isCovered(deviations[key as keyof Deviations]));
      const check = `${all.length} random problems: share with ${quantity} within two stated errors`;
      yield atLeast("exact", check, covered.length / all.length, 0.9);
    }
  });
}
