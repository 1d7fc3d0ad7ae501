import type { DmftProblem, DmftResult } from "../src/dmft/loop-types.js";
import type { Gf } from "../src/gf/gf.js";
import type { RealTimeMesh } from "../src/gf/mesh.js";
import type { Executor } from "../src/runtime/executor.js";
import type { FtpsOptions } from "../src/solvers/ftps/options.js";
import { ftpsSolver } from "../src/solvers/ftps/solver.js";
import type { ImpuritySolution } from "../src/solvers/solver.js";
import { errorInTime, greenAtTime, lastImpurity } from "../validate/problems/real-frequency.js";

/** Solves a run's last impurity problem again, as a further cycle would. */
export function solveAgain(
  problem: DmftProblem,
  run: DmftResult,
  options: FtpsOptions,
  executor: Executor,
): Promise<ImpuritySolution> {
  return ftpsSolver(options).solve(lastImpurity(problem, run), {
    executor,
    scales: run.scales,
    meshes: run.meshes,
    accuracy: options.accuracy ?? "standard",
    seed: 0,
    warmStart: run.solution.state,
    selfEnergyGuess: run.lastCycle.inputSelfEnergy,
  });
}

/** The largest difference in G(t), over the times that both have. */
export function differenceInTime(solution: ImpuritySolution, reference: ImpuritySolution): number {
  const green = reference.greenTime as Gf<RealTimeMesh>;
  return errorInTime(solution, (time) => greenAtTime(green, time), green.mesh.max);
}
