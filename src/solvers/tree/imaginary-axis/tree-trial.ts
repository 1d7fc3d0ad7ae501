import type { Gf } from "../../../gf/gf.js";
import type { ImaginaryAxisMesh } from "../../../gf/mesh.js";
import { leastBy } from "../../../linalg/arrays.js";
import { type Branching, pairwise } from "../../../mps/topologies.js";
import type { SolveContext } from "../../solver.js";
import { type GroundStateInput, groundStateJob } from "../ground-state-job.js";
import { otherBranchings } from "../modes/branchings.js";
import { spinsAdjacent } from "../star-network.js";

const TRIAL = { discardedWeight: 1e-7, maxBond: 24 };

export interface Trial {
  readonly orbitals: number;
  readonly green: Gf<ImaginaryAxisMesh>;
  readonly hybridization: Gf<ImaginaryAxisMesh>;
  /** The same problem on any tree. */
  on(branching: Branching): Omit<GroundStateInput, "truncation" | "avoid" | "seed">;
}

/** The tree on which small bonds reach the lowest energy. */
export async function bestBranching(
  { orbitals, green, hybridization, on }: Trial,
  { executor, signal, scales, seed }: SolveContext,
): Promise<Branching> {
  const usual = pairwise(spinsAdjacent(orbitals));
  const others = otherBranchings(usual, green, hybridization, scales.halfBandwidth);
  if (others.length === 0) return usual;
  const results = await Promise.all(
    [usual, ...others].map(async (branching) => {
      const input = { ...on(branching), truncation: TRIAL, avoid: [], seed };
      const { energy } = await executor.run(groundStateJob, input, { signal });
      return { branching, energy };
    }),
  );
  return leastBy(results, ({ energy }) => energy).branching;
}
