// Solves from a cold start on the bath of SrVO3: measured on one and two threads, and modelled on more.

import { runDmft } from "../../src/dmft/loop.js";
import { mean } from "../../src/linalg/statistics.js";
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

/** The measurements take turns, since the speed of a shared machine drifts. */
const ROUNDS = 3;
const FIGURES = ["one", "two", "both", "model", "contention"] as const;
type Round = Record<(typeof FIGURES)[number], number>;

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
    const modelled = async (
      problem: ImpurityProblem,
      cores: number,
      contention: number,
    ): Promise<{ seconds: number; serial: number }> => {
      const machine = new SimulatedCores(cores, single, contention);
      const real = await timed(() => solve(problem, machine));
      return { seconds: machine.seconds, serial: real.seconds - machine.overheadSeconds };
    };

    const rounds: Round[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      const one = await timed(() => solve(threeOrbitals, single));
      // No division of one solve can beat two that share nothing but the machine.
      const both = await timed(() =>
        Promise.all([single, other].map((each) => solve(threeOrbitals, each))),
      );
      const two = await timed(() => solve(threeOrbitals, double));
      const contention = Math.max(1, both.cpuSeconds / (2 * one.cpuSeconds));
      const model = await modelled(threeOrbitals, 2, contention);
      rounds.push({
        one: one.seconds,
        two: two.seconds,
        both: both.seconds,
        model: model.seconds,
        contention,
      });
    }
    const [one, two, both, model, contention] = FIGURES.map((name) =>
      mean(rounds.map((round) => round[name])),
    );
    yield { name: "3 orbitals, 1 thread", seconds: one };
    yield { name: "3 orbitals, 2 threads", seconds: two, ratio: one / two, pass: one >= 1.7 * two };
    const note = `each takes ${contention.toFixed(2)} times its CPU time`;
    yield {
      name: "3 orbitals, two solves side by side",
      seconds: both,
      ratio: (2 * one) / both,
      note,
    };
    const error = Math.abs(model / two - 1);
    yield {
      name: "3 orbitals, model of 2 cores",
      seconds: model,
      ratio: one / model,
      error,
      pass: error <= 0.1,
    };

    // Equal orbitals would share one correlator.
    const fiveOrbitals = fiveOrbitalProblem(run.lastCycle.hybridization, CRYSTAL_FIELD);
    const { seconds, serial } = await modelled(fiveOrbitals, MANY_CORES, contention);
    yield {
      name: `5 orbitals, model of ${MANY_CORES} cores`,
      seconds,
      ratio: serial / seconds,
      note: `${serial.toFixed(1)} s on one thread`,
      pass: serial >= 12 * seconds,
    };
  } finally {
    await Promise.all(pools.map((pool) => pool.close()));
  }
}
