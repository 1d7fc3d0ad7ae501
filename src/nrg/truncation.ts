import { concatenate } from "../linalg/arrays.js";

export interface EnergyTruncation {
  /** Multiplets are kept up to this multiple of the shell's energy scale, … */
  readonly cutoff: number;
  /** … but no fewer and hardly more than these. */
  readonly minKept: number;
  readonly maxKept: number;
}

/** On the cutoff, within the Hubbard bands. They hold most of the weight of Σ, and so make most of its error. */
const LOCAL_FACTOR = 2.2;

/** The cut may move up by this share of its energy, to fall into a gap. */
const SEARCHED_SHARE = 0.01;
/** Closer levels, in units of the energy, are degenerate. To part them would break a symmetry. */
const DEGENERATE = 1e-7;

/**
 * The energy of the lowest multiplet that is discarded, or infinity.
 *
 * @param hubbardBands the energy at which they end
 */
export function firstDiscarded(
  energies: readonly Float64Array[],
  scale: number,
  { cutoff, minKept, maxKept }: EnergyTruncation,
  hubbardBands: number,
): number {
  const levels = concatenate(energies).sort();
  const highest = Math.max(cutoff * scale, Math.min(hubbardBands, LOCAL_FACTOR * cutoff * scale));
  const below = levels.filter((level) => level <= highest).length;
  const count = Math.max(Math.min(minKept, maxKept), Math.min(maxKept, below));
  const gapBelow = (index: number): number =>
    index < levels.length ? levels[index] - levels[index - 1] : Number.POSITIVE_INFINITY;
  const reach = (1 + SEARCHED_SHARE) * levels[count - 1];
  let best = count;
  for (let index = count + 1; index <= levels.length; index++) {
    if (levels[index - 1] > reach && gapBelow(best) > DEGENERATE * levels[best]) break;
    if (gapBelow(index) > gapBelow(best)) best = index;
  }
  return levels[best] ?? Number.POSITIVE_INFINITY;
}
