import { hasDiscreteBath } from "../../models/anderson-model.js";
import type { ImpurityProblem } from "../../models/impurity-problem.js";
import type { EstimateContext, SolveEstimate } from "../solver.js";
import { type DynamicsDefaults, resolveSettings, type TreeOptions } from "./settings.js";
import { type Findings, settingsOf } from "./solution.js";

/** Core seconds for one time step of one site, over the squared bond dimension. */
const STEP_COST = { chain: 3e-6, branched: 1.5e-5 };
/** Complex tensors held at once for each site: states, environments and Krylov vectors. */
const BYTES_PER_ENTRY = 16 * 10;

/** A scaling law through a few measured solves. It gives the order of magnitude, and no more. */
export function estimateSolve(
  problem: ImpurityProblem,
  options: TreeOptions,
  dynamics: Findings["dynamics"] & DynamicsDefaults,
  { scales, accuracy, threads }: EstimateContext,
): SolveEstimate {
  const settings = resolveSettings(options, dynamics, problem, scales, accuracy);
  const modes = 2 * problem.orbitals;
  const fittedLevels = settings.bathSites ?? (scales.halfBandwidth * settings.maxTime) / 2;
  const levels = hasDiscreteBath(problem) ? problem.bath.energies.length : modes * fittedLevels;
  const sites = modes + levels;
  const shape = problem.orbitals === 1 ? "chain" : "branched";
  // A large max_bond is not reached if the truncation or the size of the problem comes first.
  const bond = Math.min(settings.maxBond, 2 * settings.discardedWeight ** -0.2, 2 ** (sites / 3));
  const steps = settings.maxTime / (2 * settings.timeStep * Math.sqrt(settings.stepsPerSample));
  const entries = sites * bond ** 2 + (shape === "branched" ? modes * bond ** 3 : 0);
  const atOnce = Math.min(threads, 2);
  return {
    seconds: (STEP_COST[shape] * sites * steps * bond ** 2) / atOnce,
    bytes: atOnce * BYTES_PER_ENTRY * entries,
    settings: settingsOf({ problem, dynamics, settings }, settings.bathSites),
  };
}
