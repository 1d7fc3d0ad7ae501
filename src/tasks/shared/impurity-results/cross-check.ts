import type { z } from "zod";
import { fitBath } from "../../../bath/imaginary-axis-fit.js";
import { toMatsubara } from "../../../gf/evaluate.js";
import { type FrequencyGf, valueAt } from "../../../gf/gf.js";
import { resample } from "../../../gf/resample.js";
import type { ImpurityProblem } from "../../../models/impurity-problem.js";
import type { Executor, Hooks } from "../../../runtime/executor.js";
import { solveImpurity } from "../../../solvers/solve-impurity.js";
import type { ImpuritySolver } from "../../../solvers/solver.js";
import { isTable, table } from "../../input/schema.js";
import { applySetting } from "../../input/toml.js";
import { validate } from "../../input/validate.js";
import { createSolver, type SolverInput, solverSchema, solvers } from "../../solvers.js";
import type { Finding } from "../../task.js";
import type { Results } from "./results.js";

const FREQUENCIES = 20;
/** Relative, on top of the solvers' own errors. It doubles if their temperatures differ. */
const TOLERANCE = 0.02;
const STANDARD_ERRORS = 3;
/** Levels per spin-orbital that stand for a Δ known only on Matsubara frequencies. */
const FITTED_LEVELS = 9;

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
  const solver = needsBeta ? { beta: results.beta, ...given } : given;
  return validate(table({ solver: solverSchema }), { ...raw, solver }).solver;
}

function problemFor(results: Results, solver: ImpuritySolver): ImpurityProblem {
  const { problem, scales } = results;
  if (problem.bath.kind === "levels") return problem;
  const given = problem.bath.hybridization;
  if (solvers[solver.name].needsRealAxis && !given.real) {
    return { ...problem, bath: fitBath(given.imaginary, { sites: FITTED_LEVELS, scales }) };
  }
  const hybridization = resample(given, solver.meshes(scales));
  return { ...problem, bath: { kind: "hybridization", hybridization } };
}

function temperatureOf({ imaginary: { mesh } }: FrequencyGf): number {
  return mesh.kind === "matsubara" ? 1 / mesh.beta : 0;
}

/** Solves the last impurity problem of a run again, and compares the two solutions. */
export async function crossCheck(
  results: Results,
  options: CrossCheckOptions & { readonly executor: Executor },
  hooks: Hooks,
): Promise<{ findings: Finding[]; warnings: readonly string[] }> {
  const solver = await createSolver(solverInput(results, options));
  const { executor, seed } = options;
  const settings = { executor, seed, scales: results.scales };
  const { solution, warnings } = await solveImpurity(
    problemFor(results, solver),
    solver,
    settings,
    hooks,
  );

  const temperatures = [results.onAxes("G"), solution.green].map(temperatureOf);
  const tolerance = TOLERANCE * (temperatures[0] === temperatures[1] ? 1 : 2);
  const beta = 1 / (Math.max(...temperatures) || 1 / results.beta);
  const sampled = ({ imaginary }: FrequencyGf): number[][] => {
    const { blocks } = toMatsubara(imaginary, beta, FREQUENCIES);
    return Array.from({ length: FREQUENCIES }, (_, n) =>
      blocks.flatMap((block) => [...valueAt(block, n).data]),
    );
  };
  const [first, second] = [results.onAxes("G"), solution.green].map(sampled);
  const norm = (values: readonly number[]): number => Math.hypot(...values);
  const relative = (parts: number[][]): number =>
    Math.max(...parts.map((values, n) => norm(values) / norm(first[n])));
  const difference = relative(
    first.map((values, n) => values.map((value, at) => value - second[n][at])),
  );
  const errors = [results.onAxes("errors/G"), solution.errors.green].map((gf) =>
    relative(sampled(gf)),
  );
  const total = (values: readonly number[]): number => values.reduce((sum, value) => sum + value);
  const electrons = total(results.read("mode_occupations"));
  const findings = [
    {
      name: `${solver.name}: relative difference in G(iω_n), n < ${FREQUENCIES}, β = ${Number(beta.toPrecision(4))}`,
      measured: difference,
      expected: 0,
      tolerance: tolerance + STANDARD_ERRORS * Math.hypot(...errors),
    },
    {
      name: `${solver.name}: electrons on the impurity`,
      measured: total(solution.observables.occupations),
      expected: electrons,
      tolerance:
        tolerance * electrons + STANDARD_ERRORS * total(solution.errors.observables.occupations),
    },
  ];
  return { findings, warnings };
}
