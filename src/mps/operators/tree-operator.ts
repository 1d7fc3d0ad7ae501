import * as C from "../../linalg/complex.js";
import { Couplings, type CouplingTree, treeOf } from "../../tensor/coupling-tree.js";
import { type Charge, NEUTRAL, type Symmetry } from "../../tensor/symmetry.js";
import type { Tensor } from "../../tensor/tensor.js";
import { type Network, ROOT } from "../network.js";

/**
 * One state of the operator's bond above a node: an operator C on that node's subtree. With SU(2) it is
 * a tensor operator, and the whole is Σ [C ⊗ P]⁰, where P acts on the rest of the tree.
 */
export interface Channel {
  readonly charge: Charge;
  /** Rough sizes of this operator, and of the one that it multiplies in the rest of the tree. */
  readonly insideNorm: number;
  readonly outsideNorm: number;
}

/** An operator on a site; the identity has no matrix. */
export interface LocalOperator {
  readonly matrix?: Tensor;
  readonly charge: Charge;
}

/**
 * Adds coefficient × local operator × one channel of each child to a channel of the node. The
 * product is in the order of the legs, and odd factors anticommute.
 */
export interface NodeTerm {
  readonly coefficient: C.Complex;
  /** By leg: the local operator, the children's channels, the node's own channel. */
  readonly indices: readonly number[];
  /** How the spins on these legs are coupled to zero. */
  readonly tree: CouplingTree;
}

/** The operator's tensor at one node, as a list of its non-zero entries. */
export interface NodeOperator {
  readonly locals: readonly LocalOperator[];
  readonly channels: readonly Channel[];
  readonly terms: readonly NodeTerm[];
}

/** An operator factorised along the tree: on a chain, an MPO. The root has one channel. */
export interface TreeOperator {
  readonly network: Network;
  readonly nodes: readonly NodeOperator[];
  readonly isComplex: boolean;
}

export const IDENTITY_CHANNEL: Channel = { charge: NEUTRAL, insideNorm: 1, outsideNorm: 1 };

export function spinlessTree(network: Network, node: number): CouplingTree {
  const none = network.symmetry.spins(NEUTRAL);
  return Couplings.of(network.directions(node).map(() => none)).to(none)[0];
}

/** The factors of a term are coupled to the spin of its channel, and that with P to zero. */
export function closedTree(symmetry: Symmetry, { legs, totals }: CouplingTree): CouplingTree {
  return treeOf([...legs, totals[totals.length - 1]], [...totals, symmetry.spins(NEUTRAL)]);
}

export function identityOperator(network: Network): TreeOperator {
  const nodes = network.sites.map((_, node) => ({
    locals: [{ charge: NEUTRAL }],
    channels: [IDENTITY_CHANNEL],
    terms: [
      {
        coefficient: C.complex(1),
        indices: network.directions(node).map(() => 0),
        tree: spinlessTree(network, node),
      },
    ],
  }));
  return { network, nodes, isComplex: false };
}

export function scaleOperator(operator: TreeOperator, factor: C.Complex): TreeOperator {
  const { network, nodes, isComplex } = operator;
  const terms = nodes[ROOT].terms.map((term) => ({
    ...term,
    coefficient: C.multiply(factor, term.coefficient),
  }));
  const scaled = nodes.with(ROOT, { ...nodes[ROOT], terms });
  return { network, nodes: scaled, isComplex: isComplex || factor.im !== 0 };
}

/** The local operators or channels that a node's terms refer to on one leg. */
export function choicesOnLeg(
  { network, nodes }: TreeOperator,
  node: number,
  leg: number,
): readonly { readonly charge: Charge }[] {
  if (leg === 0) return nodes[node].locals;
  return nodes[network.children[node][leg - 1] ?? node].channels;
}

/** Bit j is set if the term's factor on leg j is odd. The parent leg carries no factor. */
export function oddLegs(operator: TreeOperator, node: number, { indices }: NodeTerm): number {
  let mask = 0;
  for (let leg = 0; leg + 1 < indices.length; leg++) {
    const { charge } = choicesOnLeg(operator, node, leg)[indices[leg]];
    mask |= operator.network.symmetry.parity(charge) << leg;
  }
  return mask;
}

/** The exact sum of two operators of one charge; its bond dimensions are the sums of theirs. */
export function addOperators(left: TreeOperator, right: TreeOperator): TreeOperator {
  const nodes = left.nodes.map((first, node): NodeOperator => {
    const second = right.nodes[node];
    const isShared = (leg: number): boolean =>
      node === ROOT && leg === left.network.parentLeg(ROOT);
    const moved = second.terms.map((term) => ({
      ...term,
      indices: term.indices.map((index, leg) =>
        isShared(leg) ? index : index + choicesOnLeg(left, node, leg).length,
      ),
    }));
    return {
      locals: [...first.locals, ...second.locals],
      channels: node === ROOT ? first.channels : [...first.channels, ...second.channels],
      terms: [...first.terms, ...moved],
    };
  });
  return { network: left.network, nodes, isComplex: left.isComplex || right.isComplex };
}
