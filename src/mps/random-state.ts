import { Random } from "../runtime/random.js";
import { layoutOf } from "../tensor/layout.js";
import { makeLeg } from "../tensor/leg.js";
import { randomTensor, scaleTensor, tensorNorm } from "../tensor/tensor.js";
import { ROOT } from "./network.js";
import { compress, shiftCentre, type TreeState } from "./tree-state.js";

/**
 * A random real state with the total charge of `state`, in which each bond's charge lies within one
 * move of its likeliest value. Unlike a product state it has no further symmetry that DMRG would
 * keep, such as a reflection.
 */
export function randomStateNear(state: TreeState, seed: number): TreeState {
  const { network, tensors: product } = compress(state, { discardedWeight: 0, maxBond: 1 }).state;
  const { symmetry, sites, children } = network;
  const moves = new Set(
    sites.flatMap(({ leg }) =>
      leg.charges.flatMap((a) => leg.charges.map((b) => symmetry.subtract(a, b))),
    ),
  );
  const bonds = product.map(({ layout }, node) => {
    const leg = layout.legs[network.parentLeg(node)];
    if (node === ROOT) return leg;
    return makeLeg(new Map([...moves].map((move) => [symmetry.add(leg.charges[0], move), 1])));
  });
  const random = new Random(seed);
  const tensors = sites.map(({ leg }, node) => {
    const legs = [leg, ...[...children[node], node].map((at) => bonds[at])];
    return randomTensor(layoutOf(symmetry, legs, network.directions(node)), random);
  });
  for (let node = network.size - 1; node >= ROOT; node--) {
    tensors[node] = scaleTensor(tensors[node], 1 / tensorNorm(tensors[node]));
    if (node > ROOT) shiftCentre(network, tensors, node, network.parentLeg(node));
  }
  return compress({ network, tensors }, { discardedWeight: 0 }).state;
}
