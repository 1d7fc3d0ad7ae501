import type { Random } from "../runtime/random.js";
import { stateCount } from "../tensor/leg.js";
import { concatenate, padLeg } from "../tensor/leg-operations.js";
import { splitExactly, splitTruncated, type TruncatedSplit } from "../tensor/split.js";
import type { Tensor } from "../tensor/tensor.js";
import type { Truncation } from "../tensor/truncation.js";
import { type Expansion, expansionStates } from "./bond-expansion.js";
import { Environments } from "./environments.js";
import { type Network, ROOT } from "./network.js";
import type { TreeOperator } from "./operators/tree-operator.js";
import { passRemainder, type TreeState } from "./tree-state.js";

/** The tensor that stays on a node, and the matrix on the bond that the centre moves to. */
export type BondSplit = Pick<TruncatedSplit, "isometry" | "remainder" | "discardedWeight">;

/** What a one-site algorithm does on its way round the tree. */
export interface SweepSteps {
  readonly truncation: Truncation;
  readonly expansion?: Expansion;
  /** The bond up to which expansion goes, apart from its overshoot. Default: that of the truncation. */
  readonly expandedBond?: number;
  /** The bonds that keep their states in this sweep, which spares their expansion and SVD. */
  readonly held?: "full" | "all";
  /**
   * Returns the new centre tensor. A leaf is met once, with `share` 1; any other node before and
   * after its children, with `share` ½.
   */
  atNode(node: number, tensor: Tensor, share: number): Tensor;
  /** Returns the new matrix on the bond that leaves `node` through `leg`. */
  atBond(node: number, leg: number, matrix: Tensor): Tensor;
  /** Takes the place of the truncated SVD of the centre. */
  split?(node: number, leg: number): BondSplit;
}

/** Expansion may exceed the bond limit by this fraction, until the next truncation. */
const OVERSHOOT = 0.15;
/** From this share of its limit a bond is full, since whole multiplets need not add up to it. */
const FULL = 0.93;

/** Carries a state's centre round its tree, with the environments of one operator. */
export class Sweeper {
  readonly network: Network;
  readonly tensors: Tensor[];
  readonly environments: Environments;

  constructor(
    operator: TreeOperator,
    start: TreeState,
    private readonly random: Random,
    private sweepCount = 0,
  ) {
    this.network = start.network;
    this.tensors = start.tensors.slice();
    this.environments = new Environments(operator).advanceToRoot(this.tensors, this.tensors);
  }

  get state(): TreeState {
    return { network: this.network, tensors: this.tensors.slice() };
  }

  /**
   * Crosses each bond once in each direction, and returns the discarded weight. Successive sweeps
   * take the children in opposite orders, so that two of them are symmetric in time.
   */
  sweep(steps: SweepSteps): number {
    const { network, tensors } = this;
    const isReversed = this.sweepCount++ % 2 === 1;
    let discardedWeight = 0;
    const tour = (node: number): void => {
      const children = network.children[node];
      tensors[node] = steps.atNode(node, tensors[node], children.length === 0 ? 1 : 0.5);
      if (children.length === 0) return;
      for (const child of isReversed ? children.toReversed() : children) {
        discardedWeight += this.cross(node, children.indexOf(child) + 1, steps);
        tour(child);
        discardedWeight += this.cross(child, network.parentLeg(child), steps);
      }
      tensors[node] = steps.atNode(node, tensors[node], 0.5);
    };
    tour(ROOT);
    return discardedWeight;
  }

  /** Truncates a bond, expands the basis that is left behind, and moves the centre across. */
  private cross(node: number, leg: number, steps: SweepSteps): number {
    const { network, tensors, environments } = this;
    const centre = tensors[node];
    const truncation = network.truncationAt(node, leg, steps.truncation);
    const { maxBond = Number.POSITIVE_INFINITY } = truncation;
    const states = stateCount(network.symmetry, centre.layout.legs[leg]);
    const isHeld = steps.held === "all" || (steps.held === "full" && states >= FULL * maxBond);
    let { isometry, remainder, discardedWeight } =
      isHeld && states <= maxBond
        ? { ...splitExactly(centre, leg), discardedWeight: 0 }
        : (steps.split?.(node, leg) ?? splitTruncated(centre, truncation, leg));

    if (steps.expansion && !isHeld) {
      const neighbour = tensors[network.across(node, leg).node];
      const { expandedBond = steps.truncation.maxBond ?? Number.POSITIVE_INFINITY } = steps;
      const limit = Math.ceil((1 + OVERSHOOT) * expandedBond * network.widthOf(node, leg));
      const room = limit - stateCount(network.symmetry, isometry.layout.legs[leg]);
      const crossing = { node, leg, centre, isometry, neighbour };
      const added = expansionStates(environments, crossing, steps.expansion, room, this.random);
      if (added) {
        isometry = concatenate([isometry, added], leg);
        remainder = padLeg(remainder, 0, isometry.layout.legs[leg]);
      }
    }
    tensors[node] = isometry;
    environments.advance(node, leg, isometry, isometry);
    passRemainder(network, tensors, node, leg, steps.atBond(node, leg, remainder));
    return discardedWeight;
  }
}
