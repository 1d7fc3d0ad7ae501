import type { DmftResult } from "../../src/dmft/loop-types.js";
import { complex } from "../../src/linalg/complex.js";
import type { ImpurityProblem } from "../../src/models/impurity-problem.js";
import { c, cDag } from "../../src/models/operator-sum.js";
import { ForkTrotterStep } from "../../src/mps/dynamics/fork-tebd.js";
import { Tdvp } from "../../src/mps/dynamics/tdvp.js";
import { FermionNetwork } from "../../src/mps/fermion-network.js";
import { applyOperator } from "../../src/mps/operators/apply-operator.js";
import { unpackState } from "../../src/mps/packed-state.js";
import { largestBond } from "../../src/mps/tree-state.js";
import { realTimeDynamics } from "../../src/solvers/ftps/solver.js";
import { lowestStateInSector } from "../../src/solvers/tree/ground-state-job.js";
import { discretizeBath } from "../../src/solvers/tree/real-axis/bath-job.js";
import { effectiveLevels, quasiparticleFilling } from "../../src/solvers/tree/sectors.js";
import { resolveSettings } from "../../src/solvers/tree/settings.js";
import { starModel } from "../../src/solvers/tree/star-model.js";
import { timed } from "../benchmark.js";

/** The settings of Bauernfeind et al. (2017), in eV. */
const RECIPE = {
  bathSites: 109,
  timeStep: 0.01,
  maxTime: 16,
  discardedWeight: 2e-8,
  groundWeight: 1e-8,
};
/** The largest bond that the paper reports. */
const PAPER_BOND = 90;
/** Trotter steps that let the bonds settle to the recipe's truncation, and that are then timed. */
const SETTLING_STEPS = 3;
const TIMED_STEPS = 3;

/**
 * The core seconds that our TEBD would need for the 2017 recipe. A few steps are timed a quarter of
 * the way through the evolution, where TDVP has brought the state, and multiplied up. As the bonds
 * still grow after that, and only c and c† are evolved, forwards only, it errs on the low side.
 */
export async function recipeCost(
  problem: ImpurityProblem,
  run: DmftResult,
): Promise<{ seconds: number; bond: number }> {
  const { scales, meshes } = run;
  const settings = resolveSettings(
    { bathMethod: "equal-weight", bathSites: RECIPE.bathSites },
    realTimeDynamics("tdvp"),
    problem,
    scales,
    "standard",
  );
  const selfEnergy = run.lastCycle.inputSelfEnergy.imaginary;
  const levels = effectiveLevels(problem, selfEnergy, 0.01 * scales.halfBandwidth);
  const bath = discretizeBath({ problem, settings, meshes, effectiveLevels: levels });
  const model = starModel(
    bath.problem,
    { tree: "fork", symmetry: "abelian", modesPerSite: 1 },
    scales.halfBandwidth,
  );
  const filling = quasiparticleFilling(model, levels);
  const truncation = { discardedWeight: RECIPE.groundWeight, maxBond: PAPER_BOND };
  const ground = await timed(() =>
    lowestStateInSector({ model, filling, truncation, avoid: [], seed: 0 }, { report: () => {} }),
  );

  const network = new FermionNetwork(model.topology, model.charges);
  const trotter = new ForkTrotterStep(
    network,
    model.local,
    model.arms,
    complex(0, -RECIPE.timeStep),
  );
  const recipe = { discardedWeight: RECIPE.discardedWeight, maxBond: PAPER_BOND };
  const steps = RECIPE.maxTime / 2 / RECIPE.timeStep;
  let [seconds, bond] = [ground.seconds, 0];
  for (const operator of [cDag(0), c(0)]) {
    const start = applyOperator(
      network.operator(operator),
      unpackState(network, ground.result.state),
      recipe,
    ).state;
    const evolution = new Tdvp(network.operator(model.hamiltonian), start, {
      exponent: complex(0, -RECIPE.maxTime / 8 / 5),
      substeps: 5,
      truncation: { discardedWeight: 1e-6, maxBond: PAPER_BOND },
    });
    evolution.step();
    const settled = trotter.apply(evolution.state, SETTLING_STEPS, recipe).state;
    const sample = await timed(() => trotter.apply(settled, TIMED_STEPS, recipe).state);
    // A call applies the local part once more than it takes steps.
    seconds += (steps * sample.seconds) / (TIMED_STEPS + 1);
    bond = Math.max(bond, largestBond(sample.result));
  }
  return { seconds, bond };
}
