import * as C from "../linalg/complex.js";
import { appliedLayout, type BlockProgram, type Slot } from "../tensor/block-program.js";
import type { Tensor } from "../tensor/tensor.js";
import { SITE_LEG } from "./network.js";
import { choicesOnLeg, oddLegs, type TreeOperator } from "./operators/tree-operator.js";

export const IDENTITY = "identity";

/** What a local operator or channel is on a leg: a block matrix, the identity, or zero. */
export type LegMatrix = Tensor | typeof IDENTITY | undefined;

interface Step {
  readonly leg: number;
  readonly index: number;
  readonly isOdd: boolean;
}

/** A node term without its factor on the open leg, in the order in which it is applied. */
export interface ScheduledTerm {
  readonly coefficient: C.Complex;
  readonly steps: readonly Step[];
}

/** The terms that share one channel on the open leg. */
export interface ChannelTerms {
  readonly channel: number;
  /** Whether the open leg's factor carries a Jordan–Wigner string. */
  readonly isOdd: boolean;
  readonly terms: ScheduledTerm[];
}

/** Odd factors anticommute, and a term means that its last leg is applied first. */
function reorderingSign(order: readonly number[], odd: number): number {
  const oddOrder = order.filter((leg) => (odd >> leg) & 1);
  let sign = 1;
  for (const [position, leg] of oddOrder.entries()) {
    for (const later of oddOrder.slice(position + 1)) if (later > leg) sign = -sign;
  }
  return sign;
}

/** The bond legs of a node, from the one with the most channels down. */
export function legsByChannelCount(operator: TreeOperator, node: number): number[] {
  const count = (leg: number): number => choicesOnLeg(operator, node, leg).length;
  const legs = Array.from({ length: operator.network.parentLeg(node) }, (_, index) => index + 1);
  return legs.sort((a, b) => count(b) - count(a));
}

/**
 * Groups a node's terms by their channel on `openLeg`. The widest other leg is applied first,
 * where terms can share the result; the cheap site operator comes last.
 */
export function scheduleTerms(
  operator: TreeOperator,
  node: number,
  openLeg: number,
): ChannelTerms[] {
  const order = [...legsByChannelCount(operator, node).filter((leg) => leg !== openLeg), SITE_LEG];
  const groups = new Map<number, ChannelTerms>();
  for (const term of operator.nodes[node].terms) {
    const odd = oddLegs(operator, node, term);
    const isOdd = (leg: number): boolean => ((odd >> leg) & 1) === 1;
    const channel = term.indices[openLeg];
    const group = groups.get(channel) ?? { channel, isOdd: isOdd(openLeg), terms: [] };
    groups.set(channel, group);
    group.terms.push({
      coefficient: C.scale(term.coefficient, reorderingSign([...order, openLeg], odd)),
      steps: order.map((leg) => ({ leg, index: term.indices[leg], isOdd: isOdd(leg) })),
    });
  }
  return [...groups.values()];
}

/** factor × slot */
export interface ScaledSlot {
  readonly slot: Slot;
  readonly factor: C.Complex;
}

const SUM_AREA = 0;

/** Records the action of scheduled terms on one tensor into a program. */
export class NodePlanner {
  /** A single matrix applied to the input, which many terms begin with. */
  private readonly firstProducts = new Map<Tensor, Slot>();

  /** @param matrices by leg, then by local operator or channel */
  constructor(
    private readonly program: BlockProgram,
    private readonly matrices: readonly (readonly LegMatrix[])[],
    readonly input: Slot,
  ) {}

  /** The sum of the terms applied to the input. It lasts until the next call. */
  sum(terms: readonly ScheduledTerm[]): ScaledSlot | undefined {
    let target: Slot | undefined;
    for (const term of terms) {
      const steps = this.nontrivialSteps(term);
      if (!steps) continue;
      if (terms.length === 1) {
        return { slot: this.product(steps, steps.length), factor: term.coefficient };
      }
      target ??= this.program.scratch(
        steps.reduce(
          (layout, step) => appliedLayout(this.matrixOf(step).layout, step.leg, layout),
          this.input.layout,
        ),
        SUM_AREA,
      );
      this.addProduct(steps, term.coefficient, target);
    }
    return target && { slot: target, factor: C.complex(1) };
  }

  /** target += the terms applied to the input */
  addTerms(terms: readonly ScheduledTerm[], target: Slot): void {
    for (const term of terms) {
      const steps = this.nontrivialSteps(term);
      if (steps) this.addProduct(steps, term.coefficient, target);
    }
  }

  /** The steps that are not the identity, or nothing if one of them is zero. */
  private nontrivialSteps({ steps }: ScheduledTerm): Step[] | undefined {
    const nontrivial: Step[] = [];
    for (const step of steps) {
      const matrix = this.matrices[step.leg][step.index];
      if (matrix === undefined) return undefined;
      if (matrix !== IDENTITY) nontrivial.push(step);
    }
    return nontrivial;
  }

  private matrixOf({ leg, index }: Step): Tensor {
    return this.matrices[leg][index] as Tensor;
  }

  private addProduct(steps: readonly Step[], factor: C.Complex, target: Slot): void {
    const { program } = this;
    if (steps.length === 0) {
      program.add(this.input, target, factor);
      return;
    }
    const last = steps[steps.length - 1];
    const source = this.product(steps, steps.length - 1);
    program.apply(program.load(this.matrixOf(last)), last.leg, source, target, factor, last.isOdd);
  }

  /** The first `count` steps applied to the input. */
  private product(steps: readonly Step[], count: number): Slot {
    if (count === 0) return this.input;
    const { program } = this;
    const step = steps[count - 1];
    const matrix = this.matrixOf(step);
    let result = count === 1 ? this.firstProducts.get(matrix) : undefined;
    if (result) return result;

    const source = this.product(steps, count - 1);
    const layout = appliedLayout(matrix.layout, step.leg, source.layout);
    result = count === 1 ? program.zeros(layout) : program.scratch(layout, count);
    program.apply(program.load(matrix), step.leg, source, result, undefined, step.isOdd);
    if (count === 1) this.firstProducts.set(matrix, result);
    return result;
  }
}
