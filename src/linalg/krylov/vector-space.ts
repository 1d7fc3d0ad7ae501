import { addScaled, addScaledComplex, dot } from "../arrays.js";
import type { Complex } from "../complex.js";

/**
 * What Krylov methods need of a vector, so that arrays and tensor networks share them.
 * `axpy` and `scale` may overwrite their last argument; always use the returned vector.
 */
export interface VectorSpace<V> {
  /** ⟨a|b⟩, conjugate-linear in a. */
  dot(a: V, b: V): Complex;
  /** y + factor · x */
  axpy(factor: Complex, x: V, y: V): V;
  scale(factor: number, x: V): V;
  zeroLike(x: V): V;
}

/** Returns a new vector, and leaves its argument alone. */
export type LinearMap<V> = (vector: V) => V;

export function norm<V>(space: VectorSpace<V>, vector: V): number {
  return Math.sqrt(space.dot(vector, vector).re);
}

/** `Float64Array`s of real numbers, or of (re, im) pairs. */
export function arraySpace(isComplex: boolean): VectorSpace<Float64Array> {
  return {
    dot(a: Float64Array, b: Float64Array): Complex {
      let im = 0;
      for (let index = 0; isComplex && index < a.length; index += 2) {
        im += a[index] * b[index + 1] - a[index + 1] * b[index];
      }
      return { re: dot(a, b), im };
    },
    axpy: (factor: Complex, x: Float64Array, y: Float64Array): Float64Array =>
      isComplex && factor.im !== 0 ? addScaledComplex(y, factor, x) : addScaled(y, factor.re, x),
    scale(factor: number, x: Float64Array): Float64Array {
      for (let index = 0; index < x.length; index++) x[index] *= factor;
      return x;
    },
    zeroLike: (x: Float64Array): Float64Array => new Float64Array(x.length),
  };
}
