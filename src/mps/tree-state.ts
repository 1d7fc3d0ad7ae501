import { tensorFromEntries } from "../tensor/dense.js";
import { layoutOf } from "../tensor/layout.js";
import { unitLeg } from "../tensor/leg.js";
import { applyOnLeg } from "../tensor/leg-operations.js";
import { splitExactly, splitTruncated } from "../tensor/split.js";
import type { Charge } from "../tensor/symmetry.js";
import { conjugateEntries, scaleTensor, type Tensor, tensorNorm } from "../tensor/tensor.js";
import type { Truncation } from "../tensor/truncation.js";
import { type Network, ROOT } from "./network.js";

/** A state on a tree. Every tensor but the root's is an isometry towards its parent. */
export interface TreeState {
  readonly network: Network;
  readonly tensors: readonly Tensor[];
}

/** A state, and the sum of the relative weights that were discarded on the way to it. */
export interface Truncated {
  readonly state: TreeState;
  readonly discardedWeight: number;
}

/** @param basisStates the basis state of each site */
export function productState(network: Network, basisStates: readonly number[]): TreeState {
  const { symmetry, sites, children } = network;
  const charges: Charge[] = [];
  const tensors: Tensor[] = [];
  for (let node = network.size - 1; node >= 0; node--) {
    const site = sites[node];
    const below = children[node].map((child) => charges[child]);
    charges[node] = below.reduce((a, b) => symmetry.add(a, b), site.charges[basisStates[node]]);
    const legs = [site.leg, ...below.map(unitLeg), unitLeg(charges[node])];
    const layout = layoutOf(symmetry, legs, network.directions(node));
    tensors[node] = tensorFromEntries(layout, false, ([index]) => ({
      re: site.states[index] === basisStates[node] ? 1 : 0,
      im: 0,
    }));
  }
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

export function totalCharge({ network, tensors }: TreeState): Charge {
  return tensors[ROOT].layout.legs[network.parentLeg(ROOT)].charges[0];
}

/** The dimension of the bond above each node. */
export function bondDimensions({ network, tensors }: TreeState): number[] {
  return tensors.map(({ layout }, node) => layout.legs[network.parentLeg(node)].dimension);
}

export function largestBond(state: TreeState): number {
  return Math.max(...bondDimensions(state));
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
      const split = splitTruncated(tensors[node], truncation, index + 1);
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
