// Iterations for a Hermitian operator whose eigenvalues span many decades. A preconditioner M⁻¹ that
// roughly inverts it makes their number independent of that span, and ‖M⁻¹ r‖ estimates the error of
// the vector itself.
import { range } from "../arrays.js";
import * as C from "../complex.js";
import { eigh } from "../dense/factorize.js";
import { entry, fromRows } from "../dense/matrix.js";
import type { Eigenpair, KrylovOptions } from "./lanczos.js";
import { type LinearMap, norm, type VectorSpace } from "./vector-space.js";

/** A direction that orthogonalisation shrinks by more than this is rounding noise. */
const DEPENDENT = 1e-8;

function copyOf<V>(space: VectorSpace<V>, vector: V): V {
  return space.axpy(C.complex(1), vector, space.zeroLike(vector));
}

/**
 * The lowest Ritz pair by the method of Davidson (1975).
 * @param precondition for a Ritz value E, roughly (H − E)⁻¹ on the excited states
 */
export function davidson<V>(
  space: VectorSpace<V>,
  apply: LinearMap<V>,
  precondition: (residual: V, value: number) => V,
  start: V,
  { tolerance, maxVectors }: KrylovOptions,
): Eigenpair<V> {
  const basis: V[] = [];
  const images: V[] = [];
  const columns: C.Complex[][] = [];
  let direction = space.scale(1 / norm(space, start), copyOf(space, start));
  for (;;) {
    basis.push(direction);
    images.push(apply(direction));
    columns.push(basis.map((vector) => space.dot(vector, images[images.length - 1])));
    const indices = range(basis.length);
    const element = (row: number, column: number): C.Complex =>
      row <= column ? columns[column][row] : C.conjugate(columns[row][column]);
    const { values, vectors } = eigh(
      fromRows(indices.map((row) => indices.map((column) => element(row, column)))),
    );
    const combine = (parts: readonly V[]): V =>
      parts.reduce(
        (sum, part, at) => space.axpy(entry(vectors, at, 0), part, sum),
        space.zeroLike(start),
      );
    const [value, vector] = [values[0], combine(basis)];
    const residual = space.axpy(C.complex(-value), vector, combine(images));
    const pair = { value, vector, residual: norm(space, residual) };
    if (basis.length >= maxVectors) return pair;

    direction = precondition(residual, value);
    const error = norm(space, direction);
    for (const earlier of [...basis, ...basis]) {
      direction = space.axpy(C.scale(space.dot(earlier, direction), -1), earlier, direction);
    }
    const length = norm(space, direction);
    if (length <= DEPENDENT * error || (error <= tolerance && basis.length > 1)) return pair;
    direction = space.scale(1 / length, direction);
  }
}

/**
 * Conjugate gradients for A x = b, from the best multiple of `guess`. The tolerance is relative to
 * ‖x‖. It stops early at a direction in which A is not positive.
 */
export function conjugateGradients<V>(
  space: VectorSpace<V>,
  apply: LinearMap<V>,
  precondition: LinearMap<V>,
  b: V,
  guess: V,
  { tolerance, maxVectors }: KrylovOptions,
): V {
  const ofGuess = apply(guess);
  const curvature = space.dot(guess, ofGuess).re;
  const multiple = curvature > 0 ? C.scale(space.dot(guess, b), 1 / curvature) : C.complex(1);
  let solution = space.axpy(multiple, guess, space.zeroLike(guess));
  let residual = space.axpy(C.scale(multiple, -1), ofGuess, copyOf(space, b));
  let direction = space.zeroLike(guess);
  let previous = Number.POSITIVE_INFINITY;
  for (let count = 1; count < maxVectors; count++) {
    const correction = precondition(residual);
    if (count > 1 && norm(space, correction) <= tolerance * norm(space, solution)) break;
    const gain = space.dot(residual, correction).re;
    direction = space.axpy(C.complex(gain / previous), direction, correction);
    previous = gain;
    const image = apply(direction);
    const step = gain / space.dot(direction, image).re;
    if (!(step > 0 && Number.isFinite(step))) break;
    solution = space.axpy(C.complex(step), direction, solution);
    residual = space.axpy(C.complex(-step), image, residual);
  }
  return solution;
}
