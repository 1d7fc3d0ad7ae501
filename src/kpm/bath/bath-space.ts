// The Chebyshev space of Alvermann and Fehske (2008): one fermion in a bath that is known by its
// moments alone. The basis |n⟩ = T_n(H′_B) d†|vac⟩ is not orthogonal, so H is not a symmetric matrix.
import {
  type ChebyshevSpectrum,
  chebyshevNodes,
  densityAt,
  momentsOfNodeWeights,
  nodeWidths,
} from "../../gf/chebyshev/spectrum.js";
import type { Bounds } from "../../linalg/arrays.js";
import { nextPowerOfTwo } from "../../linalg/dense/fft.js";
import {
  chebyshevStep,
  chebyshevVectors,
  evolutionCoefficients,
  type Scaling,
  SpectrumBoundsError,
} from "../../linalg/krylov/chebyshev.js";
import { arraySpace } from "../../linalg/krylov/vector-space.js";
import { asComplexSparse, forEachEntry, SparseBuilder } from "../../linalg/sparse/builder.js";
import { type SparseMatrix, sparseMultiply } from "../../linalg/sparse/matrix.js";
import { BlockSpace } from "../block-space.js";

/** Adds H_B + shift on the states from `first` on (Alvermann and Fehske 2008, Eq. 15). */
export function addBath(
  builder: SparseBuilder,
  { centre, radius, moments }: ChebyshevSpectrum,
  first: number,
  shift = 0,
): void {
  for (let n = 0; n < moments.length; n++) {
    builder.add(first + n, first + n, centre + shift);
    if (n + 1 === moments.length) break;
    builder.add(first + n + 1, first + n, n === 0 ? radius : radius / 2);
    builder.add(first + n, first + n + 1, radius / 2);
  }
}

/** Adds amplitude · |target⟩⟨vac|d, where d|n⟩ = μ_n|vac⟩ for the states from `first` on. */
export function addAbsorption(
  builder: SparseBuilder,
  moments: Float64Array,
  first: number,
  target: number,
  amplitude: number,
): void {
  for (const [n, moment] of moments.entries()) builder.add(target, first + n, amplitude * moment);
}

export function boundsOf({ centre, radius }: Scaling): Bounds {
  return { min: centre - radius, max: centre + radius };
}

/** The moments of a function on an interval that holds its support, by quadrature. */
export function momentsOfDensity(
  density: (energy: number) => number,
  scaling: Scaling,
  count: number,
  points = nextPowerOfTwo(4 * count),
): ChebyshevSpectrum {
  const widths = nodeWidths(scaling, points);
  const weights = chebyshevNodes(scaling, points).map((energy, at) => density(energy) * widths[at]);
  const { centre, radius } = scaling;
  return { centre, radius, moments: momentsOfNodeWeights(weights, count) };
}

/** The part of a damped spectrum within another interval. 1 − μ_0 is the weight that is lost. */
export function resample(
  spectrum: ChebyshevSpectrum,
  scaling: Scaling,
  count: number,
): ChebyshevSpectrum {
  const resolved = (spectrum.moments.length * scaling.radius) / spectrum.radius;
  const points = nextPowerOfTwo(2 * Math.max(count, resolved));
  return momentsOfDensity((energy) => densityAt(spectrum, energy), scaling, count, points);
}

/** The half-infinite chain at its end, which is also the Bethe lattice: a semicircle. */
export function semicircleBath(halfBandwidth: number, count: number): ChebyshevSpectrum {
  const moments = Float64Array.from({ length: count }, (_, n) => [1, 0, -0.5][n] ?? 0);
  return { centre: 0, radius: halfBandwidth, moments };
}

/** A Hamiltonian on a Chebyshev space with a state, and the row vector that is its bra. */
export interface BathProblem {
  readonly hamiltonian: SparseMatrix;
  readonly ket: Float64Array;
  readonly bra: Float64Array;
}

/** Rounding and the signed weights of undamped bath moments let |μ_n| exceed μ_0 a little. */
const DIVERGENCE = 1.5;

/**
 * ⟨bra|T_n(H′)|ket⟩. No moment can be doubled, since the plain scalar product is not the true one.
 * The scaling's interval must hold that of the bath, or rounding errors grow without bound.
 */
export function bathSpectrum(
  { hamiltonian, ket, bra }: BathProblem,
  scaling: Scaling,
  count: number,
): ChebyshevSpectrum {
  const space = new BlockSpace(hamiltonian.rows, 1, false);
  const apply = space.load(hamiltonian);
  const support = [...bra.keys()].filter((index) => bra[index] !== 0);
  let [current, other] = [space.repeated(ket), space.allocate()];
  const moments = new Float64Array(count);
  for (let order = 0; order < count; order++) {
    if (order > 0) {
      apply(current, other, Math.min(order, 2) / scaling.radius, scaling.centre, -1);
      [current, other] = [other, current];
    }
    const vector = space.view(current);
    for (const index of support) moments[order] += bra[index] * vector[index];
    if (!(Math.abs(moments[order]) <= DIVERGENCE * moments[0]))
      throw new SpectrumBoundsError(order);
  }
  return { centre: scaling.centre, radius: scaling.radius, moments };
}

/** exp(−iHt) on the (re, im) pairs of a state, for a real H. */
export function evolveInBathSpace(
  hamiltonian: SparseMatrix,
  scaling: Scaling,
  state: Float64Array,
  time: number,
): Float64Array {
  const space = arraySpace(true);
  const matrix = asComplexSparse(hamiltonian);
  const step = chebyshevStep(space, (vector) => sparseMultiply(matrix, vector), scaling);
  const vectors = chebyshevVectors(step, state);
  return evolutionCoefficients(scaling, time).reduce(
    (sum, coefficient) => space.axpy(coefficient, vectors.next().value, sum),
    space.zeroLike(state),
  );
}

/** A bath that a system of plain sites enters at one or more terminals. */
export interface Attachment extends Scaling {
  /** For each terminal a, the site i of the term amplitude · (c†_i d_a + h.c.). */
  readonly terminals: readonly { readonly site: number; readonly amplitude: number }[];
  /** ⟨d_a T_n(H′_B) d†_b⟩, indexed [a][b][n]. */
  readonly moments: readonly (readonly Float64Array[])[];
}

/**
 * A real Hamiltonian with baths (Alvermann and Fehske 2008, Eqs. 28–29). The sites keep their
 * indices.
 */
export function attachBaths(sites: SparseMatrix, baths: readonly Attachment[]): SparseMatrix {
  const lengths = baths.flatMap(({ moments }) => moments.map((row) => row[0].length));
  const size = lengths.reduce((sum, length) => sum + length, sites.rows);
  const builder = new SparseBuilder(size, size);
  forEachEntry(sites, (row, column, re, im) => builder.add(row, column, re, im));
  let first = sites.rows;
  for (const { centre, radius, terminals, moments } of baths) {
    for (const [b, entry] of terminals.entries()) {
      addBath(builder, { centre, radius, moments: moments[b][b] }, first);
      builder.add(first, entry.site, entry.amplitude);
      for (const [a, exit] of terminals.entries()) {
        addAbsorption(builder, moments[a][b], first, exit.site, exit.amplitude);
      }
      first += moments[b][b].length;
    }
  }
  return builder.build();
}
