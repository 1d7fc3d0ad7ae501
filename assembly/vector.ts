import {
  addProduct,
  at,
  conjugate,
  get,
  im,
  isComplex,
  laneSum,
  pair,
  re,
  scaled,
  set,
  swap,
} from "./scalar";

// Loops take 16 bytes at a time: one complex number or two real ones, then an odd real one.

/** The length in bytes of the whole 16-byte pieces of a vector. */
export function pairedBytes<T>(length: i32): usize {
  return at<T>(0, length) & ~15;
}

export function hasOddEnd<T>(length: i32): bool {
  return !isComplex<T>() && (length & 1) !== 0;
}

/** Σ conj(x) y from the lane-wise sums of x·y and swap(x)·y. */
export function finishDot<T>(direct: v128, crossed: v128): v128 {
  return pair(laneSum(direct), isComplex<T>() ? im(crossed) - re(crossed) : 0);
}

/** The factor of swap(x) in the product `factor` · x. */
export function crossFactor(factor: v128): v128 {
  return pair(-im(factor), im(factor));
}

/** Σ conj(x) y */
export function dot<T>(length: i32, x: usize, y: usize): v128 {
  const end = pairedBytes<T>(length);
  let direct = f64x2(0, 0);
  let crossed = f64x2(0, 0);
  for (let offset: usize = 0; offset < end; offset += 16) {
    const first = v128.load(x + offset);
    const second = v128.load(y + offset);
    direct = addProduct(direct, first, second);
    if (isComplex<T>()) crossed = addProduct(crossed, swap(first), second);
  }
  if (hasOddEnd<T>(length)) direct = addProduct(direct, get<T>(x + end, 0), get<T>(y + end, 0));
  return finishDot<T>(direct, crossed);
}

/** y += factor x */
export function axpy<T>(length: i32, factor: v128, x: usize, y: usize): void {
  const end = pairedBytes<T>(length);
  const direct = f64x2.splat(re(factor));
  const crossed = crossFactor(factor);
  for (let offset: usize = 0; offset < end; offset += 16) {
    const value = v128.load(x + offset);
    let sum = addProduct(v128.load(y + offset), direct, value);
    if (isComplex<T>()) sum = addProduct(sum, crossed, swap(value));
    v128.store(y + offset, sum);
  }
  if (hasOddEnd<T>(length)) {
    set<T>(y + end, 0, addProduct(get<T>(y + end, 0), direct, get<T>(x + end, 0)));
  }
}

/** y += factor x for a real factor, 64 bytes at a time. */
function axpyUnrolled(count: i32, factor: f64, x: usize, y: usize): void {
  const end = at<f64>(0, count & ~7);
  const factors = f64x2.splat(factor);
  for (let offset: usize = 0; offset < end; offset += 64) {
    const from = x + offset;
    const to = y + offset;
    v128.store(to, addProduct(v128.load(to), factors, v128.load(from)));
    v128.store(to, addProduct(v128.load(to, 16), factors, v128.load(from, 16)), 16);
    v128.store(to, addProduct(v128.load(to, 32), factors, v128.load(from, 32)), 32);
    v128.store(to, addProduct(v128.load(to, 48), factors, v128.load(from, 48)), 48);
  }
  axpy<f64>(count & 7, factors, x + end, y + end);
}

/** `axpy` for vectors that may be long, and factors that are often real. */
export function axpyAnyLength<T>(length: i32, factor: v128, x: usize, y: usize): void {
  if (length < 32 || (isComplex<T>() && im(factor) !== 0))
    inline.always(axpy<T>(length, factor, x, y));
  else axpyUnrolled(isComplex<T>() ? 2 * length : length, re(factor), x, y);
}

/** y = factor x; the two may coincide. */
export function copyScaled<T>(length: i32, factor: v128, x: usize, y: usize): void {
  const end = pairedBytes<T>(length);
  const direct = f64x2.splat(re(factor));
  const crossed = crossFactor(factor);
  for (let offset: usize = 0; offset < end; offset += 16) {
    const value = v128.load(x + offset);
    let product = f64x2.mul(direct, value);
    if (isComplex<T>()) product = addProduct(product, crossed, swap(value));
    v128.store(y + offset, product);
  }
  if (hasOddEnd<T>(length)) set<T>(y + end, 0, f64x2.mul(direct, get<T>(x + end, 0)));
}

