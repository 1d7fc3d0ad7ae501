import * as C from "../complex.js";
import type { KrylovOptions } from "./lanczos.js";
import { type LinearMap, norm, type VectorSpace } from "./vector-space.js";

export interface LinearSolution<V> {
  readonly vector: V;
  /** ‖b − A x‖, which exceeds the tolerance if the vectors ran out. */
  readonly residual: number;
}

/** The unitary [[c*, s], [−s, c]] with real s. */
interface Rotation {
  readonly cosine: C.Complex;
  readonly sine: number;
}

function rotate({ cosine, sine }: Rotation, values: C.Complex[], row: number): void {
  const [upper, lower] = [values[row], values[row + 1]];
  values[row] = C.add(C.multiply(C.conjugate(cosine), upper), C.scale(lower, sine));
  values[row + 1] = C.subtract(C.multiply(cosine, lower), C.scale(upper, sine));
}

/** Solves the upper triangular system with these columns. */
function substituteBack(columns: readonly C.Complex[][], right: readonly C.Complex[]): C.Complex[] {
  const solution = right.slice(0, columns.length);
  for (let column = columns.length - 1; column >= 0; column--) {
    solution[column] = C.divide(solution[column], columns[column][column]);
    for (let row = 0; row < column; row++) {
      solution[row] = C.subtract(solution[row], C.multiply(columns[column][row], solution[column]));
    }
  }
  return solution;
}

/**
 * One cycle of GMRES (Saad and Schultz, 1986) for A x = b: the x of least residual within `guess`
 * plus the Krylov space of its residual. To restart, call it again with the result as the guess.
 */
export function gmres<V>(
  space: VectorSpace<V>,
  apply: LinearMap<V>,
  b: V,
  guess: V,
  { tolerance, maxVectors }: KrylovOptions,
): LinearSolution<V> {
  const one = C.complex(1);
  let next = space.axpy(one, b, space.scale(-1, apply(guess)));
  let length = norm(space, next);
  const basis: V[] = [];
  const columns: C.Complex[][] = [];
  const rotations: Rotation[] = [];
  const right = [C.complex(length)];

  while (C.abs(right[columns.length]) > tolerance && columns.length < maxVectors) {
    const last = basis.push(space.scale(1 / length, next)) - 1;
    next = apply(basis[last]);
    const column = basis.map((vector) => {
      const overlap = space.dot(vector, next);
      next = space.axpy(C.scale(overlap, -1), vector, next);
      return overlap;
    });
    length = norm(space, next);
    for (const [row, rotation] of rotations.entries()) rotate(rotation, column, row);
    const pivot = Math.hypot(C.abs(column[last]), length);
    // A singular A can map the Krylov space into a smaller one.
    if (pivot === 0) break;
    rotations.push({ cosine: C.scale(column[last], 1 / pivot), sine: length / pivot });
    columns.push(column.with(last, C.complex(pivot)));
    right.push(C.complex(0));
    rotate(rotations[last], right, last);
  }
  const vector = substituteBack(columns, right).reduce(
    (sum, coefficient, index) => space.axpy(coefficient, basis[index], sum),
    space.axpy(one, guess, space.zeroLike(guess)),
  );
  return { vector, residual: C.abs(right[columns.length]) };
}
