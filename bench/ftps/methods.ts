import { runDmft } from "../../src/dmft/loop.js";
import type { DmftCycle } from "../../src/dmft/loop-types.js";
import type { FtpsOptions } from "../../src/solvers/ftps/options.js";
import { ftpsSolver } from "../../src/solvers/ftps/solver.js";
import type { ImpuritySolution } from "../../src/solvers/solver.js";
import {
  differenceInTime,
  lastImpurity,
  spectrumOf,
  srvo3,
} from "../../validate/problems/real-frequency.js";
import { type Measurement, type Timed, timedOnWorkers } from "../benchmark.js";
import { recipeCost } from "./recipe.js";
import { solveAgain } from "./support.js";

const MAX_TIME = 16;
const RATIO_TO_RECIPE = 100;
const VARIANTS: Readonly<Record<string, FtpsOptions>> = {
  draft: { accuracy: "draft" },
  "draft, fork": { accuracy: "draft", tree: "fork" },
  "draft, 59 equal weights": { accuracy: "draft", bathMethod: "equal-weight", bathSites: 59 },
  "draft, linear prediction": { accuracy: "draft", extrapolation: "linear-prediction" },
  "draft, TEBD": { accuracy: "draft", method: "tebd" },
};

/** ∫ |A − A_truth| dω, and the same integral of the error that the solver states. */
function spectralErrors(solution: ImpuritySolution, truth: ImpuritySolution): string {
  const [ours, best, stated] = [solution, truth, { ...solution, green: solution.errors.green }].map(
    spectrumOf,
  );
  const step = ours[1].omega - ours[0].omega;
  const actual = ours.reduce(
    (sum, { value }, point) => sum + Math.abs(value - best[point].value),
    0,
  );
  const estimate = stated.reduce((sum, { value }) => sum + Math.abs(value), 0);
  return `∫|δA| = ${(actual * step).toFixed(3)}, stated ${(estimate * step).toFixed(3)}`;
}

function againstRecipe(name: string, coreSeconds: number, ours: Timed<unknown>): Measurement {
  const ratio = coreSeconds / ours.cpuSeconds;
  return {
    name: `the 2017 recipe, extrapolated: ${name}`,
    seconds: coreSeconds,
    ratio,
    note: `on one core; standard takes ${ours.cpuSeconds.toFixed(1)} core-seconds`,
    pass: ratio >= RATIO_TO_RECIPE,
  };
}

/** One solve on SrVO3's bath by each method. The error is that of G(t) against `high` accuracy. */
export default async function* benchmark(): AsyncIterable<Measurement> {
  const problem = srvo3("kanamori");
  const { result: run } = await timedOnWorkers({}, (executor) =>
    runDmft(problem, ftpsSolver({ accuracy: "draft" }), { executor }),
  );
  const solve = (options: FtpsOptions): Promise<Timed<ImpuritySolution>> =>
    timedOnWorkers({}, (executor) => solveAgain(problem, run, options, executor));

  const { result: truth, ...truthTimes } = await solve({ accuracy: "high", maxTime: MAX_TIME });
  yield { name: "high, the truth", ...truthTimes };
  const row = (name: string, { result, ...times }: Timed<ImpuritySolution>): Measurement => ({
    name,
    ...times,
    error: differenceInTime(result, truth),
    note: spectralErrors(result, truth),
  });
  const standard = await solve({});
  yield row("standard", standard);
  for (const [name, options] of Object.entries(VARIANTS)) yield row(name, await solve(options));

  const recipe = await recipeCost(lastImpurity(problem, run), run);
  yield againstRecipe(`one solve, bond ${recipe.bond}`, recipe.seconds, standard);

  // The recipe is charged only for the cycles that make G(iω) self-consistent, and was timed on one thread.
  let cycles = 0;
  const onCycle = ({ solution }: DmftCycle): void => {
    if (!solution.green.real) cycles++;
  };
  const whole = await timedOnWorkers({ threads: 1 }, (executor) =>
    runDmft(problem, ftpsSolver({}), { executor }, { onCycle }),
  );
  yield againstRecipe(`a run of ${cycles} cycles`, cycles * recipe.seconds, whole);
}
