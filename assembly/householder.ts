// Householder reflectors H = 1 − τ v v†, with v₀ = 1. Matrices here are column-major, so that
// every loop runs along contiguous memory.
import {
  addProduct,
  at,
  conjugate,
  get,
  im,
  isComplex,
  multiply,
  pair,
  re,
  scaled,
  set,
  squaredModulus,
  swap,
} from "./scalar";
import { axpy, copyScaled, crossFactor, dot, finishDot, hasOddEnd, pairedBytes } from "./vector";

/** In a matrix scaled to order one, smaller squared norms count as zero. */
export const NEGLIGIBLE_SQUARE: f64 = 1e-280;

/** Overwrites x with v and stores τ, such that H† x = β e₀. Returns β, which is real. */
export function makeReflector<T>(length: i32, x: usize, tau: usize): f64 {
  const head = get<T>(x, 0);
  const tail = at<T>(x, 1);
  const tailSquare = re(dot<T>(length - 1, tail, tail));
  set<T>(x, 0, f64x2(1, 0));
  if (tailSquare + im(head) * im(head) < NEGLIGIBLE_SQUARE) {
    set<T>(tau, 0, f64x2(0, 0));
    return re(head);
  }
  const beta = -copysign(sqrt(squaredModulus(head) + tailSquare), re(head));
  const pivot = f64x2.sub(head, pair(beta, 0));
  set<T>(tau, 0, f64x2.div(pivot, f64x2.splat(-beta)));
  copyScaled<T>(length - 1, scaled(conjugate(pivot), 1 / squaredModulus(pivot)), tail, tail);
  return beta;
}

/** x += weight v (v† x) and the same for y, sharing the loads of v. */
function reflectTwo<T>(length: i32, v: usize, weight: v128, x: usize, y: usize): void {
  const end = pairedBytes<T>(length);
  let xDirect = f64x2(0, 0);
  let xCrossed = xDirect;
  let yDirect = xDirect;
  let yCrossed = xDirect;
  for (let offset: usize = 0; offset < end; offset += 16) {
    const direction = v128.load(v + offset);
    const first = v128.load(x + offset);
    const second = v128.load(y + offset);
    xDirect = addProduct(xDirect, direction, first);
    yDirect = addProduct(yDirect, direction, second);
    if (isComplex<T>()) {
      const swapped = swap(direction);
      xCrossed = addProduct(xCrossed, swapped, first);
      yCrossed = addProduct(yCrossed, swapped, second);
    }
  }
  if (hasOddEnd<T>(length)) {
    xDirect = addProduct(xDirect, get<T>(v + end, 0), get<T>(x + end, 0));
    yDirect = addProduct(yDirect, get<T>(v + end, 0), get<T>(y + end, 0));
  }

  const xFactor = multiply<T>(weight, finishDot<T>(xDirect, xCrossed));
  const yFactor = multiply<T>(weight, finishDot<T>(yDirect, yCrossed));
  xDirect = f64x2.splat(re(xFactor));
  yDirect = f64x2.splat(re(yFactor));
  xCrossed = crossFactor(xFactor);
  yCrossed = crossFactor(yFactor);
  for (let offset: usize = 0; offset < end; offset += 16) {
    const direction = v128.load(v + offset);
    let first = addProduct(v128.load(x + offset), xDirect, direction);
    let second = addProduct(v128.load(y + offset), yDirect, direction);
    if (isComplex<T>()) {
      const swapped = swap(direction);
      first = addProduct(first, xCrossed, swapped);
      second = addProduct(second, yCrossed, swapped);
    }
    v128.store(x + offset, first);
    v128.store(y + offset, second);
  }
  if (hasOddEnd<T>(length)) {
    set<T>(x + end, 0, addProduct(get<T>(x + end, 0), xDirect, get<T>(v + end, 0)));
    set<T>(y + end, 0, addProduct(get<T>(y + end, 0), yDirect, get<T>(v + end, 0)));
  }
}

/** Applies 1 − τ v v† to `count` columns that lie `stride` elements apart. */
export function reflect<T>(
  length: i32,
  v: usize,
  tau: v128,
  count: i32,
  stride: i32,
  columns: usize,
): void {
  if (!v128.any_true(tau)) return;
  const weight = f64x2.neg(tau);
  let column = columns;
  for (let remaining = count; remaining > 1; remaining -= 2) {
    inline.always(reflectTwo<T>(length, v, weight, column, at<T>(column, stride)));
    column = at<T>(column, 2 * stride);
  }
  if (count & 1) axpy<T>(length, multiply<T>(weight, dot<T>(length, v, column)), v, column);
}

/**
 * Zeroes column `index` of a rows × columns matrix below its diagonal, leaving the reflector in
 * its place, and returns the diagonal entry.
 */
export function eliminateColumn<T>(
  rows: i32,
  columns: i32,
  matrix: usize,
  taus: usize,
  index: i32,
): f64 {
  const v = at<T>(matrix, index * (rows + 1));
  const beta = makeReflector<T>(rows - index, v, at<T>(taus, index));
  const tau = conjugate(get<T>(taus, index));
  reflect<T>(rows - index, v, tau, columns - index - 1, rows, at<T>(v, rows));
  return beta;
}

/**
 * target ← H₀ H₁ … target, for `count` reflectors that start on the diagonal of `reflectors`.
 * Both matrices have `rows` rows and their columns lie `stride` elements apart.
 */
export function applyReflectors<T>(
  rows: i32,
  stride: i32,
  count: i32,
  reflectors: usize,
  taus: usize,
  columns: i32,
  target: usize,
): void {
  for (let index = count - 1; index >= 0; index--) {
    const v = at<T>(reflectors, index * (stride + 1));
    reflect<T>(rows - index, v, get<T>(taus, index), columns, stride, at<T>(target, index));
  }
}
