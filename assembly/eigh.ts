// Hermitian eigenproblem: Householder reduction to a real tridiagonal matrix, then QL steps with
// Wilkinson's shift (Bowdler, Martin, Reinsch and Wilkinson 1968). Work is column-major.
import { applyReflectors, makeReflector } from "./householder";
import { at, conjugate, EPSILON, get, getReal, multiply, re, scaled, set, setReal } from "./scalar";
import { sortColumns } from "./sort";
import { DONE, NOT_CONVERGED, NOT_FINITE } from "./status";
import {
  axpy,
  clear,
  copyScaled,
  dot,
  rotate,
  setIdentity,
  transpose,
  unitOf,
  widen,
} from "./vector";

const MAX_STEPS_PER_VALUE = 60;

/** block ← H† block H on its lower triangle. `w` is scratch for `size` elements. */
function reflectBothSides<T>(
  size: i32,
  stride: i32,
  block: usize,
  v: usize,
  tau: v128,
  w: usize,
): void {
  clear<T>(size, w);
  for (let index = 0; index < size; index++) {
    const column = at<T>(block, index * (stride + 1));
    set<T>(column, 0, f64x2.replace_lane(get<T>(column, 0), 1, 0));
    const above = dot<T>(size - index - 1, at<T>(column, 1), at<T>(v, index + 1));
    set<T>(w, index, f64x2.add(get<T>(w, index), above));
    axpy<T>(size - index, get<T>(v, index), column, at<T>(w, index));
  }
  // With p = τ block v and w = ½ τ (p† v) v − p, the update is block += v w† + w v†.
  copyScaled<T>(size, f64x2.neg(tau), w, w);
  axpy<T>(size, scaled(multiply<T>(tau, dot<T>(size, w, v)), -0.5), v, w);
  for (let index = 0; index < size; index++) {
    const column = at<T>(block, index * (stride + 1));
    axpy<T>(size - index, conjugate(get<T>(w, index)), at<T>(v, index), column);
    axpy<T>(size - index, conjugate(get<T>(v, index)), at<T>(w, index), column);
  }
}

/** One QL step on the unreduced block first … last of diagonal d and off-diagonal e. */
function step(size: i32, d: usize, e: usize, vectors: usize, first: i32, last: i32): void {
  const ratio = (getReal(d, first + 1) - getReal(d, first)) / (2 * getReal(e, first));
  const shift =
    getReal(d, first) - getReal(e, first) / (ratio + copysign(sqrt(ratio * ratio + 1), ratio));
  let pivot = getReal(d, last) - shift;
  let cosine: f64 = 1;
  let sine: f64 = 1;
  let change: f64 = 0;
  for (let index = last - 1; index >= first; index--) {
    const bulge = sine * getReal(e, index);
    const coupling = cosine * getReal(e, index);
    const radius = sqrt(bulge * bulge + pivot * pivot);
    const lower = getReal(d, index + 1) - change;
    setReal(e, index + 1, radius);
    sine = bulge / radius;
    cosine = pivot / radius;
    const mixed = (getReal(d, index) - lower) * sine + 2 * cosine * coupling;
    change = sine * mixed;
    setReal(d, index + 1, lower + change);
    pivot = cosine * mixed - coupling;
    const column = at<f64>(vectors, index * size);
    rotate<f64>(size, cosine, sine, at<f64>(column, size), column);
  }
  setReal(d, first, getReal(d, first) - change);
  setReal(e, first, pivot);
  setReal(e, last, 0);
}

function diagonaliseTridiagonal(size: i32, d: usize, e: usize, vectors: usize): bool {
  setIdentity<f64>(size, size, vectors);
  let largest: f64 = 0;
  for (let index = 0; index < size; index++) {
    largest = max(largest, max(abs(getReal(d, index)), abs(getReal(e, index))));
  }
  if (!(largest < Infinity)) return false;
  let steps = 0;
  for (let first = 0; first < size; ) {
    let last = first;
    while (last < size - 1 && !(abs(getReal(e, last)) <= 2 * EPSILON * largest)) last++;
    if (last === first) first++;
    else if (steps++ >= MAX_STEPS_PER_VALUE * size) return false;
    else step(size, d, e, vectors, first, last);
  }
  sortColumns<f64>(size, 1, d, vectors, 0);
  return true;
}

/** `Backend.eigh`, reading the lower triangle. Needs size² + 3 size elements of scratch. */
export function eigh<T>(size: i32, a: usize, values: usize, vectors: usize, scratch: usize): i32 {
  const unit = unitOf<T>(size * size, a);
  if (!(unit > 0)) return NOT_FINITE;
  const matrix = scratch;
  const taus = at<T>(matrix, size * size);
  const work = at<T>(taus, size);
  const offDiagonal = at<T>(work, size);
  transpose<T>(size, size, 1 / unit, a, matrix);
  for (let index = 0; index < size; index++) {
    const diagonal = at<T>(matrix, index * (size + 1));
    const v = at<T>(diagonal, 1);
    const rest = size - index - 1;
    setReal(values, index, re(get<T>(diagonal, 0)));
    setReal(offDiagonal, index, rest > 0 ? makeReflector<T>(rest, v, at<T>(taus, index)) : 0);
    if (rest > 0) reflectBothSides<T>(rest, size, at<T>(v, size), v, get<T>(taus, index), work);
  }
  if (!diagonaliseTridiagonal(size, values, offDiagonal, vectors)) return NOT_CONVERGED;
  copyScaled<f64>(size, f64x2.splat(unit), values, values);
  widen<f64, T>(size, size, vectors, size, a);
  applyReflectors<T>(size - 1, size, size - 1, at<T>(matrix, 1), taus, size, at<T>(a, 1));
  transpose<T>(size, size, 1, a, vectors);
  return DONE;
}
