import type * as C from "../linalg/complex.js";
import { fromRows, type Matrix, zeros } from "../linalg/dense/matrix.js";
import { frobeniusNorm, largestPart, minus, transpose } from "../linalg/dense/operations.js";
import type { DiscreteBath } from "../models/impurity-problem.js";

/** One bath level: Δ_ab(z) = Σ couplings_a conj(couplings_b)/(z − energy). */
export interface Level {
  readonly energy: number;
  readonly couplings: readonly C.Complex[];
}

/** Relative to Δ, parts below this are rounding. */
export const NEGLIGIBLE_PART = 1e-7;

export function largestEntry(values: readonly Matrix[]): number {
  return values.reduce((largest, value) => Math.max(largest, largestPart(value)), 0);
}

/** Whether Δ = Δᵀ at all these frequencies, so that real couplings suffice. */
export function hasRealCouplings(values: readonly Matrix[]): boolean {
  return values.every(
    (value) =>
      largestPart(minus(value, transpose(value))) <= 2 * NEGLIGIBLE_PART * frobeniusNorm(value),
  );
}

/** The bath of levels that each have a coupling to all modes. */
export function bathOf(levels: readonly Level[], modeCount: number): DiscreteBath {
  const couplings =
    levels.length > 0
      ? transpose(fromRows(levels.map((level) => level.couplings)))
      : zeros(modeCount, 0);
  return { kind: "levels", energies: Float64Array.from(levels, ({ energy }) => energy), couplings };
}
