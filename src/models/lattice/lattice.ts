import type { Gf } from "../../gf/gf.js";
import type { FrequencyMesh, ImaginaryFrequencyMesh } from "../../gf/mesh.js";
import type { Matrix } from "../../linalg/matrix.js";
import type { PlainData } from "../../runtime/executor.js";
import type { BandModel } from "./band-model.js";

/** What the lattice's symmetry implies for every local function: ε_loc, G, Δ and Σ. */
export interface LocalSymmetry {
  /** For each orbital, the first one that is equivalent to it. */
  readonly representatives: readonly number[];
  /** Whether all elements between different orbitals vanish. */
  readonly diagonal: boolean;
  /** If not diagonal: for each orbital, the first one of its block. Default: all in one block. */
  readonly blocks?: readonly number[];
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

/** A correlated atom, or several that are equivalent: one impurity problem. */
export interface Site {
  /** Per spin. */
  readonly orbitals: number;
  /** Whether the two spins mix, so that its functions are one block over all modes. */
  readonly spinOrbit: boolean;
  /** ε_loc over all modes, on the lattice's own energy scale. */
  readonly levels: Matrix;
  /** Of each block. */
  readonly symmetry: LocalSymmetry;
  /** How many atoms of the cell it stands for. */
  readonly multiplicity: number;
  /**
   * "alike": time reversal is imposed. "split": the lattice or a field tells the spins apart.
   * "ordered": they may differ of their own accord, and start with more up than down.
   */
  readonly spins: "alike" | "split" | "ordered";
}

/** A lattice as seen from its inequivalent sites. Σ holds the blocks of one site after another. */
export interface Lattice {
  readonly name: string;
  readonly sites: readonly Site[];
  /** The most electrons that a cell holds, both spins and all bands. */
  readonly capacity: number;
  /** Of the non-interacting bands, on the scale of the levels. */
  readonly bandEdges: { readonly min: number; readonly max: number };
  /** Absent without momenta, or if H(k) is known on a grid only. */
  readonly bandModel?: BandModel;
  /** Every setting as resolved, under its input key. */
  readonly settings: { readonly [key: string]: PlainData };
  localFunctions<M extends FrequencyMesh>(selfEnergy: Gf<M>, mu: number): LocalFunctions<M>;
  /** Electrons per cell, both spins and all bands. */
  filling(selfEnergy: Gf<ImaginaryFrequencyMesh>, mu: number): number;
}

/**
 * A lattice all of whose orbitals sit on one correlated site, alike for both spins.
 *
 *     betheLattice({ halfBandwidth, orbitals? })            bethe.ts
 *     squareLattice({ hopping, orbitals?, kPoints? })       hypercubic.ts, as is cubicLattice
 *     tightBindingLattice(hoppings, { kPoints? })           tight-binding.ts
 *     wannierLattice(path, { kPoints? })                    ../wannier.ts
 */
export interface OneSiteLattice extends Lattice {
  /** Per spin. */
  readonly orbitals: number;
  /** ε_loc of one spin. */
  readonly localEnergy: Matrix;
  readonly symmetry: LocalSymmetry;
}

/** ⟨0, from|H|cell, to⟩ = amplitude, so that H(k) = Σ amplitude · exp(2πi k·cell). */
export interface Hopping {
  /** The lattice vector R, in units of the primitive vectors. */
  readonly cell: readonly [number, number, number];
  readonly from: number;
  readonly to: number;
  readonly amplitude: number | { readonly re: number; readonly im: number };
}
