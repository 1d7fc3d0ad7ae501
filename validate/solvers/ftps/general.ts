import { fromRows } from "../../../src/linalg/dense/matrix.js";
import { spinDegenerateBath } from "../../../src/models/anderson-model.js";
import type { ImpurityProblem } from "../../../src/models/impurity-problem.js";
import { slater } from "../../../src/models/slater.js";
import type { Executor } from "../../../src/runtime/executor.js";
import { edSolver } from "../../../src/solvers/ed/solver.js";
import type { FtpsOptions } from "../../../src/solvers/ftps/options.js";
import { ftpsSolver } from "../../../src/solvers/ftps/solver.js";
import { solveImpurity } from "../../../src/solvers/solve-impurity.js";
import type { ImpuritySolution } from "../../../src/solvers/solver.js";
import { atMost, type Row } from "../../check.js";
import { bothSpins, spinOrbitDimer } from "../../problems/benchmarks.js";
import { exactReference } from "../../problems/exact-references.js";
import { BAND_SCALES, largestDifference, twistedBands } from "../../problems/general-baths.js";
import { errorOnMatsubara } from "../../problems/real-frequency.js";
import { onWorkers } from "../../workers.js";

/** One t2g and both eg orbitals, between which Slater's terms go beyond Kanamori's. */
const slaterProblem: ImpurityProblem = {
  orbitals: 3,
  spinOrbit: false,
  oneBody: fromRows(
    bothSpins([
      [-2.3, 0, 0],
      [0, -2.2, 0],
      [0, 0, -2.5],
    ]),
  ),
  interaction: slater({ l: 2, U: 2, J: 0.5, order: ["dz2", "dx2-y2", "dxz"] }),
  bath: spinDegenerateBath(
    [0.3, -0.4, 0.2],
    [
      [0.5, 0, 0],
      [0, 0.6, 0],
      [0, 0, 0.4],
    ],
  ),
};

function energyOf({ observables }: ImpuritySolution): number {
  return observables.groundEnergy ?? Number.NaN;
}

async function* rows(executor: Executor): AsyncIterable<Row> {
  const solve = async (
    problem: ImpurityProblem,
    options: FtpsOptions,
  ): Promise<ImpuritySolution> => {
    const scales = problem.bath.kind === "levels" ? undefined : BAND_SCALES;
    return (await solveImpurity(problem, ftpsSolver(options), { executor, scales })).solution;
  };
  for (const method of ["imaginary", "tdvp"] as const) {
    const { problem, answer } = exactReference("two-orbital-offdiagonal-t0");
    const found = await solve(problem, { method });
    const label = `${method}, two-orbital-offdiagonal-t0: error of`;
    yield atMost("exact", `${label} E₀`, Math.abs(energyOf(found) - answer.ground_energy), 1e-6);
    yield atMost("exact", `${label} G(iω_n)`, errorOnMatsubara(found, answer), 5e-3);

    const problems = { "spin-orbit dimer": spinOrbitDimer.problem, Slater: slaterProblem };
    for (const [name, given] of Object.entries(problems)) {
      const exact = (await solveImpurity(given, edSolver(), { executor })).solution;
      const ours = await solve(given, { method });
      const energyError = Math.abs(energyOf(ours) - energyOf(exact));
      yield atMost("ed", `${method}, ${name}: error of E₀`, energyError, 1e-6);
      yield atMost(
        "ed",
        `${method}, ${name}: error of G(iω_n)`,
        largestDifference(ours.green, exact.green),
        5e-3,
      );
    }
  }

  const options = { accuracy: "draft", broadening: 0.05 } as const;
  for (const [kind, phase] of [
    ["off-diagonal", 0],
    ["complex", 1],
  ] as const) {
    const problem = twistedBands(ftpsSolver(options).meshes(BAND_SCALES), phase);
    const fitted = await solveImpurity(problem, edSolver({ bathSites: 3, broadening: 0.05 }), {
      executor,
      scales: BAND_SCALES,
    });
    const difference = largestDifference(
      (await solve(problem, options)).green,
      fitted.solution.green,
    );
    yield atMost("ed", `draft, continuous ${kind} Δ: difference of G(iω_n)`, difference, 0.02);
  }
}

export default function check(): AsyncIterable<Row> {
  return onWorkers(rows);
}
