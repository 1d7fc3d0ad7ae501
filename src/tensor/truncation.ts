import { sumOf } from "../linalg/arrays.js";

/** How many states a factorisation keeps. */
export interface Truncation {
  /** The largest sum of discarded squared singular values, as a fraction of their total. */
  readonly discardedWeight: number;
  readonly maxBond?: number;
}

/** Chooses how many leading singular values to keep in each sector. */
export type Selection = (
  sectors: readonly { readonly charge: number; readonly values: readonly number[] }[],
) => number[];

/** Squared singular values below this fraction of the total are rounding noise. */
const NOISE = 1e-30;

/**
 * Keeps the largest weights over all sectors, each of which lists them in descending order.
 * It drops the smallest for as long as they add up to `budget` at most, or `maxKept` is exceeded.
 */
export function keepLargest(
  weights: readonly (readonly number[])[],
  budget: number,
  maxKept: number,
): number[] {
  const counts = weights.map((sector) => sector.length);
  let kept = sumOf(counts);
  for (let dropped = 0; kept > 0; kept--) {
    let weakest = -1;
    let smallest = Number.POSITIVE_INFINITY;
    for (let sector = 0; sector < counts.length; sector++) {
      if (counts[sector] > 0 && weights[sector][counts[sector] - 1] < smallest) {
        weakest = sector;
        smallest = weights[sector][counts[sector] - 1];
      }
    }
    dropped += smallest;
    if (dropped > budget && kept <= maxKept) break;
    counts[weakest]--;
  }
  return counts;
}

export function byDiscardedWeight({ discardedWeight, maxBond }: Truncation): Selection {
  return (sectors) => {
    let total = 0;
    const weights = sectors.map(({ values }) =>
      values.map((value) => {
        total += value * value;
        return value * value;
      }),
    );
    const budget = Math.max(discardedWeight, NOISE) * total;
    return keepLargest(weights, budget, maxBond ?? Number.POSITIVE_INFINITY);
  };
}
