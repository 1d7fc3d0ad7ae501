// Plain arrays of numbers, of any length.
import type { Complex } from "./complex.js";

export function concatenate(parts: readonly ArrayLike<number>[]): Float64Array {
  const whole = new Float64Array(parts.reduce((sum, part) => sum + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    whole.set(part, offset);
    offset += part.length;
  }
  return whole;
}

/** target += factor · source. Returns the target. */
export function addScaled(
  target: Float64Array,
  factor: number,
  source: Float64Array,
): Float64Array {
  for (let index = 0; index < target.length; index++) target[index] += factor * source[index];
  return target;
}

/** The same with a complex factor, for (re, im) pairs. */
export function addScaledComplex(
  target: Float64Array,
  { re, im }: Complex,
  source: Float64Array,
): Float64Array {
  for (let index = 0; index < target.length; index += 2) {
    target[index] += re * source[index] - im * source[index + 1];
    target[index + 1] += re * source[index + 1] + im * source[index];
  }
  return target;
}

/** i · factor · data, for (re, im) pairs. */
export function timesImaginary(factor: number, data: Float64Array): Float64Array {
  const product = new Float64Array(data.length);
  for (let at = 0; at < data.length; at += 2) {
    product[at] = -factor * data[at + 1];
    product[at + 1] = factor * data[at];
  }
  return product;
}

export function range(length: number, first = 0): number[] {
  const values: number[] = [];
  for (let index = 0; index + 1 <= length; index++) values.push(first + index);
  return values;
}

/** max |x|, or NaN if any entry is. */
export function largestModulus(values: ArrayLike<number>): number {
  let largest = 0;
  for (let index = 0; index < values.length; index++) {
    largest = Math.max(largest, Math.abs(values[index]));
  }
  return largest;
}

/** Whether two arrays are equal bit for bit. */
export function sameValues(a: Float64Array | Int32Array, b: Float64Array | Int32Array): boolean {
  const [first, second] = [a, b].map((each) =>
    Buffer.from(each.buffer, each.byteOffset, each.byteLength),
  );
  return first.equals(second);
}

export function sumOf(values: ArrayLike<number>): number {
  let sum = 0;
  for (let index = 0; index < values.length; index++) sum += values[index];
  return sum;
}

export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let index = 0; index < a.length; index++) sum += a[index] * b[index];
  return sum;
}

/** Real numbers as (re, im) pairs. */
export function asPairs(values: ArrayLike<number>): Float64Array {
  const pairs = new Float64Array(2 * values.length);
  for (let index = 0; index < values.length; index++) pairs[2 * index] = values[index];
  return pairs;
}

/** The first of the items with the least key. */
export function leastBy<Item>(items: readonly Item[], key: (item: Item) => number): Item {
  return items.reduce((best, item) => (key(item) < key(best) ? item : best));
}

export interface Bounds {
  readonly min: number;
  readonly max: number;
}

/** The least and the largest entry. */
export function extremes(values: Iterable<number>): Bounds {
  let [min, max] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const value of values) {
    min = Math.min(min, value);
    max = Math.max(max, value);
  }
  return { min, max };
}

/** From `first` to `last`, in equal ratios of at most `ratio`. */
export function geometricRange(first: number, last: number, ratio: number): number[] {
  const steps = Math.max(1, Math.ceil(Math.abs(Math.log(last / first)) / Math.log(ratio) - 1e-9));
  return range(steps + 1).map((step) => first * (last / first) ** (step / steps));
}
