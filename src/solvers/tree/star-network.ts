// The tree and the charges of an impurity with a star of levels.

import { range } from "../../linalg/arrays.js";
import type { DiscreteProblem } from "../../models/anderson-model.js";
import { chargesWithSpin, conservedCharges, type ModeCharges } from "../../models/charges.js";
import type { OperatorSum } from "../../models/operator-sum.js";
import type { StarArm } from "../../mps/dynamics/fork-tebd.js";
import type { FermionTopology } from "../../mps/fermion-network.js";
import {
  type Branching,
  branchedTopology,
  forkTopology,
  hangingTopology,
  pairwise,
  rungsOf,
} from "../../mps/topologies.js";
import type { SymmetryChoice } from "../../tensor/symmetry-option.js";
import { conservesSpin, orbitalBranching, spinPartners } from "./spin-symmetry.js";

export interface TreeShape {
  /** A ladder is one chain with a level of each arm on every node. */
  readonly tree: "branched" | "fork" | "ladder";
  readonly symmetry: SymmetryChoice;
  readonly modesPerSite: number;
  /** Of a branched tree, by impurity mode. Default: by orbitals. */
  readonly branching?: Branching;
  /** Whether an arm's levels go from high to low |ε|. Default false: by ascending ε. */
  readonly isByScale?: boolean;
}

/** The modes of so many orbitals, with the two spins of each next to each other. */
export function spinsAdjacent(orbitals: number): number[] {
  return range(orbitals).flatMap((orbital) => [orbital, orbitals + orbital]);
}

function abelianTopology(arms: readonly StarArm[], shape: TreeShape): FermionTopology {
  const { tree, modesPerSite } = shape;
  const order = spinsAdjacent(arms.length / 2);
  if (tree === "ladder") return forkTopology([rungsOf(order.map((mode) => arms[mode]))]);
  const rungs = arms.map((arm) => rungsOf([arm], modesPerSite));
  if (tree === "fork" || arms.length <= 2) return forkTopology(order.map((mode) => rungs[mode]));
  return branchedTopology(rungs, shape.branching ?? pairwise(order));
}

/** With SU(2). */
const LEVELS_PER_NODE = 2;
/**
 * With SU(2), the states that a bond needs for the accuracy of an abelian one, over the states of that.
 * An excited state holds both members of its doublet, and an arm the levels of both spins.
 */
const WIDTHS = { junction: 1.5, arm: 2.25 };

function spinfulTopology(
  arms: readonly StarArm[],
  { tree }: TreeShape,
  branching: Branching,
): FermionTopology {
  const orbitals = arms.length / 2;
  const rungs = range(orbitals).map((up) =>
    rungsOf([arms[up], arms[orbitals + up]], LEVELS_PER_NODE),
  );
  const topology = tree === "branched" ? hangingTopology(rungs, branching) : forkTopology(rungs);
  if (tree === "ladder") return topology;
  const widths = topology.modes.map(([mode]) =>
    mode >= arms.length ? WIDTHS.arm : WIDTHS.junction,
  );
  return { ...topology, widths };
}

/** With SU(2) an arm carries both spins of its orbital, which a branching that parts them rules out. */
export function networkOf(
  problem: DiscreteProblem,
  hamiltonian: OperatorSum,
  arms: readonly StarArm[],
  shape: TreeShape,
): { charges: ModeCharges; topology: FermionTopology } {
  const { orbitals, bath } = problem;
  const byOrbital = orbitalBranching(
    shape.branching ?? pairwise(spinsAdjacent(orbitals)),
    orbitals,
  );
  if (shape.symmetry === "abelian" || byOrbital === undefined || !conservesSpin(problem, arms)) {
    const charges = conservedCharges(hamiltonian, arms.length + bath.energies.length);
    return { charges, topology: abelianTopology(arms, shape) };
  }
  return {
    charges: chargesWithSpin(hamiltonian, spinPartners(arms)),
    topology: spinfulTopology(arms, shape, byOrbital),
  };
}
