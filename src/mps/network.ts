import { entry, type Matrix } from "../linalg/dense/matrix.js";
import { tensorFromEntries } from "../tensor/dense.js";
import { matrixLayout } from "../tensor/layout.js";
import { type Leg, makeLeg } from "../tensor/leg.js";
import type { Charge, Symmetry } from "../tensor/symmetry.js";
import type { Tensor } from "../tensor/tensor.js";

/** The local Hilbert space of a node. It may have dimension one. */
export interface Site {
  /** Of each basis state. */
  readonly charges: readonly Charge[];
  readonly leg: Leg;
  /** The basis state at each index of the leg, which is sorted by charge. */
  readonly states: readonly number[];
}

export function makeSite(charges: readonly Charge[]): Site {
  const sizes = new Map<Charge, number>();
  for (const charge of charges) sizes.set(charge, (sizes.get(charge) ?? 0) + 1);
  const states = [...charges.keys()].sort((a, b) => charges[a] - charges[b] || a - b);
  return { charges, leg: makeLeg(sizes), states };
}

/** A matrix in the site's basis that changes the charge by `shift`, as a block matrix. */
export function siteOperator(
  symmetry: Symmetry,
  site: Site,
  matrix: Matrix,
  shift: Charge,
): Tensor {
  const layout = matrixLayout(symmetry, site.leg, site.leg, shift);
  return tensorFromEntries(layout, matrix.isComplex, ([row, column]) =>
    entry(matrix, site.states[row], site.states[column]),
  );
}

/** One end of a bond. */
export interface Port {
  readonly node: number;
  readonly leg: number;
}

export const ROOT = 0;
export const SITE_LEG = 0;

/**
 * A tree of sites. Nodes are numbered depth first from the root, which is also the Jordan–Wigner
 * order. A node's tensor has the legs [site, children…, parent], and the charge on a bond is that
 * of the subtree below it. The root's parent leg has dimension one and holds the total charge.
 */
export class Network {
  readonly children: readonly (readonly number[])[];

  /** @param parents of each node; −1 for the root */
  constructor(
    readonly symmetry: Symmetry,
    readonly sites: readonly Site[],
    readonly parents: readonly number[],
  ) {
    const children: number[][] = parents.map(() => []);
    const ancestors = [ROOT];
    for (let node = 1; node < parents.length; node++) {
      while (ancestors.length > 0 && ancestors.at(-1) !== parents[node]) ancestors.pop();
      if (ancestors.length === 0) throw new RangeError("Nodes must be numbered depth first");
      children[parents[node]].push(node);
      ancestors.push(node);
    }
    this.children = children;
  }

  get size(): number {
    return this.sites.length;
  }

  parentLeg(node: number): number {
    return this.children[node].length + 1;
  }

  /** The other end of a bond. */
  across(node: number, leg: number): Port {
    if (leg < this.parentLeg(node)) {
      const child = this.children[node][leg - 1];
      return { node: child, leg: this.parentLeg(child) };
    }
    const parent = this.parents[node];
    return { node: parent, leg: this.children[parent].indexOf(node) + 1 };
  }

  directions(node: number): number[] {
    return [1, ...this.children[node].map(() => 1), -1];
  }
}
