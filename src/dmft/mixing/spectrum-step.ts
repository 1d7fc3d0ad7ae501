// How the real axis approaches self-consistency once the imaginary axis has. A residual r becomes
// r + α (λ − 1) r in a step of the length α. In a Hubbard band |λ| is near 1, and full steps leave ripples.
import { subtract } from "../../gf/arithmetic.js";
import type { FrequencyGf } from "../../gf/gf.js";
import { addScaled, concatenate, dot } from "../../linalg/arrays.js";
import { minus } from "../green-norm.js";

export interface SpectrumStep {
  /** G of the impurities minus that of the lattice. Left out when the solver's settings change. */
  readonly residual?: Float64Array;
  /** α, the share of the new Σ in the next one. */
  readonly length: number;
  /** The distance of the new Σ from the fixed point, over the residual: |λ/(1 − λ)|. */
  readonly remaining: number;
}

export const FIRST_STEP: SpectrumStep = { length: 1, remaining: 1 };

/** The best length for |λ| = 1. */
const SHORTEST = 0.5;
const REMAINING = { min: 0.4, max: 3 };

/** The step after a cycle, with λ from the last two residuals. */
export function nextSpectrumStep(
  last: SpectrumStep,
  { real: impurity }: FrequencyGf,
  { real: lattice }: FrequencyGf,
  blocks: readonly number[],
): SpectrumStep {
  if (!impurity || !lattice) return last;
  const difference = subtract(impurity, lattice);
  const residual = concatenate(blocks.map((block) => difference.blocks[block].data));
  if (!last.residual) return { ...last, residual };
  // (λ − 1) r
  const change = minus(residual, last.residual).map((value) => value / last.length);
  const squared = dot(change, change);
  if (squared === 0) return { ...last, residual };
  const returned = addScaled(change.slice(), 1, last.residual);
  const remaining = Math.sqrt(dot(returned, returned) / squared);
  return {
    residual,
    length: Math.max(SHORTEST, Math.min(1, -dot(last.residual, change) / squared)),
    remaining: Math.max(REMAINING.min, Math.min(REMAINING.max, remaining)),
  };
}
