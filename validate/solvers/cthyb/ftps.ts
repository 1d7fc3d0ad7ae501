import { runDmft } from "../../../src/dmft/loop.js";
import { toMatsubara } from "../../../src/gf/evaluate.js";
import { type Gf, valueAt } from "../../../src/gf/gf.js";
import { matsubaraToTime } from "../../../src/gf/time/imaginary-time.js";
import type { EnergyScales } from "../../../src/models/energy-scales.js";
import type { ContinuousBath, ImpurityProblem } from "../../../src/models/impurity-problem.js";
import type { Executor } from "../../../src/runtime/executor.js";
import { cthybSolver } from "../../../src/solvers/cthyb/solver.js";
import { ftpsSolver } from "../../../src/solvers/ftps/solver.js";
import { solveImpurity } from "../../../src/solvers/solve-impurity.js";
import type { ImpuritySolution } from "../../../src/solvers/solver.js";
import { atMost, near, type Row } from "../../check.js";
import { lastImpurity, srvo3 } from "../../problems/real-frequency.js";
import { onWorkers } from "../../workers.js";
import { extraFunction } from "./support.js";

const PAPER = "Bauernfeind 2017";
const BETA = 200;

function firstEntry({ mesh, blocks }: Gf): number[] {
  return Array.from({ length: mesh.size }, (_, point) => valueAt(blocks[0], point).data[0]);
}

/** Solves a problem with a continuous bath again by Monte Carlo, and compares G(τ). */
export async function* againstMonteCarlo(
  label: string,
  {
    problem,
    solution,
    scales,
  }: { problem: ImpurityProblem; solution: ImpuritySolution; scales: EnergyScales },
  executor: Executor,
): AsyncIterable<Row> {
  const solver = cthybSolver({ beta: BETA, targetError: 2e-3 });
  const { size } = solver.meshes(scales).imaginary;
  const imaginary = toMatsubara(
    (problem.bath as ContinuousBath).hybridization.imaginary,
    BETA,
    size,
  );
  const bath = { kind: "hybridization", hybridization: { imaginary } } as const;
  const thermal = await solveImpurity({ ...problem, bath }, solver, { executor, scales });
  const [sampled, errors] = ["G_tau", "G_tau_error"].map((name) =>
    firstEntry(extraFunction(thermal.solution, name)),
  );
  const evolved = firstEntry(
    matsubaraToTime(toMatsubara(solution.green.imaginary, BETA, size), sampled.length),
  );

  const deviation = Math.max(...sampled.map((value, point) => Math.abs(value - evolved[point])));
  const relative = deviation / Math.max(...sampled.map(Math.abs));
  yield atMost(
    PAPER,
    `${label}: G(τ) of FTPS against CT-HYB at β = 200, over its largest value`,
    relative,
    0.01,
  );
  for (const divisor of [4, 2]) {
    const point = (sampled.length - 1) / divisor;
    const tolerance = Math.max(0.1 * Math.abs(sampled[point]), 3 * errors[point]);
    yield near(PAPER, `${label}: G(β/${divisor}) of FTPS against CT-HYB`, {
      measured: evolved[point],
      expected: sampled[point],
      tolerance,
    });
  }
}

export default function check(): AsyncIterable<Row> {
  return onWorkers(async function* (executor): AsyncIterable<Row> {
    const problem = srvo3("kanamori");
    const result = await runDmft(problem, ftpsSolver(), { executor });
    yield* againstMonteCarlo(
      "SrVO3",
      { ...result, problem: lastImpurity(problem, result) },
      executor,
    );
  });
}
