import type { ChainState } from "../../src/ctqmc/chain.js";
import type { Model } from "../../src/ctqmc/model.js";
import { startChains } from "../../src/dmft/cthyb/chain-states.js";
import type { CthybOptions } from "../../src/dmft/cthyb/options.js";
import { setUp } from "../../src/dmft/cthyb/setup.js";
import type { ImpurityProblem } from "../../src/models/impurity-problem.js";

export function modelOf(problem: ImpurityProblem, options: CthybOptions): Model {
  const { beta } = options;
  const { bath } = problem;
  const size = bath.kind === "levels" ? 64 : bath.hybridization.imaginary.mesh.size;
  return setUp(problem, options, { kind: "matsubara", beta, statistic: "fermion", size }, 10).model;
}

export function coldStart(model: Model, seed = 1): ChainState {
  return startChains(model, 2, seed, undefined).states[1];
}
