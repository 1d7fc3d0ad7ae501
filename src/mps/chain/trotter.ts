import { range } from "../../linalg/arrays.js";
import * as C from "../../linalg/complex.js";
import { hermitianFunction } from "../../linalg/dense/factorize.js";
import { entry, fromRows, identity, type Matrix } from "../../linalg/dense/matrix.js";
import { linearCombination } from "../../linalg/dense/operations.js";
import { InputError } from "../../runtime/errors.js";
import type { Tensor } from "../../tensor/tensor.js";
import type { Truncation } from "../../tensor/truncation.js";
import type { Evolution } from "../dynamics/evolution.js";
import type { Network } from "../network.js";
import type { ProductTerm } from "../operators/compile-operator.js";
import { applyGate, twoSiteGate } from "../operators/two-site-gate.js";
import { shiftCentre, type TreeState } from "../tree-state.js";

export type TrotterOrder = 1 | 2 | 4;

/** exp(share · exponent · H_even) or the same for the odd bonds. */
interface Layer {
  readonly parity: number;
  readonly share: number;
}

const THETA = 1 / (2 - Math.cbrt(2));

/** The shares of a step, for even and odd bonds in turn. Order 4 is Forest and Ruth's (1990). */
const SHARES: Record<TrotterOrder, readonly number[]> = {
  1: [1, 1],
  2: [0.5, 1, 0.5],
  4: [THETA / 2, THETA, (1 - THETA) / 2, 1 - 2 * THETA, (1 - THETA) / 2, THETA, THETA / 2],
};

/** A product on the sites `bond` and `bond` + 1, in the basis of `twoSiteGate`. */
function bondMatrix({ sites, symmetry }: Network, bond: number, { factors }: ProductTerm): Matrix {
  const [first, second] = [bond, bond + 1].map(
    (site) =>
      factors.find(({ node }) => node === site) ?? {
        matrix: identity(sites[site].leg.dimension),
        charge: 0,
      },
  );
  const size = first.matrix.rows;
  const states = range(size * second.matrix.rows);
  const element = (row: number, column: number): C.Complex => {
    const passed = symmetry.parity(sites[bond].charges[column % size]);
    const product = C.multiply(
      entry(first.matrix, row % size, column % size),
      entry(second.matrix, Math.floor(row / size), Math.floor(column / size)),
    );
    return C.scale(product, passed & symmetry.parity(second.charge) ? -1 : 1);
  };
  return fromRows(states.map((row) => states.map((column) => element(row, column))));
}

export function joinsNeighbours({ factors }: ProductTerm): boolean {
  return factors.length < 2 || factors[factors.length - 1].node - factors[0].node === 1;
}

export function requireNeighbours(terms: readonly ProductTerm[]): void {
  const nodes = terms.find((term) => !joinsNeighbours(term))?.factors.map(({ node }) => node);
  if (!nodes) return;
  const problem = `"trotter" cannot join the sites ${nodes.join(", ")}, which are no neighbours`;
  throw new InputError("method", problem, 'Use "tdvp" or "krylov"');
}

/** H = Σ_bond h_bond; a term on one site is shared between its bonds. */
function bondHamiltonians(network: Network, terms: readonly ProductTerm[]): (Matrix | undefined)[] {
  requireNeighbours(terms);
  const sums: (Matrix | undefined)[] = [];
  for (const term of terms) {
    const first = term.factors[0]?.node ?? 0;
    const bonds = (term.factors.length === 2 ? [first] : [first - 1, first]).filter(
      (bond) => bond >= 0 && bond + 1 < network.size,
    );
    for (const bond of bonds) {
      const matrix = bondMatrix(network, bond, term);
      const share = C.scale(term.coefficient, 1 / bonds.length);
      sums[bond] = linearCombination(sums[bond] ? 1 : 0, sums[bond] ?? matrix, share, matrix);
    }
  }
  return sums;
}

export interface TrotterOptions {
  /** Each step applies exp(exponent · H): −i Δt in real time, −Δτ in imaginary time. */
  readonly exponent: C.Complex;
  readonly truncation: Truncation;
  readonly order: TrotterOrder;
}

/** Time-evolving block decimation on a chain with terms between neighbours. */
export class Trotter implements Evolution {
  discardedWeight = 0;
  private readonly network: Network;
  private readonly tensors: Tensor[];
  private readonly hamiltonians: readonly (Matrix | undefined)[];
  private readonly gatesByShare = new Map<number, Tensor[]>();
  /** The last layer waits to merge with the first of the next step. */
  private waiting: Layer | undefined;
  private isCentreAtRoot = true;

  constructor(
    terms: readonly ProductTerm[],
    start: TreeState,
    private readonly options: TrotterOptions,
  ) {
    this.network = start.network;
    this.tensors = start.tensors.slice();
    this.hamiltonians = bondHamiltonians(start.network, terms);
  }

  get state(): TreeState {
    if (this.waiting) this.cross(this.waiting);
    this.waiting = undefined;
    if (!this.isCentreAtRoot) this.cross();
    return { network: this.network, tensors: this.tensors.slice() };
  }

  step(): void {
    for (const [index, share] of SHARES[this.options.order].entries()) {
      const parity = index % 2;
      const merged = this.waiting?.parity === parity ? this.waiting.share : undefined;
      if (this.waiting && merged === undefined) this.cross(this.waiting);
      this.waiting = { parity, share: share + (merged ?? 0) };
    }
  }

  /** Carries the centre to the other end, through the gates of a layer. */
  private cross(layer?: Layer): void {
    const { network, tensors, isCentreAtRoot } = this;
    for (let count = 0; count + 1 < network.size; count++) {
      const bond = isCentreAtRoot ? count : network.size - 2 - count;
      const gate = layer?.parity === bond % 2 ? this.gate(bond, layer.share) : undefined;
      if (gate) {
        const centre = isCentreAtRoot ? "child" : "parent";
        this.discardedWeight += applyGate(tensors, bond, gate, this.options.truncation, centre);
      } else if (isCentreAtRoot) {
        shiftCentre(network, tensors, bond, 1);
      } else {
        shiftCentre(network, tensors, bond + 1, network.parentLeg(bond + 1));
      }
    }
    this.isCentreAtRoot = !isCentreAtRoot;
  }

  private gate(bond: number, share: number): Tensor | undefined {
    const hamiltonian = this.hamiltonians[bond];
    if (!hamiltonian) return undefined;
    const { symmetry, sites } = this.network;
    const gates = this.gatesByShare.get(share) ?? [];
    this.gatesByShare.set(share, gates);
    const propagate = (energy: number): C.Complex =>
      C.exp(C.scale(this.options.exponent, share * energy));
    gates[bond] ??= twoSiteGate(symmetry, hermitianFunction(hamiltonian, propagate), [
      sites[bond],
      sites[bond + 1],
    ]);
    return gates[bond];
  }
}
