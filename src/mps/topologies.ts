import type { FermionTopology } from "./fermion-network.js";

/** The parents of a matrix product state: each node hangs from the one before. */
export function chainParents(length: number): number[] {
  return Array.from({ length }, (_, node) => node - 1);
}

/** One tooth of a fork: an impurity mode, and its bath modes from the impurity outwards. */
export type Arm = {
  readonly impurity: number;
  readonly bath: readonly number[];
};

/**
 * The fork of Bauernfeind et al. (2017): a backbone of impurity sites, each with its bath as its
 * first child, so that an impurity and its bath are adjacent in the Jordan–Wigner order.
 * @param modesPerSite how many bath modes share a node
 */
export function forkTopology(arms: readonly Arm[], modesPerSite = 1): FermionTopology {
  const parents: number[] = [];
  const modes: (readonly number[])[] = [];
  let backbone = -1;
  for (const { impurity, bath } of arms) {
    parents.push(backbone);
    backbone = modes.push([impurity]) - 1;
    for (let start = 0; start < bath.length; start += modesPerSite) {
      parents.push(modes.length - 1);
      modes.push(bath.slice(start, start + modesPerSite));
    }
  }
  return { parents, modes };
}
