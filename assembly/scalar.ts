// Kernels are generic over the stored element T: f64 if real, v128 if complex. In registers a
// scalar is always a (re, im) pair. Pointers count bytes; strides and lengths are as stated.

export const EPSILON: f64 = f64.EPSILON / 2;

export function isComplex<T>(): bool {
  return sizeof<T>() === 16;
}

/** Pointer to element `index` of an array. */
export function at<T>(array: usize, index: i32): usize {
  return array + <usize>index * sizeof<T>();
}

export function get<T>(array: usize, index: i32): v128 {
  if (isComplex<T>()) return v128.load(at<T>(array, index));
  return v128.load64_zero(at<T>(array, index));
}

export function set<T>(array: usize, index: i32, value: v128): void {
  if (isComplex<T>()) v128.store(at<T>(array, index), value);
  else store<f64>(at<T>(array, index), re(value));
}

export function getReal(array: usize, index: i32): f64 {
  return load<f64>(at<f64>(array, index));
}

export function setReal(array: usize, index: i32, value: f64): void {
  store<f64>(at<f64>(array, index), value);
}

export function pair(real: f64, imaginary: f64): v128 {
  return f64x2.replace_lane(f64x2.splat(real), 1, imaginary);
}

export function re(z: v128): f64 {
  return f64x2.extract_lane(z, 0);
}

export function im(z: v128): f64 {
  return f64x2.extract_lane(z, 1);
}

export function swap(z: v128): v128 {
  return v128.shuffle<f64>(z, z, 1, 0);
}

export function conjugate(z: v128): v128 {
  return v128.xor(z, i64x2(0, i64.MIN_VALUE));
}

export function timesI(z: v128): v128 {
  return swap(conjugate(z));
}

export function scaled(z: v128, factor: f64): v128 {
  return f64x2.mul(z, f64x2.splat(factor));
}

/** sum + a b, lane by lane. */
export function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

export function multiply<T>(a: v128, b: v128): v128 {
  if (!isComplex<T>()) return f64x2.mul(a, b);
  return addProduct(scaled(b, re(a)), f64x2.splat(im(a)), timesI(b));
}

export function laneSum(z: v128): f64 {
  return re(z) + im(z);
}

export function squaredModulus(z: v128): f64 {
  return laneSum(f64x2.mul(z, z));
}

/** |re| + |im|, which cannot overflow or underflow by squaring. */
export function magnitude(z: v128): f64 {
  return laneSum(f64x2.abs(z));
}

export function reciprocal<T>(z: v128): v128 {
  if (!isComplex<T>()) return pair(1 / re(z), 0);
  const size = f64x2.splat(magnitude(z));
  const unit = f64x2.div(z, size);
  return f64x2.div(scaled(conjugate(unit), 1 / squaredModulus(unit)), size);
}
