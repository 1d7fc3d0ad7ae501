import {
  type ChebyshevSpectrum,
  chebyshevNodes,
  nodeWeights,
} from "../../src/gf/chebyshev/spectrum.js";
import * as C from "../../src/linalg/complex.js";
import {
  chebyshevSeries,
  chebyshevStep,
  evolutionCoefficients,
  type Scaling,
} from "../../src/linalg/krylov/chebyshev.js";
import type { LinearMap, VectorSpace } from "../../src/linalg/krylov/vector-space.js";

/** ∫ A(E) f(E) dE by Chebyshev–Gauss quadrature. */
export function integrateSpectrum(
  spectrum: ChebyshevSpectrum,
  f: (energy: number) => number,
  points = 2 * spectrum.moments.length,
): number {
  const energies = chebyshevNodes(spectrum, points);
  const weights = nodeWeights(spectrum.moments, points);
  return weights.reduce((sum, weight, index) => sum + weight * f(energies[index]), 0);
}

/** ∫ A(E) e^(−iEt) dE from undamped moments. It is exact while radius · t is below their number. */
export function correlatorAt(spectrum: ChebyshevSpectrum, time: number): C.Complex {
  return evolutionCoefficients(spectrum, time)
    .slice(0, spectrum.moments.length)
    .reduce((sum, term, order) => C.add(sum, C.scale(term, spectrum.moments[order])), C.complex(0));
}

/**
 * The levels and weights of the truncated bath, which have its moments (Alvermann and Fehske 2008,
 * Eqs. 62 and 67).
 */
export function bathLevels(bath: ChebyshevSpectrum): {
  energies: Float64Array;
  weights: Float64Array;
} {
  const count = bath.moments.length;
  return { energies: chebyshevNodes(bath, count), weights: nodeWeights(bath.moments, count) };
}

/** exp(−iH · time) start, for complex vectors and a Hermitian H within the scaling's bounds. */
export function chebyshevEvolve<V>(
  space: VectorSpace<V>,
  apply: LinearMap<V>,
  scaling: Scaling,
  start: V,
  time: number,
): V {
  const step = chebyshevStep(space, apply, scaling);
  return chebyshevSeries(space, step, start, evolutionCoefficients(scaling, time));
}
