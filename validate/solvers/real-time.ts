// G(iω) of the tensor solvers comes from the imaginary axis, and says nothing about their dynamics.

import { subtract } from "../../src/gf/arithmetic.js";
import type { Gf } from "../../src/gf/gf.js";
import type { RealFrequencyMesh } from "../../src/gf/mesh.js";
import type { ImpurityProblem } from "../../src/models/impurity-problem.js";
import type { Executor } from "../../src/runtime/executor.js";
import { ERROR_TARGETS, spectrumError } from "../../src/solvers/accuracy.js";
import { edSolver } from "../../src/solvers/ed/solver.js";
import { solveImpurity } from "../../src/solvers/solve-impurity.js";
import type { Accuracy, ImpuritySolution } from "../../src/solvers/solver.js";
import { atMost, type Row } from "../check.js";
import { differenceInTime } from "../problems/real-frequency.js";

/** G(t) and A(ω) of a problem with explicit levels, against exact diagonalisation. */
export async function* realAxisRows(
  label: string,
  problem: ImpurityProblem,
  solution: ImpuritySolution,
  executor: Executor,
): AsyncIterable<Row> {
  const ours = solution.green.real as Gf<RealFrequencyMesh>;
  const solver = edSolver({ broadening: ours.mesh.broadening, accuracy: "high" });
  const { solution: exact } = await solveImpurity(problem, solver, { executor });
  // |δG(t)| ≤ ∫ |δA| dω, and the measured times may take a third of that target.
  const limit = Number((ERROR_TARGETS[solution.settings.accuracy as Accuracy] / 3).toPrecision(2));
  yield atMost("ed", `${label}: error of G(t)`, differenceInTime(exact, solution), limit);
  const actual = spectrumError(subtract(ours, exact.green.real as Gf<RealFrequencyMesh>));
  const stated = spectrumError(solution.errors.green.real as Gf<RealFrequencyMesh>);
  const check = `${label}: ∫ |δA| dω over its stated ${stated.toPrecision(2)}`;
  yield atMost("ed", check, actual / stated, 2);
}
