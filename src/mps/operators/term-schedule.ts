// The order in which a node's terms are applied to its tensor. A product with the tensor costs far more
// than a sum of the matrices on one leg, so terms that differ on one leg alone are applied as one. A general
// interaction on M modes then takes M² products and not M⁴ (the complementary operators of Xiang, 1996).
import { range } from "../../linalg/arrays.js";
import * as C from "../../linalg/complex.js";
import { reordered } from "../../tensor/recoupling.js";
import { exchangeSign, type Spins } from "../../tensor/symmetry.js";
import { SITE_LEG } from "../network.js";
import { choicesOnLeg, type NodeTerm, oddLegs, type TreeOperator } from "./tree-operator.js";

/** Σ coefficient × the local operator or channel of that index. */
export type Combination = readonly { readonly index: number; readonly coefficient: C.Complex }[];

export interface Step {
  readonly leg: number;
  readonly choice: number | Combination;
  readonly isOdd: boolean;
  /** To which this factor and those before it are coupled. */
  readonly spins: Spins;
}

/** A node term without its factor on the open leg, in the order in which it is applied. */
export interface ScheduledTerm {
  readonly coefficient: C.Complex;
  readonly steps: readonly Step[];
}

/** The terms that share one channel on the open leg. */
export interface ChannelTerms {
  readonly leg: number;
  readonly channel: number;
  /** Whether the open leg's factor carries a Jordan–Wigner string. */
  readonly isOdd: boolean;
  readonly terms: ScheduledTerm[];
}

/** Terms that agree on all legs but one. A single term has no such leg. */
interface Family {
  readonly summedLeg?: number;
  readonly terms: readonly NodeTerm[];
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
function legsByChannelCount(operator: TreeOperator, node: number): number[] {
  const count = (leg: number): number => choicesOnLeg(operator, node, leg).length;
  return range(operator.network.parentLeg(node), 1).sort((a, b) => count(b) - count(a));
}

/** The largest family is taken first. Among equal ones, the order of `legs` decides. */
function familiesOf(terms: readonly NodeTerm[], legs: readonly number[]): Family[] {
  const candidates = legs.flatMap((summedLeg) => {
    const byOthers = new Map<string, NodeTerm[]>();
    for (const term of terms) {
      const others = `${term.indices.with(summedLeg, -1)} ${term.tree.id}`;
      const members = byOthers.get(others) ?? [];
      members.push(term);
      byOthers.set(others, members);
    }
    return [...byOthers.values()].map((members) => ({ summedLeg, members }));
  });
  const taken = new Set<NodeTerm>();
  const families: Family[] = [];
  const largest = candidates.reduce((most, { members }) => Math.max(most, members.length), 0);
  for (let size = largest; size > 1; size--) {
    for (const { summedLeg, members } of candidates.filter((each) => each.members.length >= size)) {
      const free = members.filter((term) => !taken.has(term));
      if (free.length < size) continue;
      families.push({ summedLeg, terms: free });
      for (const term of free) taken.add(term);
    }
  }
  return [
    ...families,
    ...terms.filter((term) => !taken.has(term)).map((term) => ({ terms: [term] })),
  ];
}

/**
 * The widest leg is applied first, where terms can share the result. A summed leg has no result to share,
 * and the cheap site operator comes last.
 * @param isOpenFirst whether the open leg's spin is to be coupled from the left, as that of a child's channel is
 */
function grouped(
  operator: TreeOperator,
  node: number,
  families: readonly Family[],
  openLegOf: (family: Family) => number,
  isOpenFirst = false,
): ChannelTerms[] {
  const bonds = legsByChannelCount(operator, node);
  const groups = new Map<string, ChannelTerms>();
  for (const family of families) {
    const { summedLeg, terms } = family;
    const [term] = terms;
    const openLeg = openLegOf(family);
    const order = [
      ...bonds.filter((leg) => leg !== openLeg && leg !== summedLeg),
      ...(summedLeg === undefined ? [] : [summedLeg]),
      SITE_LEG,
    ];
    const odd = oddLegs(operator, node, term);
    const isOdd = (leg: number): boolean => ((odd >> leg) & 1) === 1;
    const choiceOn = (leg: number): Step["choice"] =>
      leg === summedLeg
        ? terms.map(({ indices, coefficient }) => ({ index: indices[leg], coefficient }))
        : term.indices[leg];
    const channel = term.indices[openLeg];
    const name = `${openLeg} ${channel}`;
    const group = groups.get(name) ?? { leg: openLeg, channel, isOdd: isOdd(openLeg), terms: [] };
    groups.set(name, group);
    const sign =
      reorderingSign([...order, openLeg], odd) *
      (isOpenFirst ? exchangeSign(term.tree.legs[openLeg]) : 1);
    for (const { tree, coefficient } of reordered(term.tree, [...order, openLeg])) {
      group.terms.push({
        coefficient: C.scale(
          summedLeg === undefined ? term.coefficient : C.complex(1),
          sign * coefficient,
        ),
        steps: order.map((leg, at) => ({
          leg,
          choice: choiceOn(leg),
          isOdd: isOdd(leg),
          spins: tree.totals[at],
        })),
      });
    }
  }
  return [...groups.values()];
}

/** A node's terms, grouped by their channel on `openLeg`. */
export function scheduleTerms(
  operator: TreeOperator,
  node: number,
  openLeg: number,
): ChannelTerms[] {
  const others = legsByChannelCount(operator, node).filter((leg) => leg !== openLeg);
  const families = familiesOf(operator.nodes[node].terms, others.reverse());
  return grouped(
    operator,
    node,
    families,
    () => openLeg,
    openLeg < operator.network.parentLeg(node),
  );
}

/** The same where all legs are closed, so that each family may choose the one that is applied last. */
export function scheduleAction(operator: TreeOperator, node: number): ChannelTerms[] {
  const bonds = legsByChannelCount(operator, node);
  const families = familiesOf(
    operator.nodes[node].terms,
    bonds.length > 1 ? bonds.toReversed() : [],
  );
  return grouped(
    operator,
    node,
    families,
    ({ summedLeg }) => bonds[summedLeg === bonds[0] ? 1 : 0],
  );
}
