// SU(2) against abelian charges, on one thread. The error is the difference of the energies.

import { hubbardChain } from "../src/models/chain/models.js";
import { Chain } from "../src/mps/chain/chain.js";
import { inlineExecutor } from "../src/runtime/inline-executor.js";
import { ftpsSolver } from "../src/solvers/ftps/solver.js";
import { solveImpurity } from "../src/solvers/solve-impurity.js";
import { kanamoriFork } from "../validate/problems/real-frequency.js";
import { type Measurement, timed } from "./benchmark.js";

type Symmetry = "auto" | "abelian";

/** Relative to the energy. */
const TOLERANCE = 1e-8;

async function compare(
  name: string,
  targetRatio: number,
  energyWith: (symmetry: Symmetry) => number | Promise<number>,
): Promise<Measurement> {
  // SU(2) goes first, and so pays for compiling the code that the two share.
  const { result, ...times } = await timed(() => energyWith("auto"));
  const abelian = await timed(() => energyWith("abelian"));
  const ratio = abelian.seconds / times.seconds;
  const error = Math.abs(result / abelian.result - 1);
  const note = `E = ${result.toFixed(10)}; abelian ${abelian.result.toFixed(10)} in ${abelian.seconds.toFixed(1)} s`;
  return { name, ...times, ratio, error, note, pass: ratio >= targetRatio && error <= TOLERANCE };
}

export default async function* benchmark(): AsyncIterable<Measurement> {
  const doped = hubbardChain({ length: 32, U: 4, electrons: 28 });
  yield await compare(
    "doped Hubbard chain",
    3,
    (symmetry) =>
      new Chain(doped).groundState({ maxBond: 600, discardedWeight: 1e-11, symmetry }).energy,
  );
  const fork = kanamoriFork({ orbitals: 3, U: 2.5, J: 0.4 }, -2.6, 4);
  yield await compare("Kanamori fork, imaginary axis", 2, async (symmetry) => {
    const solver = ftpsSolver({ method: "imaginary", symmetry });
    const { solution } = await solveImpurity(fork, solver, { executor: inlineExecutor() });
    return solution.observables.groundEnergy ?? Number.NaN;
  });
}
