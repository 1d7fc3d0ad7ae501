import * as C from "../../linalg/complex.js";
import { identity, type Matrix } from "../../linalg/dense/matrix.js";
import { frobeniusNorm, linearCombination } from "../../linalg/dense/operations.js";
import { type Charge, NEUTRAL } from "../../tensor/symmetry.js";
import { type Network, ROOT } from "../network.js";
import { rankOneFactors, type Vector } from "./rank-factors.js";
import type {
  Channel,
  LocalOperator,
  NodeOperator,
  NodeTerm,
  TreeOperator,
} from "./tree-operator.js";

/** An operator on one site, of definite charge. */
export interface SiteFactor {
  readonly node: number;
  readonly matrix: Matrix;
  readonly charge: Charge;
}

/** A product of operators on distinct sites, in ascending order of their nodes. */
export interface ProductTerm {
  readonly coefficient: C.Complex;
  readonly factors: readonly SiteFactor[];
}

/** A site operator or a finished channel, waiting on one leg of the node that will absorb it. */
interface Pending {
  readonly id: number;
  readonly node: number;
  readonly leg: number;
  readonly index: number;
  readonly charge: Charge;
  readonly norm: number;
}

interface OpenTerm {
  readonly coefficient: C.Complex;
  readonly factors: readonly Pending[];
}

/** Terms cut at a node: coefficients[inside product][outside product]. */
interface Cut {
  readonly charge: Charge;
  readonly insides: (readonly Pending[])[];
  readonly outsides: (readonly Pending[])[];
  readonly coefficients: C.Complex[][];
}

function keyOf(factors: readonly Pending[]): string {
  return factors.map(({ id }) => id).join();
}

/** The position of a product in a list of distinct ones, to which it is added if it is new. */
function positionOf(
  factors: readonly Pending[],
  list: (readonly Pending[])[],
  positions: Map<string, number>,
  prefix: string,
): number {
  const key = prefix + keyOf(factors);
  if (!positions.has(key)) positions.set(key, list.push(factors) - 1);
  return positions.get(key) as number;
}

function combinedNorm(coefficients: Vector, products: readonly (readonly Pending[])[]): number {
  let squared = 0;
  for (const [index, coefficient] of coefficients.entries()) {
    squared += products[index].reduce((size, { norm }) => size * norm, C.abs(coefficient)) ** 2;
  }
  return Math.sqrt(squared);
}

/**
 * Works from the leaves to the root. At each node the terms that reach into its subtree form a
 * matrix, inside products × outside products, whose rank is the number of channels needed.
 * Channel 0 is the identity, and the terms that end within the subtree share one channel.
 */
class Compiler {
  private nextId = 0;
  private readonly locals: LocalOperator[][];
  private open: OpenTerm[];

  constructor(
    private readonly network: Network,
    terms: readonly ProductTerm[],
  ) {
    this.locals = network.sites.map(() => [{ charge: NEUTRAL }]);
    const known = new Map<string, Pending>();
    const pendingOf = ({ node, matrix, charge }: SiteFactor): Pending => {
      const key = `${node}:${matrix.data}`;
      if (!known.has(key)) {
        const index = this.locals[node].push({ matrix, charge }) - 1;
        const norm = frobeniusNorm(matrix) * Math.sqrt(2 / matrix.rows);
        known.set(key, { id: this.nextId++, node, leg: 0, index, charge, norm });
      }
      return known.get(key) as Pending;
    };
    this.open = terms.map(({ coefficient, factors }) => ({
      coefficient,
      factors: factors.map(pendingOf),
    }));
  }

  /** Absorbs the factors that wait at a node; its children must have been absorbed. */
  absorb(node: number): NodeOperator {
    const { network } = this;
    const reaches = ({ factors }: OpenTerm): boolean =>
      node === ROOT || factors.some((factor) => factor.node === node);
    const cuts = this.cut(node, this.open.filter(reaches));
    this.open = this.open.filter((term) => !reaches(term));

    const channels: Channel[] = [];
    const terms: NodeTerm[] = [];
    const addTerm = (coefficient: C.Complex, inside: readonly Pending[]): void => {
      const indices = network.directions(node).map(() => 0);
      for (const { leg, index } of inside) indices[leg] = index;
      terms.push({ coefficient, indices: indices.with(-1, channels.length) });
    };
    if (node !== ROOT) {
      addTerm(C.complex(1), []);
      const outsideNorm = combinedNorm(
        this.open.map(({ coefficient }) => coefficient),
        this.open.map(({ factors }) => factors),
      );
      channels.push({ charge: NEUTRAL, insideNorm: 1, outsideNorm });
    }
    for (const { charge, insides, outsides, coefficients } of cuts) {
      for (const { column, row } of rankOneFactors(coefficients)) {
        for (const [index, value] of column.entries()) {
          if (C.abs(value) > 0) addTerm(value, insides[index]);
        }
        const insideNorm = combinedNorm(column, insides);
        if (node !== ROOT) this.reopen(node, channels.length, charge, insideNorm, row, outsides);
        channels.push({ charge, insideNorm, outsideNorm: combinedNorm(row, outsides) });
      }
    }
    if (channels.length === 0) channels.push({ charge: NEUTRAL, insideNorm: 0, outsideNorm: 1 });
    if (node === ROOT && channels.length > 1) {
      throw new RangeError("The terms of an operator must all change the charges equally");
    }
    return { channels, ...this.mergeLocals(node, terms) };
  }

