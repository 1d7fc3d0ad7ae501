// From Σ at two truncations to Σ without any, and the error that is left.

import { combine } from "../../../gf/arithmetic.js";
import { type Gf, valueAt } from "../../../gf/gf.js";
import type { ImaginaryAxisMesh } from "../../../gf/mesh.js";
import { range } from "../../../linalg/arrays.js";
import { entry } from "../../../linalg/dense/matrix.js";
import type { CoarseSolution, LevelSolution } from "./levels.js";

export interface BondLimit {
  readonly selfEnergy: Gf<ImaginaryAxisMesh>;
  /** The errors of its real and imaginary part, over the difference between the two truncations. */
  readonly errorFactors: readonly [number, number];
  /** Whether a Z rose with the bond, as it does while the ground state itself is poor. */
  readonly isRising?: boolean;
}

/**
 * Where a metal fills the bonds of a tree, they cut off the low excitations of several electrons, and Z
 * comes out too large. That error falls as this power of the discarded weight …
 */
const METAL_POWER = 0.37;
/** … and far out as (bond)^−1.3, so that it is this many times the last change. */
const STEP = { usual: 1.5, most: 2.5 };
/** A larger change of Z is no small error that could be followed. */
const LARGEST_CHANGE = 0.25;

/**
 * The error of the finer of two results, over their difference. Errors go as the square root of the
 * discarded weight, or faster.
 */
export function errorPerDifference(fine: LevelSolution, coarse: CoarseSolution): number {
  const ratio = Math.sqrt(coarse.discardedWeight / fine.discardedWeight);
  return ratio > 1.5 ? Math.max(0.3, 1 / (ratio - 1)) : 2;
}

/** 1/Z of each mode. */
function masses({ selfEnergy: { mesh, blocks } }: CoarseSolution): number[] {
  return blocks.flatMap((block) =>
    range(block.size).map((mode) => 1 - entry(valueAt(block, 0), mode, mode).im / mesh.min),
  );
}

export interface BondCircumstances {
  /** Whether it is a resolved metal of several orbitals, whose bonds are at their limit. */
  readonly isFullMetal: boolean;
  /** Whether Z still rose in the step before, so that this one may straddle its maximum. */
  readonly followsRise?: boolean;
}

export function bondLimit(
  fine: LevelSolution,
  coarse: CoarseSolution,
  { isFullMetal, followsRise }: BondCircumstances,
): BondLimit {
  if (!isFullMetal) {
    const factor = errorPerDifference(fine, coarse);
    return { selfEnergy: fine.selfEnergy, errorFactors: [factor, factor] };
  }
  const ratio = (coarse.discardedWeight / fine.discardedWeight) ** METAL_POWER;
  const expected = ratio > 1 ? Math.min(STEP.most, 1 / (ratio - 1)) : STEP.most;
  const before = masses(coarse);
  const changes = masses(fine).map((mass, mode) => mass / before[mode] - 1);
  const largest = Math.max(...changes);
  const isRising = Math.min(...changes) < -largest / 3;
  if (isRising || followsRise || largest > LARGEST_CHANGE) {
    const factor = followsRise ? STEP.most : expected;
    return { selfEnergy: fine.selfEnergy, errorFactors: [factor, factor], isRising };
  }
  const step = Math.min(STEP.usual, expected);
  return {
    selfEnergy: combine([1 + step, -step], [fine.selfEnergy, coarse.selfEnergy]),
    errorFactors: [expected, Math.max(STEP.usual / 2, expected - step)],
  };
}
