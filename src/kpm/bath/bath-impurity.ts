import { type ChebyshevSpectrum, damped, nodeWeights } from "../../gf/chebyshev/spectrum.js";
import type { Bounds } from "../../linalg/arrays.js";
import { bisect } from "../../linalg/bisect.js";
import { type Scaling, SpectrumBoundsError, scalingOf } from "../../linalg/krylov/chebyshev.js";
import { lowestEigenpair } from "../../linalg/krylov/lanczos.js";
import { arraySpace } from "../../linalg/krylov/vector-space.js";
import { SparseBuilder } from "../../linalg/sparse/builder.js";
import { sparseMultiply } from "../../linalg/sparse/matrix.js";
import { NumericalError } from "../../runtime/errors.js";
import { addAbsorption, addBath, type BathProblem, bathSpectrum, boundsOf } from "./bath-space.js";

function unitVector(size: number, index: number): Float64Array {
  const vector = new Float64Array(size);
  vector[index] = 1;
  return vector;
}

/** H = H_B − Δ d†d, a potential on one site of the host (Alvermann and Fehske 2008, Eq. 18). */
export function potentialProblem(bath: ChebyshevSpectrum, depth: number): BathProblem {
  const size = bath.moments.length;
  const builder = new SparseBuilder(size, size);
  addBath(builder, bath, 0);
  addAbsorption(builder, bath.moments, 0, 0, -depth);
  return { hamiltonian: builder.build(), ket: unitVector(size, 0), bra: bath.moments };
}

/**
 * The lowest level, by bisecting the lower end of the interval until `count` moments no longer
 * diverge (Alvermann and Fehske 2008, Sec. IV.2). The bath's interval must start at its band edge.
 */
export function lowestLevel(
  problem: BathProblem,
  bath: Scaling,
  outer: Bounds,
  count: number,
): number {
  function holds(min: number): boolean {
    try {
      bathSpectrum(problem, scalingOf(min, outer.max, 0), count);
      return true;
    } catch (error) {
      if (error instanceof SpectrumBoundsError) return false;
      throw error;
    }
  }
  return bisect(outer.min, boundsOf(bath).min, 1e-12 * bath.radius, holds)[0];
}

/**
 * H = −Δ c†c − √(ε_p ω_0) (b† + b) c†c + ω_0 b†b − t (c†d + d†c) + H_B (Alvermann and Fehske 2008,
 * Eq. 34).
 */
export interface BosonSite {
  /** Δ. Default 0. */
  readonly depth?: number;
  /** t */
  readonly hopping: number;
  /** ω_0 */
  readonly frequency: number;
  /** ε_p */
  readonly polaronEnergy: number;
  /** The most bosons that are kept. */
  readonly bosons: number;
}

/** A cut that leaves out a weight of about 1e-9 of a polaron's Poisson distribution. */
export function bosonsFor(polaronEnergy: number, frequency: number): number {
  const mean = polaronEnergy / frequency;
  return mean === 0 ? 0 : Math.ceil(mean + 6 * Math.sqrt(mean) + 6);
}

/** An interval that holds the spectrum, and that of the bath. */
export function bosonSiteBounds(site: BosonSite, bath: Scaling): Bounds {
  const { depth = 0, hopping, frequency, polaronEnergy, bosons } = site;
  const { min, max } = boundsOf(bath);
  const shifted = bosons * frequency + 2 * Math.sqrt(polaronEnergy * frequency * bosons);
  return {
    min: Math.min(min, -depth - polaronEnergy) - Math.abs(hopping),
    max: Math.max(max + bosons * frequency, shifted - depth) + Math.abs(hopping),
  };
}

/**
 * The problem of an electron that is put on the site. With k bosons, state k (M + 1) has it there,
 * and the next M have it in the bath. `fewest` = 1 gives the problem of Σ/(ε_p ω_0) (Alvermann and
 * Fehske 2008, Eq. 37).
 */
