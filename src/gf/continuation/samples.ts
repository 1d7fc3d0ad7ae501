import type { Complex } from "../../linalg/complex.js";

/** One measured value of f(z) = constant + ∫ ρ(x) dx/(z − x), ρ ≥ 0, at z = iω. */
export interface Sample {
  readonly omega: number;
  readonly value: Complex;
  /** The standard error of either part. Positive. */
  readonly error: number;
}

/** A scalar function to continue. */
export interface ScalarProblem {
  readonly samples: readonly Sample[];
  /** About ∫ ρ. */
  readonly weight: number;
  /** Whether the constant is to be fitted, as for Σ. Otherwise it is 0. */
  readonly hasConstant: boolean;
  /** ρ vanishes beyond ± this frequency. */
  readonly reach: number;
  /** Where the function is wanted. */
  readonly points: readonly Complex[];
}

export interface ScalarContinuation {
  /** At the problem's points. */
  readonly values: readonly Complex[];
  /** The same from other fits that the data allow about as well. */
  readonly alternatives: readonly (readonly Complex[])[];
  /** χ² per real datum. */
  readonly misfit: number;
}

/** Nodes from −reach to reach, uniform within `core` of zero and logarithmic beyond. */
export function sinhGrid(reach: number, core: number, perSide: number): number[] {
  const extent = Math.asinh(reach / core);
  return Array.from(
    { length: 2 * perSide + 1 },
    (_, at) => core * Math.sinh((extent * (at - perSide)) / perSide),
  );
}
