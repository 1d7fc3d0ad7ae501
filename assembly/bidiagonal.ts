// SVD of a real upper bidiagonal matrix by implicitly shifted QR steps (Golub and Kahan 1965).
// d is the diagonal and e the superdiagonal; u and v are real, column-major and size × size.
import { NEGLIGIBLE_SQUARE } from "./householder";
import { at, EPSILON, getReal, setReal } from "./scalar";
import { sortColumns } from "./sort";
import { copyScaled, rotate, setIdentity } from "./vector";

// The rotation found last by `findRotation`.
let cosine: f64 = 1;
let sine: f64 = 0;

/** Finds the rotation that takes (f, g) to (r, 0), and returns r. */
function findRotation(f: f64, g: f64): f64 {
  const square = f * f + g * g;
  if (square < NEGLIGIBLE_SQUARE) {
    cosine = 1;
    sine = 0;
    return f;
  }
  const radius = sqrt(square);
  cosine = f / radius;
  sine = g / radius;
  return radius;
}

function rotateColumns(size: i32, matrix: usize, first: i32, second: i32): void {
  rotate<f64>(size, cosine, sine, at<f64>(matrix, first * size), at<f64>(matrix, second * size));
}

/** With d[row] = 0, rotates e[row] out of the matrix along its row. */
function chaseRow(size: i32, d: usize, e: usize, u: usize, row: i32, last: i32): void {
  let bulge = getReal(e, row);
  setReal(d, row, 0);
  setReal(e, row, 0);
  for (let index = row + 1; index <= last; index++) {
    setReal(d, index, findRotation(getReal(d, index), bulge));
    rotateColumns(size, u, index, row);
    bulge = -sine * getReal(e, index);
    setReal(e, index, cosine * getReal(e, index));
  }
}

/** The smaller singular value of [[f, g], [0, h]]. */
function smallerSingularValue(f: f64, g: f64, h: f64): f64 {
  const sum = abs(f) + abs(h);
  const difference = abs(f) - abs(h);
  return (2 * abs(f * h)) / (sqrt(sum * sum + g * g) + sqrt(difference * difference + g * g));
}

/** One QR step on the unreduced block first … last. */
function step(size: i32, d: usize, e: usize, u: usize, v: usize, first: i32, last: i32): void {
  const shift = smallerSingularValue(getReal(d, last - 1), getReal(e, last - 1), getReal(d, last));
  let diagonal = getReal(d, first);
  let upper = getReal(e, first);
  let f = ((diagonal - shift) * (diagonal + shift)) / diagonal;
  let g = upper;
  for (let index = first; index < last; index++) {
    const radius = findRotation(f, g);
    if (index > first) setReal(e, index - 1, radius);
    f = cosine * diagonal + sine * upper;
    upper = cosine * upper - sine * diagonal;
    g = sine * getReal(d, index + 1);
    diagonal = cosine * getReal(d, index + 1);
    rotateColumns(size, v, index, index + 1);

    setReal(d, index, findRotation(f, g));
    f = cosine * upper + sine * diagonal;
    diagonal = cosine * diagonal - sine * upper;
    g = sine * getReal(e, index + 1);
    upper = cosine * getReal(e, index + 1);
    rotateColumns(size, u, index, index + 1);
  }
  setReal(e, last - 1, f);
  setReal(d, last, diagonal);
}

/**
 * Overwrites d with the descending singular values, accurate relative to the largest one.
 * e has `size` entries, the last being zero. Returns false if `maxSteps` do not suffice.
 */
export function bidiagonalSvd(
  size: i32,
  d: usize,
  e: usize,
  u: usize,
  v: usize,
  maxSteps: i32,
): bool {
  setIdentity<f64>(size, size, u);
  setIdentity<f64>(size, size, v);
  let largest: f64 = 0;
  for (let index = 0; index < size; index++) {
    largest = max(largest, max(abs(getReal(d, index)), abs(getReal(e, index))));
  }
  // Within a cluster of equal values, rounding keeps e from falling below a few ε.
  const negligible = 4 * EPSILON * largest;

  let steps = 0;
  for (let last = size - 1; last > 0; ) {
    let first = last;
    while (first > 0 && abs(getReal(e, first - 1)) > negligible) {
      first--;
      if (abs(getReal(d, first)) <= negligible) break;
    }
    if (first === last) setReal(e, --last, 0);
    else if (steps++ >= maxSteps) return false;
    else if (abs(getReal(d, first)) <= negligible) chaseRow(size, d, e, u, first, last);
    else step(size, d, e, u, v, first, last);
  }

  for (let index = 0; index < size; index++) {
    const column = at<f64>(v, index * size);
    if (getReal(d, index) < 0) copyScaled<f64>(size, f64x2(-1, 0), column, column);
    setReal(d, index, abs(getReal(d, index)));
  }
  sortColumns<f64>(size, -1, d, u, v);
  return true;
}
