import { variance } from "../../../src/linalg/statistics.js";
import type { Executor } from "../../../src/runtime/executor.js";
import { near, type Row } from "../../check.js";
import { complexSpinless } from "../../problems/benchmarks.js";
import { exactReference, FINITE_TEMPERATURE_REFERENCES } from "../../problems/exact-references.js";
import { onWorkers } from "../../workers.js";
import {
  type Comparison,
  compareSolutions,
  rootMeanSquare,
  sigmas,
  solveByMonteCarlo,
  solveExactly,
} from "./support.js";

const SEEDS = 30;
/** The shortest run that the solver would ever stop at by itself. */
const CYCLES = 2048;
/** 0.7 to 1.4. */
const HONEST = { expected: 1.05, tolerance: 0.35 };

/** The scatter over the seeds, in stated errors, pooled over the quantities. */
function pooledScatter(runs: readonly Comparison[][]): number {
  const ratios = runs[0].map((_, at) => {
    const stated = rootMeanSquare(runs.map((run) => run[at].error));
    return Math.sqrt(variance(runs.map((run) => run[at].measured))) / stated;
  });
  return rootMeanSquare(ratios);
}

async function* rows(executor: Executor): AsyncIterable<Row> {
  const references = FINITE_TEMPERATURE_REFERENCES.map((name) => {
    const { problem, answer } = exactReference(name);
    return { name, problem, beta: answer.beta };
  });
  for (const { name, problem, beta } of [...references, complexSpinless]) {
    const exact = await solveExactly(problem, beta);
    const runs: Record<string, Comparison[]>[] = [];
    for (let seed = 1; seed <= SEEDS; seed++) {
      const solution = await solveByMonteCarlo(problem, { beta, cycles: CYCLES }, seed, executor);
      runs.push(compareSolutions(solution, exact));
    }
    for (const quantity of Object.keys(runs[0])) {
      const measured = pooledScatter(runs.map((run) => run[quantity]));
      yield near("30 seeds", `${name}: scatter of ${quantity} in errors`, { measured, ...HONEST });
    }
    const measured = rootMeanSquare(sigmas(runs.flatMap((run) => Object.values(run).flat())));
    yield near("ed", `${name}: rms deviation in errors`, { measured, ...HONEST });
  }
}

export default function check(): AsyncIterable<Row> {
  return onWorkers(rows);
}
