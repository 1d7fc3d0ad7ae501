import { Random } from "../runtime/random.js";
import { layoutOf } from "../tensor/layout.js";
import { makeLeg, unitLeg } from "../tensor/leg.js";
import type { Charge } from "../tensor/symmetry.js";
import { randomTensor, scaleTensor, tensorNorm } from "../tensor/tensor.js";
import { type Network, ROOT } from "./network.js";
import { compress, shiftCentre, type TreeState, totalCharge } from "./tree-state.js";

/** The changes of weight that one site can make. */
export function siteMoves({ symmetry, sites }: Network): Charge[] {
  const moves = [...new Set(sites)].flatMap(({ charges }) => {
    const distinct = [...new Set(charges)];
    return distinct.flatMap((a) => distinct.map((b) => symmetry.abelian.subtract(a, b)));
  });
  return [...new Set(moves)];
}

/**
 * A random real state in which each bond lies within one move of the given weight. Unlike a product
 * state it has no further symmetry that DMRG would keep, such as a reflection. There is none if the
 * spins cannot add up to the root's.
 */
export function randomStateAround(
  network: Network,
  weights: readonly Charge[],
  seed: number,
): TreeState | undefined {
  const { symmetry, sites, children } = network;
  const moves = siteMoves(network);
  const bonds = weights.map((weight, node) => {
    if (node === ROOT) return unitLeg(symmetry.multipletOf(weight));
    const near = moves.map((move) => symmetry.multipletOf(symmetry.abelian.add(weight, move)));
    return makeLeg(new Map(near.map((charge) => [charge, 1])));
  });
  const random = new Random(seed);
  const tensors = sites.map(({ leg }, node) => {
    const legs = [leg, ...[...children[node], node].map((at) => bonds[at])];
    return randomTensor(layoutOf(symmetry, legs, network.directions(node)), random);
  });
  for (let node = network.size - 1; node >= ROOT; node--) {
    if (tensors[node].layout.size === 0) return undefined;
    tensors[node] = scaleTensor(tensors[node], 1 / tensorNorm(tensors[node]));
    if (node > ROOT) shiftCentre(network, tensors, node, network.parentLeg(node));
  }
  return compress({ network, tensors }, { discardedWeight: 0 }).state;
}

/** The same around the likeliest charges of a state, for one of its total charges. */
export function randomStateNear(
  state: TreeState,
  seed: number,
  total = totalCharge(state),
): TreeState | undefined {
  const { network, tensors } = compress(state, { discardedWeight: 0, maxBond: 1 }).state;
  const likeliest = tensors.map(
    ({ layout }, node) => layout.legs[network.parentLeg(node)].charges[0],
  );
  const weights = likeliest.with(ROOT, total).map((charge) => network.symmetry.weightOf(charge));
  return randomStateAround(network, weights, seed);
}
