// With SU(2), a block's entries are reduced elements. They multiply a fixed structure:
//
// - In a state, that is the coupled state of the block's `CouplingTree`, of norm 1. An outgoing leg
//   enters it as |j m⟩* = (−1)^(j − m) |j, −m⟩. The norm of a state is thus that of its entries.
// - An isometry has orthonormal entries along one leg, and carries a further √(2j + 1) of that leg.
// - In a matrix of spin q, it is ⟨j m; q μ|j′ m′⟩ (Wigner and Eckart). The identity has unit blocks.
//
// The coefficients between these structures are worked out once, and kept.

import { clebschGordan, projectionsOf, sixJ } from "./clebsch-gordan.js";
import {
  amplitudeOf,
  Couplings,
  type CouplingTree,
  projectionsAddingTo,
  type SpinPath,
} from "./coupling-tree.js";
import type { Spins } from "./symmetry.js";

type OfFactor = (from: SpinPath, to: SpinPath, leg: number, spin: number) => number;

/** Smaller coefficients are the rounding of a zero. */
const ROUNDING = 1e-13;

function rounded(coefficient: number): number {
  return Math.abs(coefficient) < ROUNDING ? 0 : coefficient;
}

/** (−1)^(doubled/2) */
function phase(doubled: number): number {
  return doubled % 4 === 0 ? 1 : -1;
}

/**
 * ⟨y, r| Σ ⟨p π; q μ|r r⟩ M^μ |x, π⟩, where x and y have the total spins p and r. The spin q moves in from
 * the right, with one 6j symbol for each leg that it passes, and one to join its own.
 */
function applied(x: SpinPath, y: SpinPath, leg: number, q: number): number {
  for (let at = 0; at < leg; at++) if (x.totals[at] !== y.totals[at]) return 0;
  let product = 1;
  for (let at = x.legs.length - 1; at >= Math.max(leg, 1); at--) {
    const [own, before, total, newTotal] = [
      x.legs[at],
      x.totals[at - 1],
      x.totals[at],
      y.totals[at],
    ];
    const joined = at > leg ? y.totals[at - 1] : y.legs[at];
    const symbol =
      at > leg
        ? phase(own + q + total + joined) * sixJ(own, before, total, q, newTotal, joined)
        : phase(before + own + q + newTotal) * sixJ(before, own, total, q, newTotal, joined);
    product *= symbol * Math.sqrt((total + 1) * (joined + 1));
  }
  return product;
}

/** The part of Σ bra[…i…] ket^μ[…j…] along the matrix's structure, on a leg of the opposite direction. */
function overlapAlong(direction: number): OfFactor {
  return (bra, ket, leg, q) =>
    (direction > 0 ? phase(2 * q) : 1) *
    Math.sqrt(((q + 1) * (ket.legs[leg] + 1)) / (bra.legs[leg] + 1)) *
    applied(ket, bra, leg, q);
}

const OPERATIONS = {
  /** A matrix applied to the first block, in the second. */
  apply: applied,
  /** A bra without spin and a ket, both taken as isometries along a leg of this direction. */
  incoming: overlapAlong(1),
  outgoing: overlapAlong(-1),
};

/** The coefficients of one operation with a matrix of these spins on one leg. */
export class Recoupling {
  private static readonly all = new Map<Spins, Record<string, Recoupling[]>>();
  /** By the ids of the two trees. */
  private readonly known = new Map<number, Map<number, number[]>>();

  private constructor(
    private readonly ofFactor: OfFactor,
    private readonly leg: number,
    private readonly spins: Spins,
  ) {}

  static of(operation: keyof typeof OPERATIONS, leg: number, spins: Spins): Recoupling {
    const known = Recoupling.all.get(spins) ?? { apply: [], incoming: [], outgoing: [] };
    Recoupling.all.set(spins, known);
    known[operation][leg] ??= new Recoupling(OPERATIONS[operation], leg, spins);
    return known[operation][leg];
  }

