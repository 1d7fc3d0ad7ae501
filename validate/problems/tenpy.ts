// TeNPy 1.0.7 on one core: two-site DMRG, and a Néel quench with Δt = 0.05 and χ ≤ 128.
import { type ChainModel, heisenbergChain, hubbardChain } from "../../src/models/chain/models.js";
import { Chain } from "../../src/mps/chain/chain.js";
import type { StepOptions } from "../../src/mps/chain/evolve.js";
import type { GroundStateOptions } from "../../src/mps/chain/ground-state.js";

export interface GroundCase {
  readonly name: "heisenberg" | "hubbard";
  readonly model: ChainModel;
  readonly options: GroundStateOptions;
  readonly energy: number;
  /** In the middle of the chain. */
  readonly entropy: number;
}

export const GROUND_CASES: readonly GroundCase[] = [
  {
    name: "heisenberg",
    model: heisenbergChain({ length: 100 }),
    options: { maxBond: 200, discardedWeight: 1e-12 },
    energy: -44.127739893248,
    entropy: 0.922859,
  },
  {
    name: "hubbard",
    model: hubbardChain({ length: 32, U: 4 }),
    options: { maxBond: 300, discardedWeight: 1e-11 },
    energy: -17.994578352466,
    entropy: 1.081547,
  },
];

export interface QuenchCase {
  readonly name: "tebd" | "tdvp";
  readonly options: StepOptions;
  /** The staggered magnetisation at t = 1, 2, 3, 4. */
  readonly magnetizations: readonly number[];
}

export const QUENCH_CASES: readonly QuenchCase[] = [
  {
    name: "tebd",
    options: { method: "trotter", order: 2 },
    magnetizations: [0.14369234, -0.09149495, 0.01566897, 0.02010598],
  },
  {
    name: "tdvp",
    options: { method: "tdvp" },
    magnetizations: [0.1436506, -0.09152196, 0.01567479, 0.0201167],
  },
];

/** The largest difference from TeNPy's magnetisations. */
export function quenchError({ options, magnetizations }: QuenchCase): number {
  const chain = new Chain(heisenbergChain({ length: 64 }));
  const settings = { ...options, time: 4, samples: 4, timeStep: 0.05, maxBond: 128 };
  const [, ...later] = chain.evolve(chain.productState(["up", "down"]), settings);
  const errors = later.map(({ state }, index) => {
    const staggered = state.profile("Sz").reduce((sum, sz, site) => sum + (-1) ** site * sz, 0);
    return Math.abs(staggered / 64 - magnetizations[index]);
  });
  return Math.max(...errors);
}
