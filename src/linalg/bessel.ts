import { sumOf } from "./arrays.js";

// Chebyshev series need all orders at one x, which one recursion gives. Libraries compute each order
// anew, and overflow in I_n before it can be scaled.

/** Terms below this no longer change a sum of order one. */
const NEGLIGIBLE = 1e-16;
const OVERFLOW = 1e200;

/**
 * The decaying solution of f_{n−1} = (2n/x) f_n + sign · f_{n+1}, up to a factor, by recursion
 * downwards from an order at which it is negligible (Miller's algorithm).
 */
function recurDownwards(x: number, sign: 1 | -1, start: number): Float64Array {
  const values = new Float64Array(start + 2);
  values[start] = 1;
  for (let order = start; order > 0; order--) {
    values[order - 1] = ((2 * order) / x) * values[order] + sign * values[order + 1];
    if (Math.abs(values[order - 1]) < OVERFLOW) continue;
    for (let later = order - 1; later <= start; later++) values[later] /= OVERFLOW;
  }
  return values;
}

function normalizeAndTrim(values: Float64Array, total: number, tolerance: number): Float64Array {
  let count = values.length;
  while (count > 1 && Math.abs(values[count - 1] / total) < tolerance) count--;
  return values.slice(0, count).map((value) => value / total);
}

/** J_0(x), J_1(x), … up to the last one that is above `tolerance`. */
export function besselJ(x: number, tolerance = NEGLIGIBLE): Float64Array {
  const size = Math.abs(x);
  if (size < NEGLIGIBLE) return Float64Array.of(1);
  const values = recurDownwards(x, -1, Math.ceil(size + 20 * Math.cbrt(size) + 20));
  // J_0 + 2 J_2 + 2 J_4 + … = 1
  let total = values[0];
  for (let order = 2; order < values.length; order += 2) total += 2 * values[order];
  return normalizeAndTrim(values, total, tolerance);
}

/** e^(−x) I_n(x) for x ≥ 0 and n = 0, 1, … up to the last one that is above `tolerance`. */
export function scaledBesselI(x: number, tolerance = NEGLIGIBLE): Float64Array {
  if (x < NEGLIGIBLE) return Float64Array.of(1);
  const values = recurDownwards(x, 1, Math.ceil(13 * Math.sqrt(x) + 30));
  // I_0 + 2 I_1 + 2 I_2 + … = e^x
  const total = 2 * sumOf(values) - values[0];
  return normalizeAndTrim(values, total, tolerance);
}
