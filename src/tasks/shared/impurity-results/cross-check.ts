import type { z } from "zod";
import { continueToRealAxis } from "../../../gf/continuation/continue.js";
import { resample } from "../../../gf/resample.js";
import type { ImpurityProblem } from "../../../models/impurity-problem.js";
import { compareSolutions } from "../../../observables/comparison.js";
import type { Finding } from "../../../observables/finding.js";
import type { Executor, Hooks } from "../../../runtime/executor.js";
import { solveImpurity, withoutRealAxis } from "../../../solvers/solve-impurity.js";
import type { ImpuritySolver } from "../../../solvers/solver.js";
import { isTable, table } from "../../input/schema.js";
import { applySetting } from "../../input/toml.js";
import { validate } from "../../input/validate.js";
import { createSolver, type SolverInput, solverSchema, solvers } from "../../solvers.js";
import type { Results } from "./results.js";
import { onMatsubara } from "./series.js";

export interface CrossCheckOptions {
  /** The name of the second solver. */
  readonly against: string;
  /** Its keys, each "solver.key=value". */
  readonly set?: readonly string[];
  readonly seed?: number;
}

/** The second solver works at the run's temperature if it can, and else at the stated β. */
function solverInput(results: Results, { against, set = [] }: CrossCheckOptions): SolverInput {
  const raw = set.reduce(applySetting, { solver: { name: against } });
  const key = solvers[against.toLowerCase()]?.keys.beta as z.ZodType | undefined;
  const needsBeta = key && !(results.isAtZeroTemperature && key.safeParse(undefined).success);
  const given = isTable(raw.solver) ? raw.solver : {};
  const solver = needsBeta ? { beta: results.site.matsubara.beta, ...given } : given;
  return validate(table({ solver: solverSchema }), { ...raw, solver }).solver;
}

function problemFor(results: Results, solver: ImpuritySolver): ImpurityProblem {
  const { problem, scales } = results.site;
  if (problem.bath.kind === "levels") return problem;
  const [given, meshes] = [problem.bath.hybridization, solver.meshes(scales)];
  const continued =
    solver.needsRealAxis && meshes.real && !given.real
      ? continueToRealAxis(onMatsubara(results, given.imaginary), { mesh: meshes.real }).values
      : given.real;
  const hybridization = resample({ ...given, real: continued }, meshes);
  return { ...problem, bath: { kind: "hybridization", hybridization } };
}

/** Solves the last impurity problem of a run again, and compares the two solutions. */
export async function crossCheck(
  results: Results,
  options: CrossCheckOptions & { readonly executor: Executor },
  hooks: Hooks,
): Promise<{ findings: Finding[]; warnings: readonly string[] }> {
  const solver = withoutRealAxis(await createSolver(solverInput(results, options)));
  const { executor, seed } = options;
  const settings = { executor, seed, scales: results.site.scales };
  const { solution, warnings } = await solveImpurity(
    problemFor(results, solver),
    solver,
    settings,
    hooks,
  );
  const findings = compareSolutions(results.site, solution).map((finding) => ({
    ...finding,
    name: `${solver.name}: ${finding.name}`,
  }));
  return { findings, warnings };
}