  /** From each sibling of one tree to each sibling of another, by rows. */
  between(from: CouplingTree, to: CouplingTree): readonly number[] {
    let row = this.known.get(from.id);
    if (!row) {
      row = new Map();
      this.known.set(from.id, row);
    }
    let coefficients = row.get(to.id);
    if (!coefficients) {
      coefficients = [];
      for (const a of from.siblings)
        for (const b of to.siblings) coefficients.push(this.coefficient(a, b));
      row.set(to.id, coefficients);
    }
    return coefficients;
  }

  private coefficient(from: CouplingTree, to: CouplingTree): number {
    let product = 1;
    for (const [factor, spin] of this.spins.entries())
      product *= this.ofFactor(from.paths[factor], to.paths[factor], this.leg, spin);
    return rounded(product);
  }
}

/** Σ ⟨m|first⟩ second(m) over the projections m of the first path, at its highest total. */
function projected(first: SpinPath, second: (projections: number[]) => number): number {
  return projectionsAddingTo(first.legs, first.totals[first.totals.length - 1]).reduce(
    (sum, m) => sum + amplitudeOf(first, m) * second(m),
    0,
  );
}

export interface WeightedTree {
  readonly tree: CouplingTree;
  readonly coefficient: number;
}

const expansions = new Map<string, readonly WeightedTree[]>();

/** @param overlap of a candidate with the state, in one SU(2) factor */
function expansion(
  key: string,
  candidates: () => readonly CouplingTree[],
  overlap: (path: SpinPath, factor: number) => number,
): readonly WeightedTree[] {
  const found =
    expansions.get(key) ??
    candidates()
      .map((tree) => ({
        tree,
        coefficient: rounded(tree.paths.map(overlap).reduce((a, b) => a * b, 1)),
      }))
      .filter(({ coefficient }) => coefficient !== 0);
  expansions.set(key, found);
  return found;
}

/** A tree as a sum of those that couple its legs in another order. */
export function reordered(tree: CouplingTree, order: readonly number[]): readonly WeightedTree[] {
  const { legs, totals, paths } = tree;
  return expansion(
    `${tree.id} in ${order}`,
    () => Couplings.of(order.map((leg) => legs[leg])).to(totals[totals.length - 1]),
    (path, factor) =>
      projected(paths[factor], (m) =>
        amplitudeOf(
          path,
          order.map((leg) => m[leg]),
        ),
      ),
  );
}

/**
 * Two trees coupled to a total, as a sum of those in which the two spins on each leg are coupled first.
 * @param sums to which they are coupled
 */
export function interleaved(
  [first, second]: readonly CouplingTree[],
  total: Spins,
  sums: readonly Spins[],
): readonly WeightedTree[] {
  const overlap = (path: SpinPath, factor: number): number => {
    const [a, b] = [first.paths[factor], second.paths[factor]];
    const [ofA, ofB] = [a, b].map(({ totals }) => totals[totals.length - 1]);
    return projected(path, (m) => {
      let sum = 0;
      for (const mu of projectionsOf(ofA)) {
        for (const inA of projectionsAddingTo(a.legs, mu)) {
          const inB = m.map((both, leg) => both - inA[leg]);
          sum += path.legs.reduce(
            (product, spin, leg) =>
              product * clebschGordan(a.legs[leg], inA[leg], b.legs[leg], inB[leg], spin),
            clebschGordan(ofA, mu, ofB, total[factor] - mu, total[factor]) *
              amplitudeOf(a, inA) *
              amplitudeOf(b, inB),
          );
        }
      }
      return sum;
    });
  };
  const key = `${first.id} and ${second.id} to ${total} by ${sums.join(" ")}`;
  return expansion(key, () => Couplings.of(sums).to(total), overlap);
}

/** ⟨to‖[A ⊗ B]^total‖from⟩ over ⟨to‖A‖between⟩ ⟨between‖B‖from⟩, where A and B have the spins `a` and `b`. */
export function productCoefficient(
  [to, between, from]: readonly Spins[],
  [a, b, total]: readonly Spins[],
): number {
  const factors = to.map((j, at) =>
    projected(
      { legs: [from[at], b[at], a[at]], totals: [from[at], between[at], j] },
      ([m, mB, mA]) =>
        clebschGordan(a[at], mA, b[at], mB, total[at]) *
        clebschGordan(from[at], m, total[at], mA + mB, j),
    ),
  );
  return rounded(factors.reduce((x, y) => x * y, 1));
}
