import type * as C from "../linalg/complex.js";
import { Random } from "../runtime/random.js";
import { withProgram } from "../tensor/block-program.js";
import type { Layout } from "../tensor/layout.js";
import { type Leg, makeLeg, sizeOfCharge } from "../tensor/leg.js";
import { concatenate, overlapOnLeg, projectOut } from "../tensor/leg-operations.js";
import { splitExactly, splitTruncated } from "../tensor/split.js";
import { randomTensor, scaleTensor, type Tensor, tensorNorm } from "../tensor/tensor.js";
import type { Truncation } from "../tensor/truncation.js";
import { freeStates, sketchFarSide } from "./bond-expansion.js";
import { Environments } from "./environments.js";
import { identityOn } from "./measure.js";
import { type Network, ROOT } from "./network.js";
import type { LegMatrix } from "./node-planner.js";
import type { TreeOperator } from "./operators/tree-operator.js";
import {
  bondDimensions,
  passRemainder,
  stateNorm,
  type TreeState,
  type Truncated,
} from "./tree-state.js";

/** factor · operator |state⟩. The operator, by default the identity, must conserve the charges. */
export interface StateTerm {
  readonly factor: C.Complex;
  readonly operator?: TreeOperator;
  readonly state: TreeState;
}

export interface FitOptions {
  readonly truncation: Truncation;
  /** Weights count relative to the square of this norm, if the sum turns out shorter. */
  readonly referenceNorm?: number;
  /** Default: the state of the first term. */
  readonly guess?: TreeState;
}

const MAX_SWEEPS = 16;
/** A sector of size d is probed with `EXTRA` + `GROWTH` · d random vectors. */
const GROWTH = 0.3;
const EXTRA = 2;
/** On the way down, bonds discard this much less than on the way back. */
const DOWNWARD_MARGIN = 0.03;
/**
 * The size of a one-site probe relative to the centre, small enough to leave its weights dominant.
 */
const PROBE_SIZE = 0.3;

export function multiplyState({ network, tensors }: TreeState, factor: C.Complex): TreeState {
  const root = withProgram(tensors[ROOT].isComplex || factor.im !== 0, (program) => {
    const product = program.zeros(tensors[ROOT].layout);
    program.add(program.load(tensors[ROOT]), product, factor);
    program.run();
    return program.read(product);
  });
  return { network, tensors: tensors.with(ROOT, root) };
}

/** Up to `room` probes for each charge that can occur on a leg. */
export function probeLeg(layout: Layout, leg: number, room: (charge: number) => number): Leg {
  const sizes = layout.fullLeg(leg).charges.map((charge): [number, number] => {
    const wanted = EXTRA + Math.floor(GROWTH * sizeOfCharge(layout.legs[leg], charge));
    return [charge, Math.max(0, Math.min(wanted, room(charge)))];
  });
  return makeLeg(new Map(sizes));
}

/** Random vectors along a leg, whose projectors add up to the identity on average. */
function unbiasedProbes(layout: Layout, leg: number, random: Random): Tensor {
  const probes = randomTensor(layout, random);
  for (let block = 0; block < layout.blockCount; block++) {
    const scale = layout.legs[leg].sizes[layout.sectors[block * layout.rank + leg]] ** -0.5;
    for (let at = layout.offsets[block]; at < layout.offsets[block + 1]; at++) {
      probes.data[at] *= scale;
    }
  }
  return probes;
}

interface Source {
  readonly environments: Environments;
  readonly tensors: readonly Tensor[];
}

/** Projects the sum on one node at a time, and probes it for states that the bonds lack. */
class Fitter {
  readonly tensors: Tensor[];
  /** Relative weights of the last sweep: cut off, and found outside the bonds on the way back. */
  discarded = 0;
  missing = 0;
  private readonly network: Network;
  private readonly sources: readonly Source[];
  private readonly random = new Random(0);