export function bosonSiteProblem(
  site: BosonSite,
  bath: ChebyshevSpectrum,
  fewest = 0,
): BathProblem {
  const { depth = 0, hopping, frequency, polaronEnergy, bosons } = site;
  const stride = bath.moments.length + 1;
  const size = stride * (bosons + 1);
  const builder = new SparseBuilder(size, size);
  for (let count = fewest; count <= bosons; count++) {
    const here = count * stride;
    builder.add(here, here, count * frequency - depth);
    addBath(builder, bath, here + 1, count * frequency);
    builder.add(here + 1, here, -hopping);
    addAbsorption(builder, bath.moments, here + 1, here, -hopping);
    if (count === fewest) continue;
    const coupling = -Math.sqrt(polaronEnergy * frequency * count);
    builder.add(here, here - stride, coupling);
    builder.add(here - stride, here, coupling);
  }
  const ket = unitVector(size, fewest * stride);
  return { hamiltonian: builder.build(), ket, bra: ket };
}

/**
 * An electron that is lifted at once from the relaxed site into the bath (Alvermann and Fehske
 * 2008, Eq. 33). Its energies are counted from 0, not from the polaron's −ε_p.
 */
export function suddenExcitation(
  site: Omit<BosonSite, "hopping">,
  bath: ChebyshevSpectrum,
): BathProblem {
  const { hamiltonian } = bosonSiteProblem({ ...site, hopping: 0 }, bath);
  const [ket, bra] = [new Float64Array(hamiltonian.rows), new Float64Array(hamiltonian.rows)];
  const mean = site.polaronEnergy / site.frequency;
  for (let count = 0, weight = Math.exp(-mean); count <= site.bosons; weight *= mean / ++count) {
    const first = count * (bath.moments.length + 1) + 1;
    ket[first] = Math.sqrt(weight);
    bra.set(
      bath.moments.map((moment) => Math.sqrt(weight) * moment),
      first,
    );
  }
  return { hamiltonian, ket, bra };
}

export interface PolaronState {
  readonly energy: number;
  /** ⟨c†c⟩ and ⟨b†b⟩, which vanish unless the electron is bound. */
  readonly occupation: number;
  readonly bosons: number;
}

const LANCZOS = { tolerance: 1e-8, maxVectors: 120 };
const RESTARTS = 200;

/**
 * The ground state by Lanczos with the scalar product of the Chebyshev space (Alvermann and Fehske
 * 2008, Sec. VIII). Jackson's damping makes that product positive; at the bath's nodes it is
 * diagonal.
 */
export function bosonSiteGroundState(site: BosonSite, undamped: ChebyshevSpectrum): PolaronState {
  const bath = damped(undamped, { name: "jackson" });
  const count = bath.moments.length;
  const { hamiltonian, ket } = bosonSiteProblem(site, bath);
  const roots = nodeWeights(bath.moments, count).map((weight) => Math.sqrt(Math.max(0, weight)));
  const known = new WeakMap<Float64Array, Float64Array>();
  /** The components in an orthonormal basis. */
  function orthonormal(vector: Float64Array): Float64Array {
    const result = known.get(vector) ?? vector.slice();
    for (let first = 1; !known.has(vector) && first < vector.length; first += count + 1) {
      const halved = vector.slice(first, first + count).map((value, n) => (n ? value / 2 : value));
      result.set(
        nodeWeights(halved, count).map((value, node) => count * value * roots[node]),
        first,
      );
    }
    known.set(vector, result);
    return result;
  }
  const plain = arraySpace(false);
  const space: typeof plain = {
    zeroLike: plain.zeroLike,
    dot: (a, b) => plain.dot(orthonormal(a), orthonormal(b)),
    scale(factor, x) {
      plain.scale(factor, orthonormal(x));
      return plain.scale(factor, x);
    },
    axpy(factor, x, y) {
      plain.axpy(factor, orthonormal(x), orthonormal(y));
      return plain.axpy(factor, x, y);
    },
  };
  const apply = (vector: Float64Array): Float64Array => sparseMultiply(hamiltonian, vector);
  let state = { value: 0, vector: ket, residual: Number.POSITIVE_INFINITY };
  for (let restart = 0; state.residual > LANCZOS.tolerance; restart++) {
    if (restart === RESTARTS) throw new NumericalError("The polaron's state did not converge.");
    state = lowestEigenpair(space, apply, state.vector.slice(), LANCZOS);
  }
  const weights = orthonormal(state.vector).map((value) => value * value);
  return {
    energy: state.value,
    occupation: weights.reduce((sum, weight, at) => sum + (at % (count + 1) ? 0 : weight), 0),
    bosons: weights.reduce((sum, weight, at) => sum + Math.floor(at / (count + 1)) * weight, 0),
  };
}
