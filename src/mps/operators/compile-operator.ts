import * as C from "../../linalg/complex.js";
import type { Matrix } from "../../linalg/dense/matrix.js";
import {
  Couplings,
  type CouplingTree,
  combinations,
  treeAmplitude,
} from "../../tensor/coupling-tree.js";
import type { Site } from "../../tensor/site-basis.js";
import { type Charge, NEUTRAL, type Spins } from "../../tensor/symmetry.js";
import { combineTensors } from "../../tensor/tensor.js";
import { type Network, ROOT, SITE_LEG } from "../network.js";
import { LocalOperators } from "./local-operators.js";
import { rankOneFactors, type Vector } from "./rank-factors.js";
import {
  type Channel,
  closedTree,
  type LocalOperator,
  type NodeOperator,
  type NodeTerm,
  spinlessTree,
  type TreeOperator,
} from "./tree-operator.js";

/** An operator on one site. Equal matrices should be one object. */
export interface SiteFactor {
  readonly node: number;
  readonly matrix: Matrix;
  /** By which it changes the weight of a state, in `symmetry.abelian`. */
  readonly charge: Charge;
}

/** A product of operators on distinct sites, in ascending order of their nodes. */
export interface ProductTerm {
  readonly coefficient: C.Complex;
  readonly factors: readonly SiteFactor[];
}

/** One component of a site operator or of a finished channel, waiting on a leg of the node that will absorb it. */
interface Pending {
  readonly node: number;
  readonly leg: number;
  readonly index: number;
  readonly spins: Spins;
  readonly weight: Charge;
  readonly norm: number;
}

interface OpenTerm {
  readonly coefficient: C.Complex;
  readonly factors: readonly Pending[];
}

/** The factors at a node, with their spins coupled. */
interface Inside {
  readonly factors: readonly Pending[];
  readonly tree: CouplingTree;
}

/** The other factors, and the component of the inside that they multiply. */
interface Outside {
  readonly factors: readonly Pending[];
  readonly weight: Charge;
}

/** A sum that is this much smaller than its terms is zero. */
const CANCELLED = 1e-11;

/** Terms cut at a node: coefficients[inside][outside]. */
class Cut {
  readonly insides: Inside[] = [];
  readonly outsides: Outside[] = [];
  private readonly rows = new Map<string, number>();
  private readonly columns = new Map<string, number>();
  private readonly sums: { value: C.Complex; size: number }[][] = [];

  constructor(
    readonly charge: Charge,
    readonly hasEnded: boolean,
  ) {}

  add(inside: Inside, outside: Outside, value: C.Complex): void {
    const rowKey = `${inside.tree.id} ${inside.factors.map(({ leg, index }) => [leg, index])}`;
    const columnKey = `${outside.weight} ${outside.factors.map(({ node, leg, index, weight }) => [node, leg, index, weight])}`;
    if (!this.rows.has(rowKey)) this.rows.set(rowKey, this.insides.push(inside) - 1);
    if (!this.columns.has(columnKey)) this.columns.set(columnKey, this.outsides.push(outside) - 1);
    const [row, column] = [this.rows.get(rowKey), this.columns.get(columnKey)] as number[];
    this.sums[row] ??= [];
    const { value: before = C.complex(0), size = 0 } = this.sums[row][column] ?? {};
    this.sums[row][column] = { value: C.add(before, value), size: size + C.abs(value) };
  }

  get coefficients(): C.Complex[][] {
    return this.sums.map((row) =>
      this.outsides.map((_, column) => {
        const sum = row[column];
        return sum && C.abs(sum.value) > CANCELLED * sum.size ? sum.value : C.complex(0);
      }),
    );
  }
}

function combinedNorm(
  coefficients: Vector,
  products: readonly Pick<OpenTerm, "factors">[],
): number {
  let squared = 0;
  for (const [index, coefficient] of coefficients.entries()) {
    squared +=
      products[index].factors.reduce((size, { norm }) => size * norm, C.abs(coefficient)) ** 2;
  }
  return Math.sqrt(squared);
}

