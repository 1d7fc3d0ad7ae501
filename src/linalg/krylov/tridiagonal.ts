import { bisect } from "../bisect.js";
import { eigh } from "../dense/factorize.js";
import { zeros } from "../dense/matrix.js";

/** The Lanczos matrix T. */
export interface Tridiagonal {
  /** α_j */
  readonly diagonal: number[];
  /** β_j. The last one lies outside T: it is the norm of the residual. */
  readonly offDiagonal: number[];
}

/** The Ritz values in ascending order, and component j of Ritz vector k. */
export interface RitzPairs {
  readonly values: Float64Array;
  component(j: number, k: number): number;
}

export function ritzPairs({ diagonal, offDiagonal }: Tridiagonal): RitzPairs {
  const size = diagonal.length;
  if (size === 0) return { values: new Float64Array(0), component: () => 0 };
  const matrix = zeros(size, size);
  for (const [index, alpha] of diagonal.entries()) {
    matrix.data[index * (size + 1)] = alpha;
    if (index + 1 === size) break;
    matrix.data[index * (size + 1) + 1] = offDiagonal[index];
    matrix.data[index * (size + 1) + size] = offDiagonal[index];
  }
  const { values, vectors } = eigh(matrix);
  return { values, component: (j, k) => (j < size ? vectors.data[j * size + k] : 0) };
}

/** The pivots of T − x = L D Lᵀ, or nothing if T has an eigenvalue at or below x. */
export function positivePivots(matrix: Tridiagonal, x: number): number[] | undefined {
  const { diagonal, offDiagonal } = matrix;
  const pivots: number[] = [];
  for (let k = 0; k < diagonal.length; k++) {
    pivots.push(diagonal[k] - x - (k > 0 ? offDiagonal[k - 1] ** 2 / pivots[k - 1] : 0));
    if (!(pivots[k] > 0)) return undefined;
  }
  return pivots;
}

export interface LowestRitzPair {
  readonly value: number;
  readonly components: readonly number[];
  /** The largest |α| or β, a measure of ‖H‖. */
  readonly scale: number;
  /** ‖Hψ − value · ψ‖ */
  readonly residual: number;
}

/** By bisection for the value and inverse iteration for the vector, in a time linear in the size. */
export function lowestRitzPair(matrix: Tridiagonal): LowestRitzPair {
  const { diagonal, offDiagonal: betas } = matrix;
  const scale = Math.max(1e-100, ...diagonal.map(Math.abs), ...betas);
  const isBelow = (x: number): boolean => positivePivots(matrix, x) !== undefined;
  const [below, above] = bisect(-4 * scale, diagonal[0], 1e-15 * scale, isBelow);
  const pivots = positivePivots(matrix, below - 1e-15 * scale) as number[];
  let vector: number[] = diagonal.map((_, k) => (k === 0 ? 1 : 0));
  for (let iteration = 0; iteration < 2; iteration++) {
    for (let k = 1; k < vector.length; k++) {
      vector[k] -= (betas[k - 1] / pivots[k - 1]) * vector[k - 1];
    }
    for (let k = vector.length - 1; k >= 0; k--) {
      vector[k] = (vector[k] - betas[k] * (vector[k + 1] ?? 0)) / pivots[k];
    }
    const length = Math.hypot(...vector);
    vector = vector.map((value) => value / length);
  }
  const residual = Math.abs(betas[vector.length - 1] * vector[vector.length - 1]);
  return { value: above, components: vector, scale, residual };
}
