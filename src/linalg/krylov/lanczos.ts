import { NumericalError } from "../../runtime/errors.js";
import * as C from "../complex.js";
import { ritzPairs, type Tridiagonal } from "./tridiagonal.js";
import { type LinearMap, norm, type VectorSpace } from "./vector-space.js";

export interface KrylovOptions {
  readonly tolerance: number;
  /** The most vectors to hold at once. */
  readonly maxVectors: number;
}

/** Below this fraction of the matrix elements, a residual is rounding noise. */
const BREAKDOWN = 1e-13;

/** The recursion β_j v_{j+1} = H v_j − α_j v_j − β_{j−1} v_{j−1} for a Hermitian H, with all v_j kept. */
export class LanczosRecursion<V> implements Tridiagonal {
  readonly vectors: V[] = [];
  readonly diagonal: number[] = [];
  readonly offDiagonal: number[] = [];
  readonly startNorm: number;
  /** True once the vectors span an invariant subspace. */
  isExhausted: boolean;
  private residual: V;
  private largestElement = 0;

  /** @param reorthogonalize against all earlier vectors, which long recursions need */
  constructor(
    private readonly space: VectorSpace<V>,
    private readonly apply: LinearMap<V>,
    start: V,
    private readonly reorthogonalize: boolean,
  ) {
    this.residual = space.axpy(C.complex(1), start, space.zeroLike(start));
    this.startNorm = norm(space, start);
    this.isExhausted = this.startNorm === 0;
  }

  /** Adds one vector, at the cost of one application of H. */
  extend(): void {
    const { space, vectors, offDiagonal } = this;
    const count = vectors.length;
    const beta = count === 0 ? this.startNorm : offDiagonal[count - 1];
    const vector = space.scale(1 / beta, this.residual);
    let residual = this.apply(vector);
    if (count > 0) residual = space.axpy(C.complex(-beta), vectors[count - 1], residual);
    const alpha = space.dot(vector, residual).re;
    residual = space.axpy(C.complex(-alpha), vector, residual);
    vectors.push(vector);
    if (this.reorthogonalize) {
      for (const earlier of vectors) {
        residual = space.axpy(C.scale(space.dot(earlier, residual), -1), earlier, residual);
      }
    }
    const residualNorm = norm(space, residual);
    if (!Number.isFinite(residualNorm)) {
      throw new NumericalError("The Lanczos recursion met a number that is not finite.");
    }
    this.residual = residual;
    this.diagonal.push(alpha);
    offDiagonal.push(residualNorm);
    this.largestElement = Math.max(this.largestElement, Math.abs(alpha), residualNorm);
    this.isExhausted = residualNorm <= BREAKDOWN * this.largestElement;
  }

  /** Σ_j coefficient(j) v_j */
  combine(coefficient: (index: number) => C.Complex): V {
    let result = this.space.zeroLike(this.residual);
    for (let index = 0; index < this.vectors.length; index++) {
      result = this.space.axpy(coefficient(index), this.vectors[index], result);
    }
    return result;
  }
}

export interface Eigenpair<V> {
  readonly value: number;
  readonly vector: V;
  /** ‖H v − value · v‖, which exceeds the tolerance if the vectors ran out. */
  readonly residual: number;
}

/** The lowest Ritz pair in the Krylov space of a non-zero `start`. */
export function lowestEigenpair<V>(
  space: VectorSpace<V>,
  apply: LinearMap<V>,
  start: V,
  { tolerance, maxVectors }: KrylovOptions,
): Eigenpair<V> {
  const recursion = new LanczosRecursion(space, apply, start, true);
  for (;;) {
    recursion.extend();
    const size = recursion.vectors.length;
    const isLast = recursion.isExhausted || size >= maxVectors;
    if (!isLast && size % 3 !== 0) continue;
    const { values, component } = ritzPairs(recursion);
    const residual = Math.abs(recursion.offDiagonal[size - 1] * component(size - 1, 0));
    if (isLast || residual <= tolerance) {
      const vector = recursion.combine((index) => C.complex(component(index, 0)));
      return { value: values[0], vector, residual };
    }
  }
}

