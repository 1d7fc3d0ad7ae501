import { treeOf } from "../tensor/coupling-tree.js";
import { layoutOf } from "../tensor/layout.js";
import { sectorOf, stateCount, unitLeg } from "../tensor/leg.js";
import { applyOnLeg } from "../tensor/leg-operations.js";
import { splitExactly, splitTruncated } from "../tensor/split.js";
import { type Charge, NEUTRAL } from "../tensor/symmetry.js";
import {
  conjugateEntries,
  scaleTensor,
  type Tensor,
  tensorNorm,
  zeroTensor,
} from "../tensor/tensor.js";
import type { Truncation } from "../tensor/truncation.js";
import { type Network, ROOT, SITE_LEG } from "./network.js";

/**
 * A state on a tree. Every tensor but the root's is an isometry towards its parent.
 *
 * With SU(2) it is a multiplet. An operator with spin leaves several total spins on the root's parent leg.
 * They evolve side by side, and overlaps add up over them.
 */
export interface TreeState {
  readonly network: Network;
  readonly tensors: readonly Tensor[];
}

/** A state, and the sum of the relative weights that were discarded on the way to it. */
export interface Truncated {
  readonly state: TreeState;
  readonly discardedWeight: number;
}

/** The weight of the subtree below each node, in a product of basis states. */
export function subtreeWeights(network: Network, basisStates: readonly number[]): Charge[] {
  const weights = network.sites.map(({ charges }, node) => charges[basisStates[node]]);
  for (let node = network.size - 1; node > ROOT; node--) {
    const parent = network.parents[node];
    weights[parent] = network.symmetry.abelian.add(weights[parent], weights[node]);
  }
  return weights;
}

/**
 * With SU(2), each site and each subtree has the spin |m|. The site must have such a multiplet.
 * @param basisStates the basis state of each site
 */
export function productState(network: Network, basisStates: readonly number[]): TreeState {
  const { symmetry, sites, children } = network;
  const weights = subtreeWeights(network, basisStates);
  const tensors = sites.map((site, node) => {
    const own = site.charges[basisStates[node]];
    const joined = [own, ...children[node].map((child) => weights[child])];
    const charges = [...joined, weights[node]].map((weight) => symmetry.multipletOf(weight));
    const legs = [site.leg, ...charges.slice(1).map(unitLeg)];
    const tensor = zeroTensor(layoutOf(symmetry, legs, network.directions(node)), false);
    const totals = joined.map((_, leg) =>
      symmetry.multipletOf(joined.slice(0, leg + 1).reduce((a, b) => symmetry.abelian.add(a, b))),
    );
    const [ofLegs, ofTotals] = [charges, [...totals, NEUTRAL]].map((list) =>
      list.map((charge) => symmetry.spins(charge)),
    );
    const sector = sectorOf(site.leg, charges[0]);
    const first = tensor.layout.findBlock(charges.map((_, leg) => (leg === SITE_LEG ? sector : 0)));
    const amplitudes = site
      .members(sector, symmetry.projections(own))
      .map(({ states, amplitudes }) => amplitudes[states.indexOf(basisStates[node])] ?? 0);
    tensor.data.set(amplitudes, tensor.layout.offsets[first + treeOf(ofLegs, ofTotals).place]);
    return scaleTensor(tensor, 1 / tensorNorm(tensor));
  });
  return { network, tensors };
}

export function stateNorm(state: TreeState): number {
  return tensorNorm(state.tensors[ROOT]);
}

export function scaleState({ network, tensors }: TreeState, factor: number): TreeState {
  return { network, tensors: tensors.with(ROOT, scaleTensor(tensors[ROOT], factor)) };
}

export function normalize(state: TreeState): TreeState {
  return scaleState(state, 1 / stateNorm(state));
}

/** The state with conjugated amplitudes: its time reverse, for a real Hamiltonian. */
export function conjugateState({ network, tensors }: TreeState): TreeState {
  return { network, tensors: tensors.map(conjugateEntries) };
}

export function totalCharges({ network, tensors }: TreeState): readonly Charge[] {
  return tensors[ROOT].layout.legs[network.parentLeg(ROOT)].charges;
}

/** Of a state that has only one. */
export function totalCharge(state: TreeState): Charge {
  return totalCharges(state)[0];
}

/** The states on the bond above each node. */
export function bondDimensions({ network, tensors }: TreeState): number[] {
  return tensors.map(({ layout }, node) =>
    stateCount(network.symmetry, layout.legs[network.parentLeg(node)]),
  );
}

/** In the measure of `maxBond`. */
export function largestBond(state: TreeState): number {
  const { widths } = state.network;
  return Math.max(...bondDimensions(state).map((states, node) => Math.ceil(states / widths[node])));
}

/** Multiplies the matrix left over from splitting `node` into the neighbour across `leg`. */
export function passRemainder(
  network: Network,
  tensors: Tensor[],
  node: number,
  leg: number,
  remainder: Tensor,
): void {
  const next = network.across(node, leg);
  tensors[next.node] = applyOnLeg(remainder, next.leg, tensors[next.node]);
}

/** Moves the centre of orthogonality from `node` across one of its legs, in place. */
export function shiftCentre(network: Network, tensors: Tensor[], node: number, leg: number): void {
  const { isometry, remainder } = splitExactly(tensors[node], leg);
  tensors[node] = isometry;
  passRemainder(network, tensors, node, leg, remainder);
}

/**
 * Truncates each bond at its Schmidt decomposition.
 * @param reaches whether to go on into a node and its subtree
 */
export function compress(
  state: TreeState,
  truncation: Truncation,
  reaches: (node: number) => boolean = () => true,
): Truncated {
  const { network } = state;
  const tensors = state.tensors.slice();
  let discardedWeight = 0;
  const visit = (node: number): void => {
    for (const [index, child] of network.children[node].entries()) {
      if (!reaches(child)) continue;
      const split = splitTruncated(
        tensors[node],
        network.truncationAt(node, index + 1, truncation),
        index + 1,
      );
      discardedWeight += split.discardedWeight;
      tensors[node] = split.isometry;
      passRemainder(network, tensors, node, index + 1, split.remainder);
      visit(child);
      shiftCentre(network, tensors, child, network.parentLeg(child));
    }
  };
  if (stateNorm(state) > 0) visit(ROOT);
  return { state: { network, tensors }, discardedWeight };
}
