// The SVD works on a tall column-major matrix: a itself, or the transpose of a wide a.
import { bidiagonalSvd } from "./bidiagonal";
import { applyReflectors, eliminateColumn, makeReflector } from "./householder";
import { jacobiSvd } from "./jacobi";
import { at, conjugate, get, isComplex, multiply, pair, set, setReal } from "./scalar";
import { DONE, NOT_CONVERGED, NOT_FINITE } from "./status";
import { axpy, clear, copyConjugated, copyScaled, transpose, unitOf, widen } from "./vector";

/** As `maxSteps`, it selects the Jacobi method. */
const USE_JACOBI = -1;

/**
 * Zeroes row `index` beyond its superdiagonal entry, which it returns, by a reflector from the
 * right that is stored at `v`. Needs `rows` elements of scratch.
 */
function eliminateRow<T>(
  rows: i32,
  columns: i32,
  matrix: usize,
  index: i32,
  v: usize,
  tau: usize,
  scratch: usize,
): f64 {
  const width = columns - index - 1;
  const height = rows - index - 1;
  const row = at<T>(matrix, (index + 1) * rows + index);
  for (let column = 0; column < width; column++) {
    set<T>(v, column, conjugate(get<T>(row, column * rows)));
  }
  const beta = makeReflector<T>(width, v, tau);
  const weight = f64x2.neg(get<T>(tau, 0));
  clear<T>(height, scratch);
  for (let column = 0; column < width; column++) {
    axpy<T>(height, get<T>(v, column), at<T>(row, column * rows + 1), scratch);
  }
  for (let column = 0; column < width; column++) {
    const factor = multiply<T>(weight, conjugate(get<T>(v, column)));
    axpy<T>(height, factor, scratch, at<T>(row, column * rows + 1));
  }
  return beta;
}

/** matrix = u diag(values) v†, by way of bidiagonal form. Destroys the matrix. */
function golubKahanSvd<T>(
  rows: i32,
  size: i32,
  matrix: usize,
  u: usize,
  values: usize,
  v: usize,
  maxSteps: i32,
  scratch: usize,
): bool {
  const leftTaus = scratch;
  const rightTaus = at<T>(leftTaus, size);
  const rightReflectors = at<T>(rightTaus, size);
  const upper = at<T>(rightReflectors, size * size);
  const realU = at<f64>(upper, size);
  const realV = at<f64>(realU, size * size);
  for (let index = 0; index < size; index++) {
    setReal(values, index, eliminateColumn<T>(rows, size, matrix, leftTaus, index));
    const reflector = at<T>(rightReflectors, index * (size + 1));
    const tau = at<T>(rightTaus, index);
    const isLast = index === size - 1;
    setReal(
      upper,
      index,
      isLast ? 0 : eliminateRow<T>(rows, size, matrix, index, reflector, tau, u),
    );
  }
  if (!bidiagonalSvd(size, values, upper, realU, realV, maxSteps)) return false;
  widen<f64, T>(size, size, realU, rows, u);
  applyReflectors<T>(rows, rows, size, matrix, leftTaus, size, u);
  widen<f64, T>(size, size, realV, size, v);
  applyReflectors<T>(size - 1, size, size - 1, rightReflectors, rightTaus, size, at<T>(v, 1));
  return true;
}

/** The same, by way of the square factor of matrix = Q R. */
function reducedSvd<T>(
  rows: i32,
  size: i32,
  matrix: usize,
  u: usize,
  values: usize,
  v: usize,
  maxSteps: i32,
  scratch: usize,
): bool {
  const taus = scratch;
  const triangle = at<T>(taus, size);
  const squareU = maxSteps === USE_JACOBI ? triangle : at<T>(triangle, size * size);
  const rest = at<T>(squareU, size * size);
  for (let index = 0; index < size; index++) {
    const column = at<T>(triangle, index * size);
    widen<T, T>(1, index, at<T>(matrix, index * rows), size, column);
    set<T>(column, index, pair(eliminateColumn<T>(rows, size, matrix, taus, index), 0));
  }
  const hasConverged =
    maxSteps === USE_JACOBI
      ? jacobiSvd<T>(size, triangle, values, v, rest)
      : golubKahanSvd<T>(size, size, triangle, squareU, values, v, maxSteps, rest);
  if (!hasConverged) return false;
  widen<T, T>(size, size, squareU, rows, u);
  applyReflectors<T>(rows, rows, size, matrix, taus, size, u);
  return true;
}

/**
 * `Backend.svd`, which leaves a intact unless it succeeds. With k = min(rows, columns), it needs
 * rows · columns + 6 k² + 4 k elements of scratch.
 */
export function svd<T>(
  rows: i32,
  columns: i32,
  a: usize,
  u: usize,
  values: usize,
  vAdjoint: usize,
  maxSteps: i32,
  scratch: usize,
): i32 {
  const unit = unitOf<T>(rows * columns, a);
  if (!(unit > 0)) return NOT_FINITE;
  const isTall = rows >= columns;
  const length = max(rows, columns);
  const size = min(rows, columns);
  const matrix = scratch;
  const square = at<T>(matrix, length * size);
  const rest = at<T>(square, size * size);
  if (isTall) transpose<T>(rows, columns, 1 / unit, a, matrix);
  else copyScaled<T>(rows * columns, pair(1 / unit, 0), a, matrix);

  const left = isTall ? u : vAdjoint;
  const right = isTall ? vAdjoint : square;
  const hasConverged =
    maxSteps === USE_JACOBI || (size > 2 && length > 2 * size + 8)
      ? reducedSvd<T>(length, size, matrix, left, values, right, maxSteps, rest)
      : golubKahanSvd<T>(length, size, matrix, left, values, right, maxSteps, rest);
  if (!hasConverged) return NOT_CONVERGED;

  copyScaled<f64>(size, pair(unit, 0), values, values);
  if (isComplex<T>()) copyConjugated<T>(size * size, right, right);
  if (isTall) copyScaled<T>(length * size, f64x2(1, 0), left, matrix);
  transpose<T>(size, rows, 1, isTall ? matrix : right, u);
  return DONE;
}
