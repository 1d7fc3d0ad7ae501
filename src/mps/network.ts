import type { Site } from "../tensor/site-basis.js";
import type { Symmetry } from "../tensor/symmetry.js";

import type { Truncation } from "../tensor/truncation.js";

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

  /**
   * @param parents of each node; −1 for the root
   * @param widths of the bond above each node: how many times `maxBond` it may hold. Default 1.
   */
  constructor(
    readonly symmetry: Symmetry,
    readonly sites: readonly Site[],
    readonly parents: readonly number[],
    readonly widths: readonly number[] = parents.map(() => 1),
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

  widthOf(node: number, leg: number): number {
    return this.widths[this.children[node][leg - 1] ?? node];
  }

  /** A truncation as it holds for one bond. */
  truncationAt(node: number, leg: number, truncation: Truncation): Truncation {
    const { discardedWeight, maxBond } = truncation;
    return { discardedWeight, maxBond: maxBond && Math.round(maxBond * this.widthOf(node, leg)) };
  }

  directions(node: number): number[] {
    return [1, ...this.children[node].map(() => 1), -1];
  }
}
