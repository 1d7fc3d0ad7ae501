import { addScaled } from "../../linalg/arrays.js";
import * as C from "../../linalg/complex.js";
import { fft } from "../../linalg/dense/fft.js";
import { addToDiagonal, invertInPlace, multiplyInto } from "../../linalg/dense/small-matrix.js";
import { addPattern, type Pattern } from "../local-symmetry.js";
import type { KGrid } from "./k-grid.js";
import { tetrahedronHistogram } from "./tetrahedra.js";

/** Resolves π/4096 of the half bandwidth. */
export const MOMENTS = 4096;

/** A positive matrix density of states, as a Chebyshev series on centre ± radius. */
export interface DensityOfStates {
  readonly orbitals: number;
  readonly centre: number;
  readonly radius: number;
  readonly parts: readonly { readonly pattern: Pattern; readonly moments: Float64Array }[];
}

/** The moments ∫ T_n ρ of a histogram, with Jackson's damping, which keeps ρ positive. */
export function chebyshevMoments(bins: Float64Array): Float64Array {
  const count = bins.length;
  const padded = new Float64Array(4 * count);
  for (const [bin, weight] of bins.entries()) padded[2 * (count - 1 - bin)] = weight;
  const transform = fft(padded, 1);
  const angle = Math.PI / (count + 1);
  return bins.map((_, n) => {
    const halfBin = (Math.PI * n) / (2 * count);
    const moment = transform[2 * n] * Math.cos(halfBin) - transform[2 * n + 1] * Math.sin(halfBin);
    const damping = (count - n + 1) * Math.cos(n * angle) + Math.sin(n * angle) / Math.tan(angle);
    return (moment * damping) / (count + 1);
  });
}

export function densityOfStates(grid: KGrid, patterns: readonly Pattern[]): DensityOfStates {
  const { centre, radius, weights } = tetrahedronHistogram(grid, patterns, MOMENTS);
  const parts = patterns.map((pattern, index) => ({
    pattern,
    moments: chebyshevMoments(weights[index]),
  }));
  return { orbitals: grid.orbitals, centre, radius, parts };
}

export function principalRoot(re: number, im: number): C.Complex {
  const larger = Math.sqrt((Math.hypot(re, im) + Math.abs(re)) / 2);
  return re >= 0 ? C.complex(larger, im / (2 * larger)) : C.complex(im / (2 * larger), larger);
}

/** w = x − √(x² − 1) with |w| < 1, for Im x > 0. It is half the semicircle's Green's function. */
export function chebyshevVariable(re: number, im: number): C.Complex {
  const root = C.multiply(principalRoot(re - 1, im), principalRoot(re + 1, im));
  return C.divide(C.complex(1), C.add(C.complex(re, im), root));
}

/**
 * Δ(ζ) = ζ − ⟨ε⟩ − G⁻¹ for G = ∫ ρ(ε)/(ζ − ε) dε and Im ζ > 0. With Q = Σ_{n ≥ 1} μ_n w^(n−1), it
 * is radius · [w − μ_1 + (1 − w²) Q (1 + 2wQ)⁻¹], in which nothing large cancels.
 */
function hybridizationAt(dos: DensityOfStates, zeta: C.Complex): Float64Array {
  const { orbitals: size, centre, radius } = dos;
  const w = chebyshevVariable((zeta.re - centre) / radius, zeta.im / radius);
  const terms = Math.min(MOMENTS - 1, 2 + Math.ceil(37 / Math.abs(Math.log(C.abs(w)))));
  const prefactor = C.subtract(C.complex(1), C.multiply(w, w));
  const [numerator, denominator, mean, result] = [0, 1, 2, 3].map(
    () => new Float64Array(2 * size * size),
  );
  for (const { pattern, moments } of dos.parts) {
    let re = 0;
    let im = 0;
    for (let n = terms; n >= 1; n--) {
      const next = re * w.re - im * w.im + moments[n];
      im = re * w.im + im * w.re;
      re = next;
    }
    const [upper, lower] = [C.multiply(prefactor, { re, im }), C.multiply(w, { re, im })];
    addPattern(numerator, size, pattern, upper.re, upper.im);
    addPattern(denominator, size, pattern, 2 * lower.re, 2 * lower.im);
    addPattern(mean, size, pattern, moments[1], 0);
  }
  addToDiagonal(denominator, size, 1);
  invertInPlace(denominator, size);
  multiplyInto(result, numerator, denominator, size);
  addScaled(result, -1, mean);
  addToDiagonal(result, size, w.re, w.im);
  return result.map((value) => value * radius);
}

/**
 * Δ with each orbital's row and column taken at its own ζ = W_ii. This is exact if W is a multiple
 * of the unit matrix, or if it is diagonal and no hopping joins the orbitals.
 */
export function orbitalwiseHybridization(
  dos: DensityOfStates,
  argument: Float64Array,
): Float64Array {
  const size = dos.orbitals;
  const result = new Float64Array(argument.length);
  let last: { zeta: C.Complex; value: Float64Array } | undefined;
  for (let orbital = 0; orbital < size; orbital++) {
    const own = 2 * orbital * (size + 1);
    const zeta = C.complex(argument[own], argument[own + 1]);
    if (last?.zeta.re !== zeta.re || last.zeta.im !== zeta.im) {
      last = { zeta, value: hybridizationAt(dos, zeta) };
    }
    for (let index = 0; index < 2 * size; index++) {
      const inRow = 2 * orbital * size + index;
      const inColumn = 2 * ((index >> 1) * size + orbital) + (index % 2);
      result[inRow] += last.value[inRow] / 2;
      result[inColumn] += last.value[inColumn] / 2;
    }
  }
  return result;
}

/** Δ(ζ) of one orbital, by the formula of `hybridizationAt`, from moments with μ_0 = 1. */
export function scalarHybridization(
  {
    centre,
    radius,
    moments,
  }: Pick<DensityOfStates, "centre" | "radius"> & { moments: Float64Array },
  zeta: C.Complex,
): C.Complex {
  const w = chebyshevVariable((zeta.re - centre) / radius, zeta.im / radius);
  let series = C.complex(0);
  for (let n = moments.length - 1; n >= 1; n--) {
    series = C.add(C.multiply(series, w), C.complex(moments[n]));
  }
  const numerator = C.multiply(C.subtract(C.complex(1), C.multiply(w, w)), series);
  const ratio = C.divide(numerator, C.add(C.complex(1), C.scale(C.multiply(w, series), 2)));
  return C.scale(C.add(C.complex(w.re - moments[1], w.im), ratio), radius);
}
