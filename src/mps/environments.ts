import type { LinearMap } from "../linalg/krylov/vector-space.js";
import {
  appliedLayout,
  type BlockProgram,
  overlapLayout,
  type Slot,
  withProgram,
} from "../tensor/block-program.js";
import type { Layout } from "../tensor/layout.js";
import type { SlotSpace } from "../tensor/slot-space.js";
import type { Tensor } from "../tensor/tensor.js";
import { ROOT, SITE_LEG } from "./network.js";
import { IDENTITY, type LegMatrix, NodePlanner } from "./node-planner.js";
import { type ChannelTerms, scheduleAction, scheduleTerms } from "./operators/term-schedule.js";
import type { TreeOperator } from "./operators/tree-operator.js";

/** What is worked out once for an operator's node, however many states it meets. */
interface PreparedNode {
  readonly locals: readonly LegMatrix[];
  /** By open leg. */
  readonly schedules: ChannelTerms[][];
  action?: ChannelTerms[];
}

const preparedOperators = new WeakMap<TreeOperator, PreparedNode[]>();

function prepare(operator: TreeOperator): PreparedNode[] {
  const prepared =
    preparedOperators.get(operator) ??
    operator.nodes.map(({ locals }) => ({
      locals: locals.map(({ matrix }) => matrix ?? IDENTITY),
      schedules: [],
    }));
  preparedOperators.set(operator, prepared);
  return prepared;
}

/**
 * The rest of the network ⟨bra|operator|ket⟩ as each node sees it: for each of its legs and each
 * channel there, a matrix [bra index, ket index]. Only those that face the centre are up to date.
 */
export class Environments {
  /** By node, leg and channel. */
  readonly incoming: (readonly LegMatrix[])[][];
  private readonly prepared: PreparedNode[];

  constructor(readonly operator: TreeOperator) {
    this.prepared = prepare(operator);
    this.incoming = this.prepared.map(({ locals }) => {
      const byLeg: (readonly LegMatrix[])[] = [];
      byLeg[SITE_LEG] = locals;
      return byLeg;
    });
    this.incoming[ROOT][operator.network.parentLeg(ROOT)] = [IDENTITY];
  }

  schedule(node: number, openLeg: number): readonly ChannelTerms[] {
    const { schedules } = this.prepared[node];
    schedules[openLeg] ??= scheduleTerms(this.operator, node, openLeg);
    return schedules[openLeg];
  }

  /** Whether anything that acts on a node is complex. */
  isComplexAt(node: number): boolean {
    if (this.operator.isComplex) return true;
    return this.incoming[node].some((matrices) =>
      matrices.some((matrix) => matrix !== IDENTITY && matrix?.isComplex),
    );
  }

  /**
   * The matrices that leave a node through `leg`. A bra that is the very same object as the ket
   * must be an isometry, since identities then pass through uncomputed.
   */
  outgoing(node: number, leg: number, bra: Tensor, ket: Tensor): LegMatrix[] {
    return withProgram(bra.isComplex || ket.isComplex || this.isComplexAt(node), (program) => {
      const planner = new NodePlanner(program, this.incoming[node], program.load(ket));
      const braSlot = program.load(bra);
      const slots: (Slot | typeof IDENTITY)[] = [];
      for (const { channel, isOdd, terms } of this.schedule(node, leg)) {
        const sum = planner.sum(terms);
        if (!sum) continue;
        if (sum.slot === braSlot && !isOdd && sum.factor.re === 1 && sum.factor.im === 0) {
          slots[channel] = IDENTITY;
          continue;
        }
        const matrix = program.zeros(overlapLayout(bra.layout, sum.slot.layout, leg));
        if (matrix.layout.size === 0) continue;
        program.overlap(matrix, leg, braSlot, sum.slot, sum.factor, isOdd);
        slots[channel] = matrix;
      }
      program.run();
      return slots.map((slot) => (slot === IDENTITY ? slot : program.read(slot)));
    });
  }

  /** Updates what the neighbour across `leg` sees. */
  advance(node: number, leg: number, bra: Tensor, ket: Tensor): void {
    const next = this.operator.network.across(node, leg);
    this.incoming[next.node][next.leg] = this.outgoing(node, leg, bra, ket);
  }

  /** Builds everything that the root sees. */
  advanceToRoot(bra: readonly Tensor[], ket: readonly Tensor[]): this {
    const { network } = this.operator;
    for (let node = network.size - 1; node > ROOT; node--) {
      this.advance(node, network.parentLeg(node), bra[node], ket[node]);
    }
    return this;
  }

  /**
   * Records output += the node's terms applied to the input.
   * @param replaced other matrices for one of the legs
   */
  recordAction(
    program: BlockProgram,
    node: number,
    input: Slot,
    output: Slot,
    replaced?: { readonly leg: number; readonly matrices: readonly LegMatrix[] },
  ): void {
    const prepared = this.prepared[node];
    const incoming = this.incoming[node].slice();
    if (replaced) incoming[replaced.leg] = replaced.matrices;
    prepared.action ??= scheduleAction(this.operator, node);
    const planner = new NodePlanner(program, incoming, input);
    for (const { leg, channel, isOdd, terms } of prepared.action) {
      const matrix = incoming[leg][channel];
      if (matrix === undefined) continue;
      if (matrix === IDENTITY) {
        planner.addTerms(terms, output);
        continue;
      }
      const sum = planner.sum(terms);
      if (sum) program.apply(program.load(matrix), leg, sum.slot, output, sum.factor, isOdd);
    }
  }

  /** The effective operator on the tensor of the centre node. */
  nodeMap(program: BlockProgram, space: SlotSpace, node: number, layout: Layout): LinearMap<Slot> {
    const input = program.allocate(layout);
    const output = program.zeros(layout);
    this.recordAction(program, node, input, output);
    return space.compileMap(input, output);
  }

  /** The effective operator on the matrix [node's side, other side] on one of a node's bonds. */
  bondMap(
    program: BlockProgram,
    space: SlotSpace,
    node: number,
    leg: number,
    layout: Layout,
  ): LinearMap<Slot> {
    const next = this.operator.network.across(node, leg);
    const input = program.allocate(layout);
    const output = program.zeros(layout);
    for (const [channel, near] of this.incoming[next.node][next.leg].entries()) {
      const far = this.incoming[node][leg][channel];
      if (near === undefined || far === undefined) continue;
      if (near === IDENTITY) {
        if (far === IDENTITY) program.add(input, output);
        else program.apply(program.load(far), 1, input, output);
      } else if (far === IDENTITY) {
        program.apply(program.load(near), 0, input, output);
      } else {
        // In this order the spins couple to [C ⊗ P]⁰, whichever side is the child's.
        const half = program.scratch(appliedLayout(near.layout, 0, layout), 0);
        program.apply(program.load(near), 0, input, half);
        program.apply(program.load(far), 1, half, output);
      }
    }
    return space.compileMap(input, output);
  }
}
