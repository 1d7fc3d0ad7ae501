// Spins and their projections are doubled throughout, so that all are integers.

/** n! = mantissa · 2^exponent, since the spin of a long ferromagnet would overflow a double. */
const mantissas = [1];
const exponents = [0];

/** The product of (doubled/2)!, as [mantissa, exponent]. */
function factorials(doubled: readonly number[]): [number, number] {
  let [mantissa, exponent] = [1, 0];
  for (const value of doubled) {
    for (let n = mantissas.length; n <= value / 2; n++) {
      const shift = Math.floor(Math.log2(n * mantissas[n - 1]));
      mantissas.push((n * mantissas[n - 1]) / 2 ** shift);
      exponents.push(exponents[n - 1] + shift);
    }
    mantissa *= mantissas[value / 2];
    exponent += exponents[value / 2];
  }
  return [mantissa, exponent];
}

/** ⟨j1 m1; j2 m2 | j, m1 + m2⟩ with the phases of Condon and Shortley, by Racah's formula. */
export function clebschGordan(j1: number, m1: number, j2: number, m2: number, j: number): number {
  const m = m1 + m2;
  if (j1 === 0 || j2 === 0)
    return Number(j === j1 + j2 && Math.abs(m1) <= j1 && Math.abs(m2) <= j2 && (j + m) % 2 === 0);
  const triangle = [j1 + j2 - j, j + j1 - j2, j + j2 - j1];
  const all = [...triangle, j1 - m1, j1 + m1, j2 - m2, j2 + m2, j - m, j + m];
  if (all.some((value) => value < 0 || value % 2 !== 0)) return 0;
  const [above, below] = [factorials(all), factorials([j1 + j2 + j + 2])];
  const falling = [j1 + j2 - j, j1 - m1, j2 + m2];
  const rising = [0, j - j2 + m1, j - j1 - m2];
  let sum = 0;
  for (let k = -Math.min(...rising); k <= Math.min(...falling); k += 2) {
    const values = [...falling.map((value) => value - k), ...rising.map((value) => value + k)];
    const [mantissa, exponent] = factorials(values);
    sum += ((k % 4 === 0 ? 1 : -1) * 2 ** ((above[1] - below[1]) / 2 - exponent)) / mantissa;
  }
  return sum * Math.sqrt(((j + 1) * above[0]) / below[0]);
}

function isTriangle(a: number, b: number, c: number): boolean {
  return c >= Math.abs(a - b) && c <= a + b && (a + b + c) % 2 === 0;
}

function racahSum([a, b, c, d, e, f]: readonly number[]): number {
  const triads = [
    [a, b, c],
    [a, e, f],
    [d, b, f],
    [d, e, c],
  ];
  const sums = triads.map(([x, y, z]) => x + y + z);
  const pairs = [a + b + d + e, b + c + e + f, c + a + f + d];
  const above = factorials(triads.flatMap((triad, at) => triad.map((spin) => sums[at] - 2 * spin)));
  const below = factorials(sums.map((total) => total + 2));
  let sum = 0;
  for (let k = Math.max(...sums); k <= Math.min(...pairs); k += 2) {
    const top = factorials([k + 2]);
    const bottom = factorials([
      ...sums.map((total) => k - total),
      ...pairs.map((total) => total - k),
    ]);
    const exponent = (above[1] - below[1]) / 2 + top[1] - bottom[1];
    sum += ((k % 4 === 0 ? 1 : -1) * top[0] * 2 ** exponent) / bottom[0];
  }
  return sum * Math.sqrt(above[0] / below[0]);
}

/** Six spins below this are the digits of an exact key. */
const KEY_BASE = 400;
const knownSymbols = new Map<number, number>();

/** Wigner's {a b c; d e f}. */
export function sixJ(a: number, b: number, c: number, d: number, e: number, f: number): number {
  if (!(isTriangle(a, b, c) && isTriangle(a, e, f) && isTriangle(d, b, f) && isTriangle(d, e, c)))
    return 0;
  if (Math.max(a, b, c, d, e, f) >= KEY_BASE) return racahSum([a, b, c, d, e, f]);
  const key = a + KEY_BASE * (b + KEY_BASE * (c + KEY_BASE * (d + KEY_BASE * (e + KEY_BASE * f))));
  let value = knownSymbols.get(key);
  if (value === undefined) {
    value = racahSum([a, b, c, d, e, f]);
    knownSymbols.set(key, value);
  }
  return value;
}

/** −j, −j + 2, … j */
export function projectionsOf(spin: number): number[] {
  return Array.from({ length: spin + 1 }, (_, step) => 2 * step - spin);
}
