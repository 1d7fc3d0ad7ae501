// The doped Mott insulator by nrg, at default settings on two threads. The error is that of Z.

import { nrgSolver } from "../src/solvers/nrg/solver.js";
import { deviationsOf } from "../validate/problems/known-answers.js";
import { BETHE_PROBLEMS } from "../validate/problems/nrg-problems.js";
import { type Measurement, timedOnWorkers } from "./benchmark.js";

/** NRG Ljubljana on one core of an AMD EPYC. It is a stored figure, and is not measured here. */
const PEER = { cpuSeconds: 81, weightError: 0.005 };
const MOST_BYTES = 500e6;

export default async function* dopedBetheLattice(): AsyncIterable<Measurement> {
  const problem = BETHE_PROBLEMS[2];
  const { result, ...times } = await timedOnWorkers({ threads: 2 }, async (executor) => {
    const outcome = await problem.solve(nrgSolver(), executor);
    return { ...outcome, ...deviationsOf(outcome, await problem.answer(executor)) };
  });
  const bytes = 1024 * process.resourceUsage().maxRSS;
  const [ratio, error] = [PEER.cpuSeconds / times.cpuSeconds, result.weight.actual];
  yield {
    ...{ name: problem.name, ...times, ratio, error },
    note: `${result.status}, ${Math.round(bytes / 1e6)} MB; the baseline is a stored ${PEER.cpuSeconds} core-seconds of NRG Ljubljana`,
    pass:
      result.status === "converged" &&
      ratio >= 3 &&
      error <= PEER.weightError &&
      bytes < MOST_BYTES,
  };
}
