import type { Executor } from "../../../src/runtime/executor.js";
import type { CthybOptions } from "../../../src/solvers/cthyb/solver.js";
import type { ImpuritySolution } from "../../../src/solvers/solver.js";
import { atLeast, atMost, near, type Row } from "../../check.js";
import { exactReference } from "../../problems/exact-references.js";
import { onWorkers } from "../../workers.js";
import { halfFilledShell } from "./problems.js";
import {
  compareFunctions,
  compareSolutions,
  diagnostic,
  extraFunction,
  largestSigma,
  solveByMonteCarlo,
  solveExactly,
} from "./support.js";

const SETH = "Seth 2016";
const SHINAOKA = "Shinaoka 2014";

/** Fig. 7. The worm would make up for the missing moves, so it is left out of the second run. */
async function* fourOperatorMoves(executor: Executor): AsyncIterable<Row> {
  const { problem, answer } = exactReference("two-orbital-offdiagonal-beta10");
  const exact = await solveExactly(problem, answer.beta);
  const deviation = async (options: Partial<CthybOptions>): Promise<number> => {
    const solution = await solveByMonteCarlo(
      problem,
      { beta: answer.beta, cycles: 2 ** 15, ...options },
      1,
      executor,
    );
    return largestSigma(compareSolutions(solution, exact)["G(τ)"]);
  };
  const label = "off-diagonal Δ: deviation of G(τ) in errors";
  yield atMost(SETH, `${label}, with four-operator moves`, await deviation({ worm: false }), 4);
  yield atLeast(
    SETH,
    `${label}, without`,
    await deviation({ worm: false, fourOperatorMoves: false }),
    4,
  );
}

/** Fig. 5. */
async function* orderGrowth(executor: Executor): AsyncIterable<Row> {
  const orders: number[] = [];
  for (const beta of [25, 50, 100]) {
    const solution = await solveByMonteCarlo(
      halfFilledShell(2, 2, beta),
      { beta, cycles: 1024 },
      1,
      executor,
    );
    orders.push(diagnostic(solution, "mean_order"));
  }
  const measured = (orders[2] - orders[1]) / (orders[1] - orders[0]);
  yield near(SETH, "growth of the order from β = 50 to 100, over that from 25 to 50", {
    measured,
    expected: 2,
    tolerance: 0.1,
  });
}

function largestDifference(first: ImpuritySolution, second: ImpuritySolution): number {
  const [measured, expected] = [first, second].map((solution) => extraFunction(solution, "G_tau"));
  const points = [1, 2, 5, 10, 20, 50, 80, 95, 99].map(
    (percent) => (percent * (measured.mesh.size - 1)) / 100,
  );
  const [ours, theirs] = [first, second].map((solution) =>
    compareFunctions(
      { measured, expected, errors: extraFunction(solution, "G_tau_error") },
      points,
    ),
  );
  return largestSigma(
    ours.map((pair, at) => ({ ...pair, error: Math.hypot(pair.error, theirs[at].error) })),
  );
}

/** Figs. 5 and 6. */
async function* slidingWindow(executor: Executor): AsyncIterable<Row> {
  const beta = 50;
  const solve = (orbitals: number, options: Partial<CthybOptions>): Promise<ImpuritySolution> =>
    solveByMonteCarlo(halfFilledShell(orbitals, 6, beta), { beta, ...options }, 1, executor);
  const whole = await solve(3, { windows: 1, cycles: 2048 });
  for (const windows of [10, 20]) {
    const difference = largestDifference(await solve(3, { windows, cycles: 2048 }), whole);
    yield atMost(SHINAOKA, `G(τ) with ${windows} windows against 1, in errors`, difference, 4);
  }
  for (const [fraction, expected] of [
    [1, 0.022],
    [0.02, 0.34],
  ]) {
    const options = {
      windows: 1,
      maxSeparation: fraction * beta,
      cycles: 256,
      chains: 2,
      cycleLength: 500,
    };
    const solution = await solve(5, options);
    const measured = diagnostic(solution, "acceptance_rates", "insert_pair");
    const check = `5 orbitals: acceptance of pairs with t_max = ${fraction} β`;
    yield near(SHINAOKA, check, { measured, expected, tolerance: 0.3 * expected });
  }
}

export default function check(): AsyncIterable<Row> {
  return onWorkers(async function* (executor) {
    yield* fourOperatorMoves(executor);
    yield* orderGrowth(executor);
    yield* slidingWindow(executor);
  });
}