/** exp(factor · T) e_0, by Taylor series on short intervals. */
function tridiagonalExponential(
  { diagonal, offDiagonal }: Tridiagonal,
  factor: C.Complex,
): C.Complex[] {
  const size = diagonal.length;
  const shift = diagonal[0];
  let bound = 0;
  for (let row = 0; row < size; row++) {
    bound = Math.max(bound, Math.abs(diagonal[row] - shift) + 2 * offDiagonal[row]);
  }
  const intervals = Math.max(1, Math.ceil((bound * C.abs(factor)) / 3));
  const sumRe: number[] = diagonal.map((_, row) => (row === 0 ? 1 : 0));
  const sumIm: number[] = diagonal.map(() => 0);
  for (let interval = 0; interval < intervals; interval++) {
    const termRe = sumRe.slice();
    const termIm = sumIm.slice();
    for (let order = 1, largest = 1; largest > 1e-16; order++) {
      const stepRe = factor.re / (intervals * order);
      const stepIm = factor.im / (intervals * order);
      let fromAboveRe = 0;
      let fromAboveIm = 0;
      largest = 0;
      for (let row = 0; row < size; row++) {
        let re = fromAboveRe + (diagonal[row] - shift) * termRe[row];
        let im = fromAboveIm + (diagonal[row] - shift) * termIm[row];
        if (row + 1 < size) {
          re += offDiagonal[row] * termRe[row + 1];
          im += offDiagonal[row] * termIm[row + 1];
        }
        fromAboveRe = offDiagonal[row] * termRe[row];
        fromAboveIm = offDiagonal[row] * termIm[row];
        termRe[row] = stepRe * re - stepIm * im;
        termIm[row] = stepRe * im + stepIm * re;
        sumRe[row] += termRe[row];
        sumIm[row] += termIm[row];
        largest = Math.max(largest, Math.abs(termRe[row]) + Math.abs(termIm[row]));
      }
    }
  }
  const prefactor = C.exp(C.scale(factor, shift));
  return sumRe.map((re, row) => C.multiply(prefactor, { re, im: sumIm[row] }));
}

export interface ExponentialResult<V> {
  readonly vector: V;
  /** Bounds the relative error for imaginary `factor`; an estimate otherwise. */
  readonly error: number;
}

/**
 * exp(factor · H) start. With m vectors the error is at most Π_j (β_j |factor| / j) (Jawecki,
 * Auzinger and Koch, 2020). A step that needs more than `maxVectors` is halved.
 */
export function applyExponential<V>(
  space: VectorSpace<V>,
  apply: LinearMap<V>,
  start: V,
  factor: C.Complex,
  options: KrylovOptions,
): ExponentialResult<V> {
  const recursion = new LanczosRecursion(space, apply, start, false);
  if (recursion.isExhausted) return { vector: space.zeroLike(start), error: 0 };
  let error = 1;
  while (error > options.tolerance && !recursion.isExhausted) {
    const count = recursion.vectors.length;
    if (count >= options.maxVectors) {
      const half = C.scale(factor, 0.5);
      const halfOptions = { ...options, tolerance: options.tolerance / 2 };
      const first = applyExponential(space, apply, start, half, halfOptions);
      const second = applyExponential(space, apply, first.vector, half, halfOptions);
      return { vector: second.vector, error: first.error + second.error };
    }
    recursion.extend();
    error *= (recursion.offDiagonal[count] * C.abs(factor)) / (count + 1);
  }
  const coefficients = tridiagonalExponential(recursion, factor);
  const vector = recursion.combine((index) => C.scale(coefficients[index], recursion.startNorm));
  return { vector, error };
}
