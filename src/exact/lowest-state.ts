import * as C from "../linalg/complex.js";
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

interface Tridiagonal {
  readonly alphas: number[];
  /** The last one is the norm of the residual. */
  readonly betas: number[];
}

/** Makes a vector orthogonal to the known states and of norm 1. Returns the norm that it had. */
function orthonormalize(
  vector: Float64Array,
  known: readonly Eigenstate[],
  isComplex: boolean,
): number {
  const space = arraySpace(isComplex);
  for (const state of known) {
    space.axpy(C.scale(space.dot(state.vector, vector), -1), state.vector, vector);
  }
  const length = norm(space, vector);
  if (length > 0) space.scale(1 / length, vector);
  return length;
}

/**
 * The Lanczos recursion beside the known states. Unlike `LanczosRecursion` it holds three vectors
 * only, as sectors reach millions of states: a second, identical run builds the eigenvector.
 */
function* recursion(
  matrix: SparseMatrix,
  start: Float64Array,
  known: readonly Eigenstate[],
): Generator<{ vector: Float64Array; alpha: number; beta: number }> {
  let vector: Float64Array = start.slice();
  let previous: Float64Array = new Float64Array(start.length);
  let next: Float64Array = new Float64Array(start.length);
  for (let beta = 0; ; ) {
    sparseMultiply(matrix, vector, next);
    const alpha = subtractNeighbours(next, vector, previous, beta);
    beta = orthonormalize(next, known, matrix.isComplex);
    yield { vector, alpha, beta };
    [previous, vector, next] = [vector, next, previous];
  }
}

/** next −= α vector + β previous. Returns α, which is real also for complex vectors. */
function subtractNeighbours(
  next: Float64Array,
  vector: Float64Array,
  previous: Float64Array,
  beta: number,
): number {
  let alpha = 0;
  for (let index = 0; index < next.length; index++) {
    next[index] -= beta * previous[index];
    alpha += vector[index] * next[index];
  }
  for (let index = 0; index < next.length; index++) next[index] -= alpha * vector[index];
  return alpha;
}

/** The pivots of T − x = L D Lᵀ, or nothing if T has an eigenvalue at or below x. */
function positivePivots({ alphas, betas }: Tridiagonal, x: number): number[] | undefined {
  const pivots: number[] = [];
  for (let k = 0; k < alphas.length; k++) {
    pivots.push(alphas[k] - x - (k > 0 ? betas[k - 1] ** 2 / pivots[k - 1] : 0));
    if (!(pivots[k] > 0)) return undefined;
  }
  return pivots;
}

/** The lowest eigenvector of T, by bisection for its eigenvalue and inverse iteration. */
function lowestRitzVector(tridiagonal: Tridiagonal, scale: number): number[] {
  const { alphas, betas } = tridiagonal;
  let [below, above] = [-4 * scale, alphas[0]];
  while (above - below > 1e-15 * scale) {
    const middle = (below + above) / 2;
    if (positivePivots(tridiagonal, middle)) below = middle;
    else above = middle;
  }
  const pivots = positivePivots(tridiagonal, below - 1e-15 * scale) as number[];
  let vector: number[] = alphas.map((_, k) => (k === 0 ? 1 : 0));
  for (let iteration = 0; iteration < 2; iteration++) {
    for (let k = 1; k < vector.length; k++)
      vector[k] -= (betas[k - 1] / pivots[k - 1]) * vector[k - 1];
    for (let k = vector.length - 1; k >= 0; k--) {
      vector[k] = (vector[k] - betas[k] * (vector[k + 1] ?? 0)) / pivots[k];
    }
    const length = Math.hypot(...vector);
    vector = vector.map((value) => value / length);
  }
  return vector;
}

/**
 * Whether the recursion shows that there is no state below the ceiling. The start vector's weight
 * there is at most 1/p_k(ceiling)² for each Lanczos polynomial p_k, while a random start has a
 * weight below w on a given state only with a chance of √(w · dimension).
 */
function rulesOut(tridiagonal: Tridiagonal, ceiling: number, dimension: number): boolean {
  const pivots = positivePivots(tridiagonal, ceiling);
  const polynomial = pivots?.reduce((p, pivot, k) => (p * pivot) / tridiagonal.betas[k], 1) ?? 0;
  return polynomial * MISS_CHANCE > Math.sqrt(dimension);
}

/** One Lanczos run: the lowest Ritz vector and the size of H, unless the ceiling rules it out. */
function ritzVector(
  matrix: SparseMatrix,
  start: Float64Array,
  known: readonly Eigenstate[],
  ceiling: number,
): { vector: Float64Array; scale: number } | undefined {
  const tridiagonal: Tridiagonal = { alphas: [], betas: [] };
  let scale = 1e-100;
  let coefficients: number[] = [];
  for (const { alpha, beta } of recursion(matrix, start, known)) {
    if (!Number.isFinite(alpha + beta)) throw new NumericalError("Lanczos met NaN or infinity.");
    const steps = tridiagonal.alphas.push(alpha);
    tridiagonal.betas.push(beta);
    scale = Math.max(scale, Math.abs(alpha), beta);
    if (rulesOut(tridiagonal, ceiling, matrix.rows)) return undefined;
    if (steps % 4 !== 0 && beta > 1e-6 * scale) continue;
    coefficients = lowestRitzVector(tridiagonal, scale);
    if (Math.abs(beta * coefficients[steps - 1]) <= RESIDUAL * scale || steps >= MAX_STEPS) break;
  }
  const result = new Float64Array(start.length);
  const space = arraySpace(matrix.isComplex);
  const replay = recursion(matrix, start, known);
  for (const coefficient of coefficients) {
    space.axpy(C.complex(coefficient), replay.next().value.vector, result);
  }
  orthonormalize(result, known, matrix.isComplex);
  return { vector: result, scale };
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
  let start: Float64Array = new Float64Array(matrix.rows * (matrix.isComplex ? 2 : 1));
  for (let index = 0; index < start.length; index++) start[index] = random.uniform() - 0.5;
  orthonormalize(start, known, matrix.isComplex);

  let scale = 0;
  for (let run = 0; run <= MAX_RESTARTS; run++) {
    const ritz = ritzVector(matrix, start, known, ceiling);
    if (!ritz) return undefined;
    const { vector } = ritz;
    scale = Math.max(scale, ritz.scale);
    const image = sparseMultiply(matrix, vector);
    const energy = space.dot(vector, image).re;
    space.axpy(C.complex(-energy), vector, image);
    if (orthonormalize(image, known, matrix.isComplex) <= 10 * RESIDUAL * scale) {
      return energy <= ceiling ? { energy, vector } : undefined;
    }
    start = vector;
  }
  throw new NumericalError(`Lanczos did not converge in a sector of ${matrix.rows} states.`);
}
