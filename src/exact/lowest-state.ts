import * as C from "../linalg/complex.js";
import { positivePivots, type Tridiagonal } from "../linalg/krylov/tridiagonal.js";
import {
  combineLanczosVectors,
  findLowestRitzPair,
  type Hermitian,
} from "../linalg/krylov/two-pass-lanczos.js";
import { arraySpace, norm } from "../linalg/krylov/vector-space.js";
import { type SparseMatrix, sparseMultiply } from "../linalg/sparse/matrix.js";
import { NumericalError } from "../runtime/errors.js";
import type { Random } from "../runtime/random.js";

export interface Eigenstate {
  readonly energy: number;
  readonly vector: Float64Array;
}

/** Bound on ‖Hψ − Eψ‖, relative to the size of H. */
const RESIDUAL = 1e-12;
/** The chance that a random start hides a state below the ceiling. */
const MISS_CHANCE = 1e-8;
const MAX_STEPS = 1500;
const MAX_RESTARTS = 6;

/** H in the complement of the known states. All factors of the recursion are real. */
function deflated(
  matrix: SparseMatrix,
  known: readonly Eigenstate[],
): Required<Hermitian<Float64Array>> {
  const [reals, states] = [arraySpace(false), arraySpace(matrix.isComplex)];
  const image = new Float64Array(matrix.rows * (matrix.isComplex ? 2 : 1));
  return {
    space: {
      columns: 1,
      allocate: () => reals.zeroLike(image),
      release: () => undefined,
      scale: (factors, x) => reals.scale(factors[0], x),
      combine: (a, x, _, y) => reals.axpy(C.complex(a[0]), x, y),
      dot: (x, y) => ({ re: Float64Array.of(reals.dot(x, y).re) }),
    },
    apply: (x, b, y) =>
      Float64Array.of(addAndOverlap(b[0], y, sparseMultiply(matrix, x, image), x)),
    deflate(x): void {
      for (const { vector } of known) states.axpy(C.scale(states.dot(vector, x), -1), vector, x);
    },
  };
}

/** y = image + b y, and then Re ⟨y|x⟩, in one pass over memory. */
function addAndOverlap(b: number, y: Float64Array, image: Float64Array, x: Float64Array): number {
  let overlap = 0;
  for (let index = 0; index < y.length; index++) {
    y[index] = image[index] + b * y[index];
    overlap += y[index] * x[index];
  }
  return overlap;
}

/**
 * Whether the recursion shows that there is no state below the ceiling. The start vector's weight
 * there is at most 1/p_k(ceiling)² for each Lanczos polynomial p_k, while a random start has a
 * weight below w on a given state only with a chance of √(w · dimension).
 */
function rulesOut(tridiagonal: Tridiagonal, ceiling: number, dimension: number): boolean {
  const pivots = positivePivots(tridiagonal, ceiling);
  const polynomial =
    pivots?.reduce((p, pivot, k) => (p * pivot) / tridiagonal.offDiagonal[k], 1) ?? 0;
  return polynomial * MISS_CHANCE > Math.sqrt(dimension);
}

/**
 * The lowest eigenstate orthogonal to the known ones, unless it lies above `ceiling`. Each call
 * starts from a new random vector, so that repeated calls find every member of a multiplet.
 */
export function lowestState(
  matrix: SparseMatrix,
  known: readonly Eigenstate[],
  ceiling: number,
  random: Random,
): Eigenstate | undefined {
  const space = arraySpace(matrix.isComplex);
  const operator = deflated(matrix, known);
  let vector = operator.space.allocate().map(() => random.uniform() - 0.5) as Float64Array;
  operator.deflate(vector);

  let scale = 0;
  for (let run = 0; run <= MAX_RESTARTS; run++) {
    const ritz = findLowestRitzPair(
      operator,
      vector.slice(),
      MAX_STEPS,
      (pair) => pair.residual <= RESIDUAL * pair.scale,
      (tridiagonal) => rulesOut(tridiagonal, ceiling, matrix.rows),
    );
    if (!ritz) return undefined;
    [vector] = combineLanczosVectors(operator, vector, [[ritz.components]]);
    operator.deflate(vector);
    space.scale(1 / norm(space, vector), vector);
    scale = Math.max(scale, ritz.scale);
    const residual = sparseMultiply(matrix, vector);
    const energy = space.dot(vector, residual).re;
    operator.deflate(space.axpy(C.complex(-energy), vector, residual));
    if (norm(space, residual) <= 10 * RESIDUAL * scale) {
      return energy <= ceiling ? { energy, vector } : undefined;
    }
  }
  throw new NumericalError(`Lanczos did not converge in a sector of ${matrix.rows} states.`);
}
