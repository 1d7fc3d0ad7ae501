// The solver nrg at T → 0, against another code, the Bethe ansatz and ftps.

import { range } from "../../../src/linalg/arrays.js";
import { ftpsSolver } from "../../../src/solvers/ftps/solver.js";
import { nrgSolver } from "../../../src/solvers/nrg/solver.js";
import { withoutRealAxis } from "../../../src/solvers/solve-impurity.js";
import { holds, near, type Row } from "../../check.js";
import { andersonModel, solveInBands } from "../../problems/anderson-bands.js";
import { deviationsOf, isCovered, type Outcome } from "../../problems/known-answers.js";
import { ANDERSON_PROBLEMS, BETHE_PROBLEMS } from "../../problems/nrg-problems.js";
import { randomKondo } from "../../problems/random-answers.js";
import { betheAnsatzWeight } from "../../references/bethe-ansatz.js";
import { onWorkers } from "../../workers.js";

function relative(
  source: string,
  check: string,
  [measured, expected]: readonly number[],
  share: number,
): Row {
  return near(source, check, { measured, expected, tolerance: share * expected });
}

export function peer(): AsyncIterable<Row> {
  return onWorkers(async function* (executor): AsyncIterable<Row> {
    for (const { name, source, ...problem } of [...ANDERSON_PROBLEMS, ...BETHE_PROBLEMS]) {
      const { status, z, solution } = await problem.solve(nrgSolver(), executor);
      const {
        weights: [weight],
        doubleOccupancy,
      } = await problem.answer(executor);
      const doubles = [
        solution.observables.doubleOccupancies[0],
        doubleOccupancy?.value ?? Number.NaN,
      ];
      const isNearTransition = name.includes("U = 2.8");
      yield holds(source, `${name}: converged`, status === "converged", status);
      yield relative(
        source,
        `${name}: Z`,
        [z.values[0], weight.value],
        isNearTransition ? 0.05 : 0.02,
      );
      yield relative(source, `${name}: double occupancy`, doubles, 0.005);
    }
  });
}

/** T_K = 1/4χ(0) of the symmetric model in a wide band, far in its Kondo limit (Hewson 1993). */
function kondoTemperature(U: number, gamma: number): number {
  const exponent = (-Math.PI * U) / (8 * gamma) + (Math.PI * gamma) / (2 * U);
  return Math.sqrt((U * gamma) / 2) * Math.exp(exponent);
}

export function betheAnsatz(): AsyncIterable<Row> {
  return onWorkers(async function* (executor): AsyncIterable<Row> {
    const [U, u] = [0.002, 12];
    const gamma = U / (Math.PI * u);
    const { z, solution } = await solveInBands(
      andersonModel(U, -U / 2, gamma),
      nrgSolver(),
      executor,
    );
    const name = `Anderson model, U = ${U}, U/πΓ = ${u}`;
    const scales = [solution.diagnostics.kondo_temperature as number, kondoTemperature(U, gamma)];
    yield relative("Bethe ansatz", `${name}: T_K`, scales, 0.05);
    yield relative("Bethe ansatz", `${name}: Z`, [z.values[0], betheAnsatzWeight(u)], 0.05);
    // No constant of the solver was chosen on these.
    for (const problem of range(6, 301).map((seed) => randomKondo(seed, 1))) {
      const outcome = await problem.solve(nrgSolver(), executor);
      const { weight } = deviationsOf(outcome, await problem.answer(executor));
      const found = `${weight.actual.toExponential(1)} (${weight.stated.toExponential(1)})`;
      yield holds(
        problem.source,
        `${problem.name}: Z within two stated errors`,
        isCovered(weight),
        found,
      );
    }
  });
}

const FIGURES: Record<string, (outcome: Outcome) => readonly [value: number, error: number]> = {
  Z: ({ z }) => [z.values[0], z.errors[0]],
  "double occupancy": ({ solution: { observables, errors } }) => [
    observables.doubleOccupancies[0],
    errors.observables.doubleOccupancies[0],
  ],
};

export function againstFtps(): AsyncIterable<Row> {
  return onWorkers(async function* (executor): AsyncIterable<Row> {
    for (const problem of [ANDERSON_PROBLEMS[2], BETHE_PROBLEMS[2], BETHE_PROBLEMS[4]]) {
      const own = await problem.solve(nrgSolver(), executor);
      const other = await problem.solve(withoutRealAxis(ftpsSolver()), executor);
      for (const [quantity, figureOf] of Object.entries(FIGURES)) {
        const [[measured, first], [expected, second]] = [own, other].map(figureOf);
        const tolerance = 2 * Math.hypot(first, second);
        yield near("ftps", `${problem.name}: ${quantity}`, { measured, expected, tolerance });
      }
    }
  });
}