  constructor(
    terms: readonly StateTerm[],
    private readonly options: FitOptions,
  ) {
    const guess = options.guess ?? terms[0].state;
    this.network = guess.network;
    // Copies, because `Environments` takes a shared tensor for an isometry in every direction.
    this.tensors = guess.tensors.map((tensor) => ({ ...tensor }));
    this.sources = terms.map(({ factor, operator = identityOn(this.network), state }) => {
      const { tensors } = multiplyState(state, factor);
      const environments = new Environments(operator).advanceToRoot(this.tensors, tensors);
      return { environments, tensors };
    });
    this.tensors[ROOT] = this.project(ROOT, this.tensors[ROOT].layout);
  }

  /** @param isWide whether to look for long-range terms on the way down */
  sweep(isWide: boolean): void {
    const { network } = this;
    this.discarded = 0;
    this.missing = 0;
    if (network.children.some((children) => children.length > 1)) this.enrichFromLeaves();
    const tour = (node: number): void => {
      for (const [index, child] of network.children[node].entries()) {
        this.cross(node, index + 1, isWide ? this.probeTerms : this.probePair);
        tour(child);
        this.cross(child, network.parentLeg(child), this.probePair);
      }
    };
    tour(ROOT);
  }

  /** A term that joins two branches shows only if both have its states before either is swept. */
  private enrichFromLeaves(): void {
    const { network, tensors } = this;
    for (let node = network.size - 1; node > ROOT; node--) {
      const leg = network.parentLeg(node);
      const stacked = concatenate([tensors[node], this.probeTerms(node, leg)], leg);
      const { isometry } = splitTruncated(stacked, { discardedWeight: 1e-24 }, leg);
      passRemainder(network, tensors, node, leg, overlapOnLeg(isometry, tensors[node], leg));
      this.leave(node, leg, isometry);
    }
    tensors[ROOT] = this.project(ROOT, tensors[ROOT].layout);
  }

  private leave(node: number, leg: number, isometry: Tensor): void {
    this.tensors[node] = isometry;
    for (const { environments, tensors } of this.sources) {
      environments.advance(node, leg, isometry, tensors[node]);
    }
  }

  /** The sum within the present bases round a node, or with other matrices on one leg. */
  private project(node: number, layout: Layout, leg?: number, far?: LegMatrix[][]): Tensor {
    const isComplex =
      this.tensors.some((tensor) => tensor.isComplex) ||
      this.sources.some(
        ({ environments, tensors }) => tensors[node].isComplex || environments.isComplexAt(node),
      );
    return withProgram(isComplex, (program) => {
      const sum = program.zeros(layout);
      for (const [index, { environments, tensors }] of this.sources.entries()) {
        environments.recordAction(
          program,
          node,
          program.load(tensors[node]),
          sum,
          far && leg !== undefined ? { leg, matrices: far[index] } : undefined,
        );
      }
      program.run();
      return program.read(sum);
    });
  }

  /** What the sum holds on two nodes beyond the far node's basis, at its true weight. */
  private readonly probePair = (node: number, leg: number): Tensor | undefined => {
    const next = this.network.across(node, leg);
    const { layout } = this.tensors[node];
    const neighbour = this.tensors[next.node];
    const sketch = probeLeg(layout, leg, (charge) => freeStates(neighbour, next.leg, charge));
    if (sketch.dimension === 0) return undefined;
    const probes = unbiasedProbes(
      neighbour.layout.withLeg(next.leg, sketch),
      next.leg,
      this.random,
    );
    const outside = projectOut(neighbour, next.leg, probes);
    const far = this.sources.map(({ environments, tensors }) =>
      environments.outgoing(next.node, next.leg, outside, tensors[next.node]),
    );
    return this.project(node, layout.withLeg(leg, sketch), leg, far);
  };

