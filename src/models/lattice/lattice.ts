import type { Gf } from "../../gf/gf.js";
import type { FrequencyMesh, ImaginaryFrequencyMesh } from "../../gf/mesh.js";
import type { Matrix } from "../../linalg/matrix.js";
import type { PlainData } from "../../runtime/executor.js";

/** What the lattice's symmetry implies for every local function: ε_loc, G, Δ and Σ. */
export interface LocalSymmetry {
  /** For each orbital, the first one that is equivalent to it. */
  readonly representatives: readonly number[];
  /** Whether all elements between different orbitals vanish. */
  readonly diagonal: boolean;
  /** Whether the hoppings are real, so that local functions are symmetric matrices. */
  readonly real: boolean;
  /** Whether the density of states is even about a common on-site energy. */
  readonly particleHole: boolean;
}

/** The local functions of a lattice, related by G = [z + μ − ε_loc − Δ − Σ]⁻¹. */
export interface LocalFunctions<M extends FrequencyMesh> {
  readonly green: Gf<M>;
  readonly hybridization: Gf<M>;
}

/**
 * A lattice as seen from its correlated site. Σ has one block per spin, over `orbitals`.
 *
 *     betheLattice({ halfBandwidth, orbitals? })            bethe.ts
 *     squareLattice({ hopping, orbitals?, kPoints? })       hypercubic.ts, as is cubicLattice
 *     tightBindingLattice(hoppings, { kPoints? })           tight-binding.ts
 *     wannierLattice(path, { kPoints? })                    ../wannier.ts
 */
export interface Lattice {
  readonly name: string;
  /** Correlated orbitals per spin. */
  readonly orbitals: number;
  /** The most electrons that a cell holds, both spins and all bands. */
  readonly capacity: number;
  /** ε_loc over the correlated orbitals, on the lattice's own energy scale. */
  readonly localEnergy: Matrix;
  /** Of the non-interacting bands, on the same scale. */
  readonly bandEdges: { readonly min: number; readonly max: number };
  readonly symmetry: LocalSymmetry;
  /** Every setting as resolved, under its input key. */
  readonly settings: { readonly [key: string]: PlainData };
  localFunctions<M extends FrequencyMesh>(selfEnergy: Gf<M>, mu: number): LocalFunctions<M>;
  /** Electrons per cell, both spins and all bands. */
  filling(selfEnergy: Gf<ImaginaryFrequencyMesh>, mu: number): number;
}

/** ⟨0, from|H|cell, to⟩ = amplitude, so that H(k) = Σ amplitude · exp(2πi k·cell). */
export interface Hopping {
  /** The lattice vector R, in units of the primitive vectors. */
  readonly cell: readonly [number, number, number];
  readonly from: number;
  readonly to: number;
  readonly amplitude: number | { readonly re: number; readonly im: number };
}
