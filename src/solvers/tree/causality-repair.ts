import { mapValues, mapWithFrequency, onAxes } from "../../gf/arithmetic.js";
import { type FrequencyGf, valueAt } from "../../gf/gf.js";
import * as C from "../../linalg/complex.js";
import { hermitianFunction } from "../../linalg/dense/factorize.js";
import type { Matrix } from "../../linalg/dense/matrix.js";
import { dissipativePart } from "../../linalg/dense/small-matrix.js";
import { arraySpace } from "../../linalg/krylov/vector-space.js";

export interface Repaired {
  readonly selfEnergy: FrequencyGf;
  /** The largest positive Im Σ that was removed. */
  readonly repair: number;
}

/** The errors that make Im Σ(0) positive lie around this fraction of the time window. */
const ERROR_TIME = 0.5;

/** The part of Im Σ with positive eigenvalues, and the largest of those. */
function acausalPart(value: Matrix): { excess: Float64Array; size: number } {
  const data = dissipativePart(value.data, value.rows);
  let size = 0;
  const positivePart = (eigenvalue: number): number => {
    size = Math.max(size, eigenvalue);
    return Math.max(0, eigenvalue);
  };
  const excess =
    value.rows === 1
      ? Float64Array.of(positivePart(data[0]), 0)
      : hermitianFunction({ ...value, data }, positivePart).data;
  return { excess, size };
}

/**
 * At T = 0, Im Σ(0) vanishes, so the smallest error can make it positive. Cutting that off would
 * ruin the slope, and Z with it. It is cancelled by a term ∝ t² exp(−3t/τ), which is analytic and
 * leaves the short times alone. Whatever else is positive is then set to zero.
 *
 * @param given of one block, on meshes whose lowest imaginary frequency stands for zero
 */
export function repairCausality(given: FrequencyGf, maxTime: number): Repaired {
  const { axpy } = arraySpace(true);
  const atZero = acausalPart(valueAt(given.imaginary.blocks[0], 0));
  let repair = atZero.size;
  // Next to a pole of Σ, its value at zero says nothing about its surroundings.
  const isSmooth = atZero.size * maxTime < 1;
  const decayTime = (ERROR_TIME * maxTime) / 3;

  const selfEnergy = onAxes([given], (sigma) => {
    const lifted = mapWithFrequency(sigma, ({ data }, z) => {
      const base = C.complex(1 + z.im * decayTime, -z.re * decayTime);
      const cube = C.multiply(base, C.multiply(base, base));
      if (isSmooth) axpy(C.divide(C.complex(0, -1), cube), atZero.excess, data);
    });
    return mapValues(lifted, (value) => {
      const { excess, size } = acausalPart(value);
      repair = Math.max(repair, size);
      axpy(C.complex(0, -1), excess, value.data);
    });
  });
  return { selfEnergy, repair };
}
