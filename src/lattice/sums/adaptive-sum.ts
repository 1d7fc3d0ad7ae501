import { addScaled } from "../../linalg/arrays.js";
import { eigh } from "../../linalg/dense/factorize.js";
import { square } from "../../linalg/dense/matrix.js";
import {
  addToDiagonal,
  dissipativePart,
  hermitianPart,
  isDiagonal,
  isSymmetric,
} from "../../linalg/dense/small-matrix.js";
import { dimensionOf, type HoppingTable, reachOf } from "../hopping-table.js";
import type { OneSiteLattice } from "../lattice.js";
import { patternsOf, withDistinctOrbitals } from "../local-symmetry.js";
import {
  type DensityOfStates,
  densityOfStates,
  orbitalwiseHybridization,
} from "./density-of-states.js";
import { type KGrid, kGrid, summedHybridization } from "./k-grid.js";

// A sum over n points per axis errs by about exp(−n·asinh(Γ/v)), where v is the band velocity and Γ
// the distance of W from the spectrum of H(k). These are the exponents aimed at, and the least
// accepted.
const WANTED_EXPONENT = 10;
/** By dimension: in more dimensions, the error has a smaller prefactor. */
const LEAST_EXPONENTS = [0, 7, 5, 4];

/** A Σ(0) that splits the orbitals by more than this many bandwidths sits on a pole. */
const LARGEST_SPLITTING = 10;

type BandSummary = Pick<OneSiteLattice, "bandEdges" | "symmetry"> & { readonly velocity: number };

function eigenvalueRange(data: Float64Array, size: number): [number, number] {
  const { values } = eigh(square(data));
  return [values[0], values[size - 1]];
}

/**
 * Δ(W) for any matrix W, by a k-sum on a grid that follows the damping in W.
 *
 * Where even the finest grid is too coarse, the sum is taken at W + iδ, and the way back to W is
 * taken with the tetrahedron density of states of H(k) + Σ(0). That last step is exact for a static
 * Σ, for one that is equal in all orbitals, for decoupled orbitals, and at ω = 0 in a Fermi liquid.
 */
export class AdaptiveSum {
  /** Points per axis, ascending. */
  private readonly sizes: number[];
  /** The least Γ that the finest grid resolves. */
  private readonly leastDistance: number;
  private readonly grids = new Map<number, KGrid>();
  private reference?: { source: Float64Array; shift: Float64Array; dos: DensityOfStates };

  constructor(
    private readonly table: HoppingTable,
    private readonly bands: BandSummary,
    private readonly finest: number,
  ) {
    this.leastDistance = bands.velocity * Math.sinh(LEAST_EXPONENTS[dimensionOf(table)] / finest);
    const coarsest = Math.max(8, ...reachOf(table).map((reach) => reach + 4));
    this.sizes = [finest];
    for (let size = 0.75 * finest; size >= coarsest; size *= 0.75) {
      this.sizes.unshift(2 * Math.floor(size / 2));
    }
  }

  hybridization(argument: Float64Array, fermiLevelSelfEnergy: Float64Array): Float64Array {
    const { orbitals } = this.table;
    const { bandEdges, velocity } = this.bands;
    const [lowest, highest] = eigenvalueRange(hermitianPart(argument, orbitals), orbitals);
    const [damping] = eigenvalueRange(dissipativePart(argument, orbitals), orbitals);
    const gap = Math.max(0, lowest - bandEdges.max, bandEdges.min - highest);
    const distance = Math.hypot(gap, Math.max(0, damping));
    const extra = this.leastDistance - distance;
    if (extra <= 0) {
      const needed = WANTED_EXPONENT / Math.asinh(distance / velocity);
      const size = this.sizes.find((candidate) => candidate >= needed) ?? this.finest;
      return summedHybridization(this.grid(size), argument);
    }

    const damped = argument.slice();
    addToDiagonal(damped, orbitals, 0, extra);
    const result = summedHybridization(this.grid(this.finest), damped);
    const { shift, dos } = this.referenceFor(fermiLevelSelfEnergy);
    const fromDensity = (matrix: Float64Array): Float64Array =>
      orbitalwiseHybridization(
        dos,
        matrix.map((value, at) => value + shift[at]),
      );
    addScaled(result, 1, fromDensity(argument));
    addScaled(result, -1, fromDensity(damped));
    return result;
  }

  private grid(size: number): KGrid {
    const grid = this.grids.get(size) ?? kGrid(this.table, size);
    this.grids.set(size, grid);
    return grid;
  }

  /** The density of states of H(k) + Re Σ(0), kept while Σ(0) stays the same. */
  private referenceFor(source: Float64Array): { shift: Float64Array; dos: DensityOfStates } {
    if (this.reference?.source.every((value, at) => value === source[at])) return this.reference;
    const { orbitals } = this.table;
    const { bandEdges, symmetry } = this.bands;
    const shift = hermitianPart(source, orbitals);
    const [lowest, highest] = eigenvalueRange(shift, orbitals);
    if (highest - lowest > LARGEST_SPLITTING * (bandEdges.max - bandEdges.min)) shift.fill(0);

    const bare = this.grid(this.finest);
    const timeReversal = bare.timeReversal && isSymmetric(shift, orbitals);
    const data = bare.data.map((value, at) => value + shift[at % shift.length]);
    const patterns = patternsOf({
      ...withDistinctOrbitals(symmetry),
      diagonal: symmetry.diagonal && isDiagonal(shift, orbitals),
      real: timeReversal,
    });
    const dos = densityOfStates({ ...bare, data, timeReversal }, patterns);
    this.reference = { source: source.slice(), shift, dos };
    return this.reference;
  }
}
