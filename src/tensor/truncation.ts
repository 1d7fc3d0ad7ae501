import { sumOf } from "../linalg/arrays.js";

/** How many states a factorisation keeps. */
export interface Truncation {
  /** The largest sum of discarded squared singular values, as a fraction of their total. */
  readonly discardedWeight: number;
  /** In states, with every member of a multiplet counted. */
  readonly maxBond?: number;
}

export interface SingularValues {
  readonly charge: number;
  /** The number of states in a multiplet of this charge. */
  readonly multiplicity: number;
  /** Descending. */
  readonly values: readonly number[];
}

/** Chooses how many leading singular values to keep in each sector. */
export type Selection = (sectors: readonly SingularValues[]) => number[];

/** Squared singular values below this fraction of the total are rounding noise. */
const NOISE = 1e-30;

/**
 * Drops the multiplets of least weight per state, for as long as their weights add up to `budget` at
 * most, or more than `maxKept` states are left. That limit spares the last multiplet.
 */
export function keepLargest(
  sectors: readonly SingularValues[],
  budget: number,
  maxKept: number,
): number[] {
  const counts = sectors.map(({ values }) => values.length);
  let kept = sumOf(sectors.map(({ values, multiplicity }) => values.length * multiplicity));
  for (let dropped = 0; kept > 0; ) {
    let weakest = -1;
    let smallest = Number.POSITIVE_INFINITY;
    for (let sector = 0; sector < counts.length; sector++) {
      if (counts[sector] === 0) continue;
      const { values, multiplicity } = sectors[sector];
      const weight = values[counts[sector] - 1] ** 2 / multiplicity;
      if (weight < smallest) {
        weakest = sector;
        smallest = weight;
      }
    }
    const { multiplicity } = sectors[weakest];
    dropped += smallest * multiplicity;
    if (dropped > budget && (kept <= maxKept || kept === multiplicity)) break;
    counts[weakest]--;
    kept -= multiplicity;
  }
  return counts;
}

export function byDiscardedWeight({ discardedWeight, maxBond }: Truncation): Selection {
  return (sectors) => {
    let total = 0;
    for (const { values } of sectors) for (const value of values) total += value * value;
    const budget = Math.max(discardedWeight, NOISE) * total;
    return keepLargest(sectors, budget, maxBond ?? Number.POSITIVE_INFINITY);
  };
}
