import { NumericalError } from "../../runtime/errors.js";
import { besselJ, scaledBesselI } from "../bessel.js";
import * as C from "../complex.js";
import type { LinearMap, VectorSpace } from "./vector-space.js";

/** H′ = (H − centre)/radius has its spectrum within [−1, 1]. */
export interface Scaling {
  readonly centre: number;
  readonly radius: number;
}

/** Maps [min, max] onto ±(1 − margin/2) (Weiße et al. 2006, Eqs. 24–27). */
export function scalingOf(min: number, max: number, margin = 0.01): Scaling {
  const width = max > min ? max - min : Math.max(1, Math.abs(max));
  return { centre: (max + min) / 2, radius: width / (2 - margin) };
}

/**
 * t_{n+1} = 2H′t_n − t_{n−1}, or t_1 = H′t_0 without `previous`. It returns a new vector and leaves
 * its arguments alone. A tensor network supplies its own, which fits and truncates the whole sum.
 */
export type ChebyshevStep<V> = (current: V, previous: V | undefined) => V;

/** The step of a linear map H, in exact arithmetic. */
export function chebyshevStep<V>(
  space: VectorSpace<V>,
  apply: LinearMap<V>,
  { centre, radius }: Scaling,
): ChebyshevStep<V> {
  return (current, previous) => {
    const shifted = space.axpy(C.complex(-centre), current, apply(current));
    if (previous === undefined) return space.scale(1 / radius, shifted);
    return space.axpy(C.complex(-1), previous, space.scale(2 / radius, shifted));
  };
}

/** t_n = T_n(H′) start for n = 0, 1, …, each computed when it is asked for. */
export function* chebyshevVectors<V>(step: ChebyshevStep<V>, start: V): Generator<V, never> {
  let previous: V | undefined;
  let current = start;
  for (;;) {
    yield current;
    [previous, current] = [current, step(current, previous)];
  }
}

/** The spectrum reaches beyond centre ± radius, where the polynomials grow exponentially. */
export class SpectrumBoundsError extends NumericalError {
  constructor(order: number) {
    super(
      `The Chebyshev recursion diverges at order ${order}: the spectrum leaves its bounds. ` +
        "Widen the bounds.",
    );
  }
}

export interface MomentOptions {
  /** How far ‖t_n‖² may exceed ‖t_0‖², as a fraction. Truncated vectors need more than the 1e-6. */
  readonly growthTolerance?: number;
  /** Called with the number of moments that are done. */
  readonly onMoments?: (done: number) => void;
}

/** |T_n| ≤ 1 within the bounds, so that no vector of the recursion is longer than the first. */
export function checkGrowth(
  squaredNorm: number,
  startSquaredNorm: number,
  order: number,
  tolerance = 1e-6,
): void {
  if (!(squaredNorm <= (1 + tolerance) * startSquaredNorm)) throw new SpectrumBoundsError(order);
}

/** μ_n = ⟨bra|T_n(H′)|start⟩ for n < count, as (re, im) pairs, for each of the bras. */
export function crossMoments<V>(
  space: Pick<VectorSpace<V>, "dot">,
  step: ChebyshevStep<V>,
  start: V,
  bras: readonly V[],
  count: number,
  options: MomentOptions = {},
): Float64Array[] {
  const moments = bras.map(() => new Float64Array(2 * count));
  const vectors = chebyshevVectors(step, start);
  const weight = space.dot(start, start).re;
  for (let order = 0; order < count; order++) {
    const vector = vectors.next().value;
    checkGrowth(space.dot(vector, vector).re, weight, order, options.growthTolerance);
    for (const [index, bra] of bras.entries()) {
      const { re, im } = space.dot(bra, vector);
      moments[index].set([re, im], 2 * order);
    }
    options.onMoments?.(order + 1);
  }
  return moments;
}

/**
 * The real μ_n = ⟨start|T_n(H′)|start⟩ for n < count from count/2 steps, by μ_2n = 2⟨t_n|t_n⟩ − μ_0
 * and μ_{2n+1} = 2⟨t_{n+1}|t_n⟩ − μ_1.
 */
export function doubledMoments<V>(
  space: Pick<VectorSpace<V>, "dot">,
  step: ChebyshevStep<V>,
  start: V,
  count: number,
  options: MomentOptions = {},
): Float64Array {
  const moments = new Float64Array(count);
  const vectors = chebyshevVectors(step, start);
  let previous = vectors.next().value;
  moments[0] = space.dot(start, start).re;
  for (let order = 1; 2 * order - 1 < count; order++) {
    const current = vectors.next().value;
    const overlap = space.dot(current, previous).re;
    const squaredNorm = space.dot(current, current).re;
    checkGrowth(squaredNorm, moments[0], order, options.growthTolerance);
    moments[2 * order - 1] = order === 1 ? overlap : 2 * overlap - moments[1];
    if (2 * order < count) moments[2 * order] = 2 * squaredNorm - moments[0];
    options.onMoments?.(Math.min(count, 2 * order + 1));
    previous = current;
  }
  return moments;
}

/** Σ_n coefficients[n] T_n(H′) start. Complex coefficients need a space of complex vectors. */
export function chebyshevSeries<V>(
  space: VectorSpace<V>,
  step: ChebyshevStep<V>,
  start: V,
  coefficients: readonly C.Complex[],
): V {
  const vectors = chebyshevVectors(step, start);
  let sum = space.zeroLike(start);
  let vector = start;
  for (const coefficient of coefficients) {
    vector = vectors.next().value;
    sum = space.axpy(coefficient, vector, sum);
  }
  checkGrowth(space.dot(vector, vector).re, space.dot(start, start).re, coefficients.length - 1);
  return sum;
}

const POWERS_OF_MINUS_I = [C.complex(1), C.complex(0, -1), C.complex(-1), C.complex(0, 1)];

/** exp(−iHt) = e^(−i·centre·t) Σ (2 − δ_n0) (−i)^n J_n(radius · t) T_n(H′), to `tolerance`. */
export function evolutionCoefficients(
  { centre, radius }: Scaling,
  time: number,
  tolerance = 1e-15,
): C.Complex[] {
  const phase = C.exp(C.complex(0, -centre * time));
  return Array.from(besselJ(radius * time, tolerance), (bessel, order) =>
    C.scale(C.multiply(phase, POWERS_OF_MINUS_I[order % 4]), (order === 0 ? 1 : 2) * bessel),
  );
}

/** exp(−τ(H − centre + radius)) = Σ (2 − δ_n0) (−1)^n e^(−x) I_n(x) T_n(H′) with x = radius · τ. */
export function coolingCoefficients({ radius }: Scaling, tau: number): C.Complex[] {
  return Array.from(scaledBesselI(radius * tau), (bessel, order) =>
    C.complex((order === 0 ? 1 : 2) * (-1) ** order * bessel),
  );
}
