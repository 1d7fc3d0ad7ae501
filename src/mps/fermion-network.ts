import * as C from "../linalg/complex.js";
import type { Matrix } from "../linalg/dense/matrix.js";
import { frobeniusNorm, matmul } from "../linalg/dense/operations.js";
import type { ModeCharges } from "../models/charges.js";
import { operatorMatrix } from "../models/fock.js";
import { c, cDag, type Ladder, type Term } from "../models/operator-sum.js";
import { type Charge, NEUTRAL, Symmetry } from "../tensor/symmetry.js";
import { makeSite, Network, type Site } from "./network.js";
import {
  compileOperator,
  type ProductTerm,
  type SiteFactor,
} from "./operators/compile-operator.js";
import type { TreeOperator } from "./operators/tree-operator.js";
import { productState, type TreeState } from "./tree-state.js";

/** A tree whose nodes hold fermionic modes: none, one or several each. */
export type FermionTopology = {
  readonly parents: readonly number[];
  readonly modes: readonly (readonly number[])[];
};

/** A network of fermionic sites. Bit i of a site's basis state is the occupation of its mode i. */
export class FermionNetwork extends Network {
  private readonly nodeOfMode: number[] = [];
  private readonly modeCharges: readonly Charge[];
  readonly modes: readonly (readonly number[])[];

  constructor({ parents, modes }: FermionTopology, { moduli, charges }: ModeCharges) {
    const symmetry = new Symmetry([2, ...moduli], true);
    const modeCharges = charges.map((components) => symmetry.charge([1, ...components]));
    const siteOf = (siteModes: readonly number[]): Site => {
      let states = [NEUTRAL];
      for (const mode of siteModes) {
        states = [...states, ...states.map((charge) => symmetry.add(charge, modeCharges[mode]))];
      }
      return makeSite(states);
    };
    super(symmetry, modes.map(siteOf), parents);
    this.modes = modes;
    this.modeCharges = modeCharges;
    for (const [node, siteModes] of modes.entries()) {
      for (const mode of siteModes) this.nodeOfMode[mode] = node;
    }
  }

  /** The Fock state in which exactly these modes are occupied. */
  fockState(occupied: readonly number[]): TreeState {
    const basisStates = this.modes.map(() => 0);
    for (const mode of occupied) {
      const node = this.nodeOfMode[mode];
      basisStates[node] |= 1 << this.modes[node].indexOf(mode);
    }
    return productState(this, basisStates);
  }

  /** Compiles an operator sum. Its products need not be in normal order. */
  operator({ terms }: { readonly terms: readonly Term[] }): TreeOperator {
    const products = terms.map((term) => this.bySite(term));
    return compileOperator(
      this,
      products.filter(({ factors }) => factors.every(({ matrix }) => frobeniusNorm(matrix) > 0)),
    );
  }

  /** Gathers the ladder operators of each site, with a sign for each exchange. */
  private bySite({ coefficient, factors }: Term): ProductTerm {
    const nodes = factors.map(({ mode }) => this.nodeOfMode[mode]);
    let sign = 1;
    for (const [position, node] of nodes.entries()) {
      for (const later of nodes.slice(position + 1)) if (later < node) sign = -sign;
    }
    const siteFactors = [...new Set(nodes)]
      .sort((a, b) => a - b)
      .map((node) =>
        this.siteFactor(
          node,
          factors.filter((_, position) => nodes[position] === node),
        ),
      );
    return { coefficient: C.scale(coefficient, sign), factors: siteFactors };
  }

  private siteFactor(node: number, ladders: readonly Ladder[]): SiteFactor {
    const states = [...this.sites[node].charges.keys()];
    const matrices = ladders.map(({ mode, creates }): Matrix => {
      const bit = this.modes[node].indexOf(mode);
      return operatorMatrix(creates ? cDag(bit) : c(bit), states, states);
    });
    const charge = ladders.reduce(
      (sum, { mode, creates }) =>
        this.symmetry.add(sum, this.symmetry.signed(creates ? 1 : -1, this.modeCharges[mode])),
      NEUTRAL,
    );
    return { node, matrix: matrices.reduce((a, b) => matmul(a, b)), charge };
  }
}