/**
 * Works from the leaves to the root. At each node the terms that reach into its subtree form a
 * matrix, inside products × outside products, whose rank is the number of channels needed.
 * Channel 0 is the identity, and the terms that end within the subtree share one channel.
 */
class Compiler {
  /** Whether terms of another spin were left out. */
  isPartial = false;
  private readonly locals: LocalOperators[];
  /** By the last node that each has a factor on. */
  private readonly open: OpenTerm[][];

  constructor(
    private readonly network: Network,
    terms: readonly ProductTerm[],
    private readonly spins: Spins,
  ) {
    const bySite = new Map<Site, LocalOperators>();
    for (const site of new Set(network.sites))
      bySite.set(site, new LocalOperators(network.symmetry, site));
    this.locals = network.sites.map((site) => bySite.get(site) as LocalOperators);
    this.open = network.sites.map(() => []);
    for (const { coefficient, factors } of terms) {
      for (const parts of combinations(factors.map((factor) => this.partsOf(factor)))) {
        const scale = parts.reduce((product, part) => product * part.coefficient, 1);
        this.enter(
          C.scale(coefficient, scale),
          parts.flatMap(({ pending }) => pending),
        );
      }
    }
  }

  private partsOf({
    node,
    matrix,
    charge: weight,
  }: SiteFactor): { coefficient: number; pending: Pending[] }[] {
    const locals = this.locals[node];
    return locals.partsOf(matrix, weight).map(({ index, coefficient }) => {
      const spins = this.network.symmetry.spins(locals.operators[index].charge);
      const pending = { node, leg: SITE_LEG, index, spins, weight, norm: locals.norms[index] };
      return { coefficient, pending: index === 0 ? [] : [pending] };
    });
  }

  private enter(coefficient: C.Complex, factors: readonly Pending[]): void {
    this.open[Math.max(ROOT, ...factors.map(({ node }) => node))].push({ coefficient, factors });
  }

  /** Absorbs the factors that wait at a node; all later nodes must have been absorbed. */
  absorb(node: number): NodeOperator {
    const { network } = this;
    const cuts = this.cut(node, this.open.pop() as OpenTerm[]);
    const channels: Channel[] = [];
    const terms: NodeTerm[] = [];
    const addTerm = (
      coefficient: C.Complex,
      factors: readonly Pending[],
      tree: CouplingTree,
    ): void => {
      const indices = network.directions(node).map(() => 0);
      for (const { leg, index } of factors) indices[leg] = index;
      terms.push({ coefficient, indices: indices.with(-1, channels.length), tree });
    };
    if (node !== ROOT) {
      addTerm(C.complex(1), [], spinlessTree(network, node));
      const others = this.open.flat();
      const outsideNorm = combinedNorm(
        others.map(({ coefficient }) => coefficient),
        others,
      );
      channels.push({ charge: NEUTRAL, insideNorm: 1, outsideNorm });
    }
    for (const { charge, hasEnded, insides, outsides, coefficients } of cuts) {
      const factors = rankOneFactors(coefficients);
      if (hasEnded && network.symmetry.spins(charge) !== this.spins) {
        this.isPartial ||= factors.length > 0;
        continue;
      }
      for (const { column, row } of factors) {
        for (const [index, { factors, tree }] of insides.entries()) {
          if (C.abs(column[index]) > 0)
            addTerm(column[index], factors, closedTree(network.symmetry, tree));
        }
        const channel = {
          charge,
          insideNorm: combinedNorm(column, insides),
          outsideNorm: combinedNorm(row, outsides),
        };
        if (node !== ROOT) this.reopen(node, channels.length, channel, row, outsides);
        channels.push(channel);
      }
    }
    if (channels.length === 0) channels.push({ charge: NEUTRAL, insideNorm: 0, outsideNorm: 1 });
    if (node === ROOT && channels.length > 1) {
      throw new RangeError("The terms of an operator must all change the charges equally");
    }
    return { channels, ...this.mergeLocals(node, terms) };
  }

