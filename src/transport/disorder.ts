import { asPairs } from "../linalg/arrays.js";
import { fft } from "../linalg/dense/fft.js";
import { Random } from "../runtime/random.js";

/** Random site energies. */
export interface Disorder {
  /** W: the energies are uniform on [−W/2, W/2], or have that variance if they are correlated. */
  readonly strength: number;
  /** Where they lie. Default: on all sites. */
  readonly sites?: readonly number[];
  /** How many of those sites each sample picks at random. Default: all. */
  readonly count?: number;
  /** α, for the spectrum k^−α along the order of the sites. Default 0. */
  readonly exponent?: number;
  readonly seed: number;
}

/** Independent values, uniform on [−W/2, W/2]. */
export function uniformDisorder(count: number, strength: number, random: Random): Float64Array {
  return Float64Array.from({ length: count }, () => strength * (random.uniform() - 0.5));
}

/** By Fourier filtering, with the mean 0 and the variance W²/12. */
function correlated(values: Float64Array, strength: number, exponent: number): Float64Array {
  const count = values.length;
  const spectrum = fft(asPairs(values), -1).map((part, at) => {
    const k = Math.min(at >> 1, count - (at >> 1));
    return k === 0 ? 0 : part * k ** (-exponent / 2);
  });
  const filtered = fft(spectrum, 1).filter((_, at) => at % 2 === 0);
  const spread = Math.sqrt((12 * filtered.reduce((sum, value) => sum + value ** 2, 0)) / count);
  return filtered.map((value) => (strength * value) / (spread || 1));
}

/** One sample: an energy for each of the disorder's sites, of which there are `size`. */
export function drawDisorder(disorder: Disorder, size: number, sample: number): Float64Array {
  const { strength, count = size, exponent = 0, seed } = disorder;
  const random = new Random(seed, sample);
  const values = uniformDisorder(size, strength, random);
  let missing = count;
  return (exponent === 0 ? values : correlated(values, strength, exponent)).map((value, at) => {
    if (random.uniform() * (size - at) >= missing) return 0;
    missing--;
    return value;
  });
}
