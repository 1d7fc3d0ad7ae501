// One-sided Jacobi SVD (Hestenes 1958): slow, but free of shifts and deflation decisions.
import { eliminateColumn } from "./householder";
import { formQ } from "./qr";
import {
  at,
  conjugate,
  EPSILON,
  get,
  multiply,
  re,
  scaled,
  set,
  setReal,
  squaredModulus,
} from "./scalar";
import { sortColumns } from "./sort";
import { copyScaled, dot, setIdentity } from "./vector";

const MAX_SWEEPS = 100;
/** In a matrix scaled to order one, columns of smaller squared norm are rounding noise. */
const NOISE_SQUARE: f64 = 1e-40;

/**
 * (x, y) ← (c x + s y, c y − s* x) with c = 1 − versine. Written as a correction, so that the many
 * tiny rotations of the last sweeps add no rounding error.
 */
function rotateWithPhase<T>(size: i32, versine: f64, sine: v128, x: usize, y: usize): void {
  for (let index = 0; index < size; index++) {
    const first = get<T>(x, index);
    const second = get<T>(y, index);
    const gain = f64x2.sub(multiply<T>(sine, second), scaled(first, versine));
    const loss = f64x2.add(multiply<T>(conjugate(sine), first), scaled(second, versine));
    set<T>(x, index, f64x2.add(first, gain));
    set<T>(y, index, f64x2.sub(second, loss));
  }
}

/** Makes two columns of u orthogonal, and updates v alike. Returns whether that was needed. */
function orthogonalise<T>(size: i32, u: usize, v: usize, first: i32, second: i32): bool {
  const x = at<T>(u, first * size);
  const y = at<T>(u, second * size);
  const xSquare = re(dot<T>(size, x, x));
  const ySquare = re(dot<T>(size, y, y));
  const overlap = dot<T>(size, x, y);
  const modulus = sqrt(squaredModulus(overlap));
  if (min(xSquare, ySquare) < NOISE_SQUARE) return false;
  if (modulus <= 4 * EPSILON * sqrt(<f64>size * xSquare * ySquare)) return false;

  const phase = scaled(conjugate(overlap), 1 / modulus);
  const ratio = (xSquare - ySquare) / (2 * modulus);
  const tangent = copysign(1 / (abs(ratio) + sqrt(1 + ratio * ratio)), ratio);
  const cosine = 1 / sqrt(1 + tangent * tangent);
  const sine = scaled(phase, cosine * tangent);
  const versine = squaredModulus(sine) / (1 + cosine);
  rotateWithPhase<T>(size, versine, sine, x, y);
  rotateWithPhase<T>(size, versine, sine, at<T>(v, first * size), at<T>(v, second * size));
  return true;
}

/** Overwrites a square column-major matrix with its u. Needs `size` elements of scratch. */
export function jacobiSvd<T>(size: i32, u: usize, values: usize, v: usize, scratch: usize): bool {
  setIdentity<T>(size, size, v);
  let hasRotated = true;
  for (let sweep = 0; hasRotated; sweep++) {
    if (sweep === MAX_SWEEPS) return false;
    hasRotated = false;
    for (let first = 0; first < size; first++) {
      for (let second = first + 1; second < size; second++) {
        if (orthogonalise<T>(size, u, v, first, second)) hasRotated = true;
      }
    }
  }
  for (let index = 0; index < size; index++) {
    const column = at<T>(u, index * size);
    setReal(values, index, sqrt(re(dot<T>(size, column, column))));
  }
  sortColumns<T>(size, -1, values, u, v);

  // QR normalises the columns, and completes the basis where they vanish.
  for (let index = 0; index < size; index++) {
    const column = at<T>(v, index * size);
    const diagonal = eliminateColumn<T>(size, size, u, scratch, index);
    if (diagonal < 0) copyScaled<T>(size, f64x2(-1, 0), column, column);
  }
  formQ<T>(size, size, u, scratch);
  return true;
}