  /** Each product of components inside is a sum over the ways to couple their spins. */
  private cut(node: number, terms: readonly OpenTerm[]): Cut[] {
    const { symmetry } = this.network;
    const cuts = new Map<string, Cut>();
    for (const { coefficient, factors } of terms) {
      const inside = factors.filter((factor) => factor.node === node);
      const outside = factors.filter((factor) => factor.node !== node);
      const weight = inside.reduce(
        (sum, factor) => symmetry.abelian.add(sum, factor.weight),
        NEUTRAL,
      );
      const spins = spinlessTree(this.network, node).legs.slice(1);
      const projections = spins.slice();
      for (const factor of inside) {
        spins[factor.leg] = factor.spins;
        projections[factor.leg] = symmetry.projections(factor.weight);
      }
      for (const tree of Couplings.of(spins).all) {
        const amplitude = treeAmplitude(tree, projections);
        if (Math.abs(amplitude) < CANCELLED) continue;
        const charge = symmetry.multipletOf(weight, tree.totals[spins.length - 1]);
        const name = `${charge}${outside.length === 0 ? "ended" : "open"}`;
        const cut = cuts.get(name) ?? new Cut(charge, outside.length === 0);
        cuts.set(name, cut);
        cut.add(
          { factors: inside, tree },
          { factors: outside, weight },
          C.scale(coefficient, amplitude),
        );
      }
    }
    return [...cuts.values()];
  }

  /** Puts a new channel in the place of the inside factors. Subtrees are contiguous: no sign. */
  private reopen(
    node: number,
    index: number,
    { charge, insideNorm: norm }: Channel,
    coefficients: Vector,
    outsides: readonly Outside[],
  ): void {
    const port = this.network.across(node, this.network.parentLeg(node));
    const spins = this.network.symmetry.spins(charge);
    for (const [column, { factors, weight }] of outsides.entries()) {
      if (C.abs(coefficients[column]) === 0) continue;
      const channel: Pending = { ...port, index, spins, weight, norm };
      this.enter(coefficients[column], [...factors, channel].sort(this.byFirstSite));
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
      const key = `${term.indices.slice(1)} ${term.tree.id}`;
      groups.set(key, [...(groups.get(key) ?? []), term]);
    }
    const { operators: known, unit } = this.locals[node];
    const locals = [known[0]];
    const indexOf = (local: LocalOperator): number =>
      locals.includes(local) ? locals.indexOf(local) : locals.push(local) - 1;
    const merged = [...groups.values()].map((group): NodeTerm => {
      const [{ coefficient, indices, tree }] = group;
      const first = known[indices[0]];
      if (group.length === 1)
        return { coefficient, indices: indices.with(0, indexOf(first)), tree };
      const matrix = combineTensors(
        group.map((term) => term.coefficient),
        group.map((term) => known[term.indices[0]].matrix ?? unit),
      );
      const index = indexOf({ matrix, charge: first.charge });
      return { coefficient: C.complex(1), indices: indices.with(0, index), tree };
    });
    return { locals, terms: merged };
  }
}

export interface CompiledOperator extends TreeOperator {
  /** With SU(2), whether the terms also had parts of another spin. */
  readonly isPartial: boolean;
}

/**
 * Factorises a sum of products along the tree, with the smallest bonds that its factors allow. With SU(2)
 * the result is the tensor operator that has one part of the sum as a component.
 * @param spins of that part. Default: the lowest, which for a Hamiltonian or an observable is the scalar.
 */
export function compileOperator(
  network: Network,
  terms: readonly ProductTerm[],
  spins?: Spins,
): CompiledOperator {
  const { symmetry } = network;
  const shift = (terms[0]?.factors ?? []).reduce(
    (sum, { charge }) => symmetry.abelian.add(sum, charge),
    NEUTRAL,
  );
  const compiler = new Compiler(
    network,
    terms,
    spins ?? symmetry.spins(symmetry.multipletOf(shift)),
  );
  const nodes: NodeOperator[] = [];
  for (let node = network.size - 1; node >= 0; node--) nodes[node] = compiler.absorb(node);
  const isComplex = nodes.some(
    ({ locals, terms }) =>
      locals.some(({ matrix }) => matrix?.isComplex) ||
      terms.some(({ coefficient }) => coefficient.im !== 0),
  );
  return { network, nodes, isComplex, isPartial: compiler.isPartial };
}