  /** What any term makes of the near side, whatever it does further on. */
  private readonly probeTerms = (node: number, leg: number): Tensor => {
    const centre = this.tensors[node];
    // Even a complete basis is probed: the centre may vanish on states that are needed further on.
    const full = centre.layout.fullLeg(leg);
    const sketch = probeLeg(centre.layout, leg, (charge) => sizeOfCharge(full, charge));
    const far = this.sources.map(({ environments, tensors }) => {
      const ket = tensors[node];
      const crossing = { node, leg, centre: ket, isometry: ket, neighbour: ket };
      return sketchFarSide(environments, crossing, sketch, "one-site", this.random);
    });
    const image = this.project(node, centre.layout.withLeg(leg, sketch), leg, far);
    // A guess that is orthogonal to the sum leaves only rounding noise in the centre.
    const least = Math.min(tensorNorm(image), this.options.referenceNorm ?? 0);
    const scale = (PROBE_SIZE * Math.max(tensorNorm(centre), least)) / tensorNorm(image);
    return scale > 0 && Number.isFinite(scale) ? scaleTensor(image, scale) : image;
  };

  private cross(
    node: number,
    leg: number,
    probe: (node: number, leg: number) => Tensor | undefined,
  ): void {
    const { truncation, referenceNorm = 0 } = this.options;
    const next = this.network.across(node, leg);
    const centre = this.tensors[node];
    const image = probe(node, leg);
    const stacked = image ? concatenate([centre, image], leg) : centre;
    const weight = tensorNorm(stacked) ** 2;
    const relief = Math.max(1, referenceNorm ** 2 / weight);
    const budget = Math.min(0.3, relief * truncation.discardedWeight);

    let isometry: Tensor;
    if (weight === 0) {
      isometry = splitExactly(centre, leg).isometry;
    } else if (next.node > node) {
      isometry = splitTruncated(
        stacked,
        { discardedWeight: DOWNWARD_MARGIN * budget },
        leg,
      ).isometry;
    } else {
      const rule = this.network.truncationAt(node, leg, { ...truncation, discardedWeight: budget });
      const split = splitTruncated(stacked, rule, leg);
      isometry = split.isometry;
      this.discarded += split.discardedWeight / relief;
      if (image) this.missing += tensorNorm(image) ** 2 / (weight * relief);
    }
    this.leave(node, leg, isometry);
    const layout = this.tensors[next.node].layout.withLeg(next.leg, isometry.layout.legs[leg]);
    this.tensors[next.node] = this.project(next.node, layout);
  }
}

/** A bond that has changed much may need more states than its probes could find. */
function haveBondsChanged(before: TreeState, after: TreeState): boolean {
  const sizes = bondDimensions(before);
  return bondDimensions(after).some(
    (size, node) => Math.abs(size - sizes[node]) >= (GROWTH / 2) * sizes[node] + EXTRA,
  );
}

/** The fall of the squared error, relative to the weight. */
function gainOf(before: TreeState, after: TreeState, referenceNorm = 0): number {
  const weight = Math.max(stateNorm(after), referenceNorm) ** 2;
  return (stateNorm(after) ** 2 - stateNorm(before) ** 2) / weight;
}

/**
 * The state nearest to a sum of terms with equal charges, by variational sweeps (Holzner et al.,
 * 2011). The sum itself is never formed. The result is its projection on the final bases, so that
 * the squared error is the difference of the two squared norms.
 */
export function fitState(terms: readonly StateTerm[], options: FitOptions): Truncated {
  const { network } = terms[0].state;
  const fitter = new Fitter(terms, options);
  const allowed = options.truncation.discardedWeight * network.size;
  const hasJunction = network.children.some((list, node) => list.length > (node === ROOT ? 2 : 1));
  const current = (): TreeState => ({ network, tensors: fitter.tensors.slice() });
  for (let sweep = 0; sweep < MAX_SWEEPS; sweep++) {
    const before = current();
    fitter.sweep(sweep % 2 === 0);
    // No probe on two nodes sees what needs new states on two legs of a junction at once.
    const gain = hasJunction ? gainOf(before, current(), options.referenceNorm) : 0;
    const limit = Math.max(allowed, 3 * fitter.discarded);
    const isMissing = fitter.missing > limit + 1e-28 || gain > limit + 1e-14;
    if (!isMissing && !haveBondsChanged(before, current())) break;
  }
  const discardedWeight = Math.max(fitter.discarded, fitter.missing);
  return { state: current(), discardedWeight };
}
