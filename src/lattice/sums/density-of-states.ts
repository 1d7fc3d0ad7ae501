import { dampingFactors } from "../../gf/chebyshev/kernels.js";
import { momentsOfNodeWeights } from "../../gf/chebyshev/spectrum.js";
import { addScaled } from "../../linalg/arrays.js";
import * as C from "../../linalg/complex.js";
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
  const factors = dampingFactors({ name: "jackson" }, bins.length);
  return momentsOfNodeWeights(bins, bins.length).map((moment, n) => factors[n] * moment);
}

export function densityOfStates(grid: KGrid, patterns: readonly Pattern[]): DensityOfStates {
  const { centre, radius, weights } = tetrahedronHistogram(grid, patterns, MOMENTS);
  const parts = patterns.map((pattern, index) => ({
    pattern,
    moments: chebyshevMoments(weights[index]),
  }));
  return { orbitals: grid.orbitals, centre, radius, parts };
}

/**
 * Δ(ζ) = ζ − ⟨ε⟩ − G⁻¹ for G = ∫ ρ(ε)/(ζ − ε) dε and Im ζ > 0. With Q = Σ_{n ≥ 1} μ_n w^(n−1), it
 * is radius · [w − μ_1 + (1 − w²) Q (1 + 2wQ)⁻¹], in which nothing large cancels.
 */
function hybridizationAt(dos: DensityOfStates, zeta: C.Complex): Float64Array {
  const { orbitals: size, centre, radius } = dos;
  const w = C.innerJoukowskiRoot(C.complex((zeta.re - centre) / radius, zeta.im / radius));
  const terms = 2 + Math.ceil(37 / Math.abs(Math.log(C.abs(w))));
  const prefactor = C.subtract(C.complex(1), C.multiply(w, w));
  const [numerator, denominator, mean, result] = [0, 1, 2, 3].map(
    () => new Float64Array(2 * size * size),
  );
  for (const { pattern, moments } of dos.parts) {
    let re = 0;
    let im = 0;
    for (let n = Math.min(terms, moments.length - 1); n >= 1; n--) {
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
