import * as C from "../linalg/complex.js";
import {
  diagonalOf,
  entry,
  identity,
  type Matrix,
  setEntry,
  zeros,
} from "../linalg/dense/matrix.js";
import { times } from "../linalg/dense/operations.js";
import { mean } from "../linalg/statistics.js";
import { largestCoefficient } from "./algebra.js";
import type { OperatorSum, Term } from "./operator-sum.js";

/** Whether a term is c†…c† c…c with `count` of each. */
function isBodyTerm({ factors }: Term, count: number): boolean {
  return factors.length === 2 * count && factors.every(({ creates }, at) => creates === at < count);
}

/**
 * The static Σ of the one- and two-body terms, over all modes, for ρ_ab = ⟨c†_b c_a⟩. With the
 * exact ρ it is the limit of the exact Σ at high frequency.
 */
export function hartreeFock(interaction: OperatorSum, density: Matrix): Matrix {
  const field = zeros(density.rows, density.rows, true);
  const add = (row: number, column: number, value: C.Complex): void =>
    setEntry(field, row, column, C.add(entry(field, row, column), value));
  for (const term of interaction.terms) {
    const [a, b, c, d] = term.factors.map(({ mode }) => mode);
    if (isBodyTerm(term, 1)) add(a, b, term.coefficient);
    if (!isBodyTerm(term, 2)) continue;
    const contracted = (creator: number, annihilator: number, sign: number): C.Complex =>
      C.scale(C.multiply(term.coefficient, entry(density, annihilator, creator)), sign);
    add(a, d, contracted(b, c, 1));
    add(b, c, contracted(a, d, 1));
    add(a, c, contracted(b, d, -1));
    add(b, d, contracted(a, c, -1));
  }
  return field;
}

/** The Hartree–Fock Σ when every mode holds `occupation` electrons. */
export function uniformHartreeFock(
  interaction: OperatorSum,
  modes: number,
  occupation: number,
): Matrix {
  return hartreeFock(interaction, times(occupation, identity(modes)));
}

/** A few energies that characterise an interaction. */
export interface InteractionScales {
  /** The mean Hartree–Fock level of the empty shell. */
  readonly emptyLevel: number;
  /** How far it rises until the shell is full. Negative for an attraction. */
  readonly rise: number;
  /** The largest modulus of a term beyond one body. */
  readonly strongest: number;
}

export function interactionScales(interaction: OperatorSum, modes: number): InteractionScales {
  const [emptyLevel, fullLevel] = [0, 1].map((occupation) =>
    mean(diagonalOf(uniformHartreeFock(interaction, modes, occupation))),
  );
  const strongest = largestCoefficient(
    interaction.terms.filter(({ factors }) => factors.length > 2),
  );
  return { emptyLevel, rise: fullLevel - emptyLevel, strongest };
}

/**
 * The s for which interaction − s·N is unchanged under c ↔ c†, if there is one. Real two-body terms
 * are unchanged once their Hartree–Fock part at half filling is taken away.
 */
export function particleHoleLevel(interaction: OperatorSum, modes: number): number | undefined {
  const isPlain = (term: Term): boolean =>
    term.coefficient.im === 0 && [0, 1, 2].some((count) => isBodyTerm(term, count));
  if (!interaction.terms.every(isPlain)) return undefined;
  const { data } = uniformHartreeFock(interaction, modes, 0.5);
  const unit = identity(modes, true).data;
  const isUniform = data.every(
    (value, at) => Math.abs(value - data[0] * unit[at]) <= 1e-12 * Math.abs(data[0]),
  );
  return isUniform ? data[0] : undefined;
}
