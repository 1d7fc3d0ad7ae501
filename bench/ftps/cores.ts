// Solves from a cold start on the bath of SrVO3: measured on one and two threads, and modelled on more.

import { runDmft } from "../../src/dmft/loop.js";
import type { ImpurityProblem } from "../../src/models/impurity-problem.js";
import type { Executor } from "../../src/runtime/executor.js";
import { ftpsSolver } from "../../src/solvers/ftps/solver.js";
import { solveImpurity } from "../../src/solvers/solve-impurity.js";
import { startWorkers } from "../../src/tasks/compute.js";
import { lastImpurity, srvo3 } from "../../validate/problems/real-frequency.js";
import { fiveOrbitalProblem } from "../../validate/solvers/ftps/five-orbitals.js";
import { type Measurement, timed } from "../benchmark.js";
import { SimulatedCores } from "../simulated-cores.js";

const MANY_CORES = 32;
/** Between neighbouring levels of the five orbitals, in eV. */
const CRYSTAL_FIELD = 0.02;

export default async function* benchmark(): AsyncIterable<Measurement> {
  const pools = await Promise.all([1, 1, 2].map((threads) => startWorkers({ threads })));
  const [single, other, double] = pools;
  try {
    // These runs also compile the code of each thread.
    const material = srvo3("kanamori");
    const draft = ftpsSolver({ accuracy: "draft" });
    const run = await runDmft(material, draft, { executor: double });
    const { scales } = run;
    const threeOrbitals = lastImpurity(material, run);
    for (const executor of [single, other])
      await solveImpurity(threeOrbitals, draft, { executor, scales });

    const solve = (problem: ImpurityProblem, executor: Executor): Promise<unknown> =>
      solveImpurity(problem, ftpsSolver(), { executor, scales });
    const modelled = async (problem: ImpurityProblem, cores: number): Promise<Measurement> => {
      const machine = new SimulatedCores(cores, single);
      const real = await timed(() => solve(problem, machine));
      const { seconds, jobSeconds, overheadSeconds } = machine;
      const serial = real.seconds - overheadSeconds;
      const note = `${serial.toFixed(1)} s on one thread, ${jobSeconds.toFixed(1)} s of them in jobs`;
      const name = `${problem.orbitals} orbitals, model of ${cores} cores`;
      return { name, seconds, ratio: serial / seconds, note };
    };

    const one = await timed(() => solve(threeOrbitals, single));
    yield { name: "3 orbitals, 1 thread", seconds: one.seconds, cpuSeconds: one.cpuSeconds };
    const { seconds, cpuSeconds } = await timed(() => solve(threeOrbitals, double));
    const ratio = one.seconds / seconds;
    yield { name: "3 orbitals, 2 threads", seconds, cpuSeconds, ratio, pass: ratio >= 1.7 };
    // No division of one solve can beat two that share nothing but the machine.
    const both = await timed(() =>
      Promise.all([single, other].map((each) => solve(threeOrbitals, each))),
    );
    yield {
      name: "3 orbitals, two solves side by side",
      seconds: both.seconds,
      ratio: (2 * one.seconds) / both.seconds,
    };
    const two = await modelled(threeOrbitals, 2);
    const error = Math.abs(two.seconds / seconds - 1);
    yield { ...two, error, pass: error <= 0.1 };
    // Equal orbitals would share one correlator.
    const many = await modelled(
      fiveOrbitalProblem(run.lastCycle.hybridization, CRYSTAL_FIELD),
      MANY_CORES,
    );
    yield { ...many, pass: (many.ratio ?? 0) >= 12 };
  } finally {
    await Promise.all(pools.map((pool) => pool.close()));
  }
}
