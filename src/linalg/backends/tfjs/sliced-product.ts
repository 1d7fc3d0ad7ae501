// Matrix products of double accuracy from exact float32 products of slices.
import type { DeviceTensor, Tfjs } from "./device.js";
import {
  exactTerms,
  type SlicedMatrices,
  SMALLEST_MAGNITUDE,
  sliceWidth,
} from "./sliced-matrices.js";

/** What the omitted slices may add to an entry, relative to its own Σ_k |a_ik| |b_kj|. */
const TOLERANCE = 2 ** -47;
/** Below this mean of the scaled |a_ik| |b_kj|, raised magnitudes would falsify that sum. */
const SMALLEST_MEAN = 2 ** 8 * SMALLEST_MAGNITUDE;
/** One more level costs more than this share of the entries does on the CPU. */
const CPU_SHARE = 1 / 256;

export interface SlicedProduct {
  /** Indexed [matrix][row][column]. */
  readonly values: Float64Array;
  /** How many of them the CPU had to compute. */
  readonly cpuEntries: number;
}

/** Σ a b over the pairs, in float32. */
function deviceSum(tf: Tfjs, pairs: readonly (readonly DeviceTensor[])[]): Float32Array {
  return tf.tidy(() => {
    const products = pairs.map(([a, b]) => tf.matMul(a, b));
    return (products.length === 1 ? products[0] : tf.addN(products)).dataSync();
  });
}

/**
 * The scaled Σ_k |a_ik| |b_kj| from which this many levels are enough. Level l holds the l + 1
 * products of slices s and l − s, each at most k 2^(−wl) / 4.
 */
function smallestWeight(depth: number, levels: number): number {
  return (depth * (levels + 2) * 2 ** (-sliceWidth(depth) * levels)) / (4 * TOLERANCE);
}

/** The fewest levels that serve nearly all entries, or else the most that can be trusted. */
function levelsFor(weights: Float32Array, depth: number): number {
  let levels = 1;
  while (smallestWeight(depth, levels) > depth / 4) levels++;
  for (; smallestWeight(depth, levels + 1) >= depth * SMALLEST_MEAN; levels++) {
    const least = smallestWeight(depth, levels);
    let unserved = 0;
    for (let at = 0; at < weights.length; at++) {
      if (weights[at] > 0 && weights[at] < least) unserved++;
    }
    if (unserved <= CPU_SHARE * weights.length) break;
  }
  return levels;
}

/** The product of the scaled matrices, summed from the smallest level up. */
function sumLevels(tf: Tfjs, a: SlicedMatrices, b: SlicedMatrices, levels: number): Float64Array {
  const [count, rows, depth] = a.shape;
  const sum = new Float64Array(count * rows * b.shape[2]);
  const terms = exactTerms(depth);
  for (let level = levels - 1; level >= 0; level--) {
    const pairs = Array.from({ length: level + 1 }, (_, s) => [a.slice(s), b.slice(level - s)]);
    const unit = 2 ** (-sliceWidth(depth) * (level + 2));
    for (let first = 0; first <= level; first += terms) {
      const integers = deviceSum(tf, pairs.slice(first, first + terms));
      for (let at = 0; at < sum.length; at++) sum[at] += unit * integers[at];
    }
  }
  return sum;
}

function plainEntry(a: SlicedMatrices, b: SlicedMatrices, row: number, column: number): number {
  const [, rows, depth] = a.shape;
  const columns = b.shape[2];
  const top = Math.floor(row / rows) * depth * columns + column;
  let sum = 0;
  for (let k = 0; k < depth; k++) sum += a.values[row * depth + k] * b.values[top + k * columns];
  return sum;
}

/**
 * a b for each pair of matrices, with every entry as accurate as in double precision. Entries that
 * span a wide range get more slices; the few that would need still more are summed on the CPU.
 */
export function slicedProduct(tf: Tfjs, a: SlicedMatrices, b: SlicedMatrices): SlicedProduct {
  const [count, rows, depth] = a.shape;
  const columns = b.shape[2];
  const weights = deviceSum(tf, [[a.magnitudes, b.magnitudes]]);
  const levels = levelsFor(weights, depth);
  const least = smallestWeight(depth, levels);
  const values = sumLevels(tf, a, b, levels);
  let cpuEntries = 0;
  for (let row = 0, at = 0; row < count * rows; row++) {
    const firstLine = Math.floor(row / rows) * columns;
    for (let column = 0; column < columns; column++, at++) {
      const scale = a.scales[row] * b.scales[firstLine + column];
      if (scale > 0 && (weights[at] >= least || weights[at] === 0)) {
        values[at] *= scale;
      } else {
        values[at] = plainEntry(a, b, row, column);
        cpuEntries++;
      }
    }
  }
  return { values, cpuEntries };
}