export function clear<T>(length: i32, x: usize): void {
  const end = pairedBytes<T>(length);
  // memory.fill calls out of WebAssembly, which pays only for long vectors.
  if (end > 1024) memory.fill(x, 0, end);
  else for (let offset: usize = 0; offset < end; offset += 16) v128.store(x + offset, f64x2(0, 0));
  if (hasOddEnd<T>(length)) store<f64>(x + end, 0);
}

export function exchange<T>(length: i32, x: usize, y: usize): void {
  for (let index = 0; index < length; index++) {
    const kept = get<T>(x, index);
    set<T>(x, index, get<T>(y, index));
    set<T>(y, index, kept);
  }
}

/** (x, y) ← (cosine x + sine y, cosine y − sine x) */
export function rotate<T>(length: i32, cosine: f64, sine: f64, x: usize, y: usize): void {
  const end = pairedBytes<T>(length);
  const cosines = f64x2.splat(cosine);
  const sines = f64x2.splat(sine);
  for (let offset: usize = 0; offset < end; offset += 16) {
    const first = v128.load(x + offset);
    const second = v128.load(y + offset);
    v128.store(x + offset, addProduct(f64x2.mul(cosines, first), sines, second));
    v128.store(y + offset, f64x2.sub(f64x2.mul(cosines, second), f64x2.mul(sines, first)));
  }
  if (hasOddEnd<T>(length)) {
    const first = load<f64>(x + end);
    const second = load<f64>(y + end);
    store<f64>(x + end, cosine * first + sine * second);
    store<f64>(y + end, cosine * second - sine * first);
  }
}

/** target = factor · sourceᵀ, for a row-major rows × columns source. */
export function transpose<T>(
  rows: i32,
  columns: i32,
  factor: f64,
  source: usize,
  target: usize,
): void {
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      set<T>(target, column * rows + row, scaled(get<T>(source, row * columns + column), factor));
    }
  }
}

export function copyConjugated<T>(length: i32, x: usize, y: usize): void {
  for (let index = 0; index < length; index++) set<T>(y, index, conjugate(get<T>(x, index)));
}

/** Writes `count` vectors of `length` elements: the leading unit vectors. */
export function setIdentity<T>(count: i32, length: i32, vectors: usize): void {
  clear<T>(count * length, vectors);
  for (let index = 0; index < count; index++) set<T>(vectors, index * (length + 1), f64x2(1, 0));
}

/** Copies `count` vectors into longer (or complex) ones, padding them with zeros. */
export function widen<Source, Target>(
  count: i32,
  sourceLength: i32,
  source: usize,
  targetLength: i32,
  target: usize,
): void {
  for (let vector = 0; vector < count; vector++) {
    const to = at<Target>(target, vector * targetLength);
    for (let index = 0; index < sourceLength; index++) {
      set<Target>(to, index, get<Source>(source, vector * sourceLength + index));
    }
    clear<Target>(targetLength - sourceLength, at<Target>(to, sourceLength));
  }
}

/**
 * A power of two near the largest entry, or NaN if some entry is not finite. Factorisations
 * divide by it, exactly, so that no square overflows and only negligible ones underflow.
 */
export function unitOf<T>(length: i32, x: usize): f64 {
  // Exponent fields order like integers, and infinity and NaN share the highest one.
  const exponentBits = i64x2(0x7ff0000000000000, 0x7ff0000000000000);
  const end = pairedBytes<T>(length);
  let largest = hasOddEnd<T>(length) ? v128.and(get<T>(x + end, 0), exponentBits) : i64x2(0, 0);
  for (let offset: usize = 0; offset < end; offset += 16) {
    largest = i32x4.max_s(largest, v128.and(v128.load(x + offset), exponentBits));
  }
  const unit = max(re(largest), im(largest));
  if (unit === Infinity) return NaN;
  return max(unit, f64.MIN_NORMAL_VALUE);
}