  private cut(node: number, terms: readonly OpenTerm[]): Cut[] {
    const { symmetry } = this.network;
    const cuts = new Map<string, Cut>();
    const positions = new Map<string, number>();
    for (const { coefficient, factors } of terms) {
      const inside = factors.filter((factor) => factor.node === node);
      const outside = factors.filter((factor) => factor.node !== node);
      const charge = inside.reduce((sum, factor) => symmetry.add(sum, factor.charge), NEUTRAL);
      const name = `${charge}${outside.length === 0 ? "ended" : "open"}`;
      const cut = cuts.get(name) ?? { charge, insides: [], outsides: [], coefficients: [] };
      cuts.set(name, cut);
      const row = positionOf(inside, cut.insides, positions, `${name}<`);
      const column = positionOf(outside, cut.outsides, positions, `${name}>`);
      cut.coefficients[row] ??= [];
      cut.coefficients[row][column] = C.add(
        cut.coefficients[row][column] ?? C.complex(0),
        coefficient,
      );
    }
    return [...cuts.values()].map((cut) => ({
      ...cut,
      coefficients: cut.coefficients.map((row) =>
        cut.outsides.map((_, column) => row[column] ?? C.complex(0)),
      ),
    }));
  }

  /** Puts a new channel in the place of the inside factors. Subtrees are contiguous: no sign. */
  private reopen(
    node: number,
    index: number,
    charge: Charge,
    norm: number,
    coefficients: Vector,
    outsides: readonly (readonly Pending[])[],
  ): void {
    const port = this.network.across(node, this.network.parentLeg(node));
    const channel: Pending = { id: this.nextId++, ...port, index, charge, norm };
    for (const [column, coefficient] of coefficients.entries()) {
      if (C.abs(coefficient) === 0) continue;
      this.open.push({
        coefficient,
        factors: [...outsides[column], channel].sort(this.byFirstSite),
      });
    }
  }

  /** The Jordan–Wigner order of factors. */
  private readonly byFirstSite = (a: Pending, b: Pending): number => {
    const firstSite = ({ node, leg }: Pending): number =>
      leg === 0 ? node : this.network.children[node][leg - 1];
    return firstSite(a) - firstSite(b);
  };

  /** Terms that differ only in their local operator become one, with the sum of those. */
  private mergeLocals(node: number, terms: readonly NodeTerm[]): Omit<NodeOperator, "channels"> {
    const groups = new Map<string, NodeTerm[]>();
    for (const term of terms) {
      const key = term.indices.slice(1).join();
      groups.set(key, [...(groups.get(key) ?? []), term]);
    }
    const unit = identity(this.network.sites[node].leg.dimension);
    const known = this.locals[node];
    const locals = [known[0]];
    const indexOf = (local: LocalOperator): number =>
      locals.includes(local) ? locals.indexOf(local) : locals.push(local) - 1;
    const merged = [...groups.values()].map((group): NodeTerm => {
      const [{ coefficient, indices }] = group;
      const first = known[indices[0]];
      if (group.length === 1) return { coefficient, indices: indices.with(0, indexOf(first)) };
      const matrix = group.reduce(
        (sum, term) =>
          linearCombination(1, sum, term.coefficient, known[term.indices[0]].matrix ?? unit),
        linearCombination(0, unit, 0, unit),
      );
      const index = indexOf({ matrix, charge: first.charge });
      return { coefficient: C.complex(1), indices: indices.with(0, index) };
    });
    return { locals, terms: merged };
  }
}

/** Factorises a sum of products along the tree, with the smallest bonds that its factors allow. */
export function compileOperator(network: Network, terms: readonly ProductTerm[]): TreeOperator {
  const compiler = new Compiler(network, terms);
  const nodes: NodeOperator[] = [];
  for (let node = network.size - 1; node >= 0; node--) nodes[node] = compiler.absorb(node);
  const isComplex = nodes.some(
    ({ locals, terms }) =>
      locals.some(({ matrix }) => matrix?.isComplex) ||
      terms.some(({ coefficient }) => coefficient.im !== 0),
  );
  return { network, nodes, isComplex };
}
