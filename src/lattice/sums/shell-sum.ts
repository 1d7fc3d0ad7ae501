import { addScaled, range } from "../../linalg/arrays.js";
import * as C from "../../linalg/complex.js";
import { blockDiagonal } from "../../linalg/dense/blocks.js";
import { eigh, hermitianFunction } from "../../linalg/dense/factorize.js";
import { entry, type Matrix, square, zeros } from "../../linalg/dense/matrix.js";
import {
  asComplex,
  frobeniusNorm,
  linearCombination,
  submatrix,
  transformed,
  transpose,
} from "../../linalg/dense/operations.js";
import {
  addToDiagonal,
  dissipativePart,
  hermitianPart,
  invertInPlace,
} from "../../linalg/dense/small-matrix.js";
import { InputError } from "../../runtime/errors.js";
import type { BandStructure } from "../band-structure.js";
import { distanceToBands, type ReducedPoint, reducePoint, summedMoments } from "./k-sum.js";
import type { KSumResult, Summing } from "./summing.js";

/** Projectors whose local overlap is further from 1 do not describe orbitals. */
const LARGEST_OVERLAP_ERROR = 0.05;

interface Grid {
  readonly points: readonly ReducedPoint[];
  /** For each shell, O^(−1/2) with the local overlap O of its projectors. */
  readonly normalizers: readonly Matrix[];
  readonly levels: readonly Matrix[];
  readonly bandCount: number;
}

function mean(a: Matrix, b: Matrix): Matrix {
  return linearCombination(0.5, a, 0.5, b);
}

/** The local functions of each correlated shell by a k-sum, in the orbitals of the bands' file. */
export class ShellSum {
  private readonly grids = new Map<string, Grid>();
  /** The rows of each shell among all correlated ones. */
  private readonly rows: number[][] = [];

  constructor(
    readonly bands: BandStructure,
    readonly shells: readonly (readonly number[])[],
  ) {
    for (const { length } of shells) this.rows.push(range(length, this.rows.flat().length));
  }

  /** ε_loc of each shell. */
  levels(channel: number): readonly Matrix[] {
    return this.grid(channel, 0).levels;
  }

  /** The mean number of bands. */
  bandCount(channel: number): number {
    return this.grid(channel, Number.POSITIVE_INFINITY).bandCount;
  }

  /** The least that Σ adds to the width of any band. */
  leastDamping(channel: number, selfEnergies: readonly Matrix[]): number {
    if (this.bandCount(channel) > this.rows.flat().length) return 0;
    const { data, rows } = blockDiagonal(selfEnergies);
    return Math.max(0, -eigh(square(dissipativePart(data, rows))).values[rows - 1]);
  }

  /**
   * How far an energy lies inside a gap, by the first grid that is exact at that distance. A pole of Σ
   * takes its orbital away from the energy, whether it shows in the real or in the imaginary part.
   */
  depthInGap(channel: number, energy: number, selfEnergies: readonly Matrix[]): number {
    const { data, rows } = blockDiagonal(selfEnergies);
    const potential = hermitianPart(data, rows);
    addScaled(potential, -1, dissipativePart(data, rows));
    let [depth, grid] = [Number.POSITIVE_INFINITY, 0];
    while (depth > 0 && this.bands.gridFor(depth) > grid) {
      grid = this.bands.gridFor(depth);
      depth = distanceToBands(this.grid(channel, depth).points, energy, square(potential));
    }
    return depth;
  }

  /**
   * Δ of each shell, and the trace of G over all that lies outside the shells.
   *
   * @param z the frequency plus μ
   * @param distance from z to the nearest pole of any G(k)
   */
  *evaluate(
    channel: number,
    z: C.Complex,
    selfEnergies: readonly Matrix[],
    distance = z.im,
  ): Summing<{ hybridizations: Matrix[]; outside: C.Complex }> {
    const { points, normalizers, levels } = this.grid(channel, distance);
    const onBands = selfEnergies.map((value, shell) => transformed(normalizers[shell], value));
    const { green, trace } = yield* this.wholeZone(points, z, blockDiagonal(onBands));
    let outside = trace;
    const hybridizations = this.byShell(green).map((part, shell) => {
      const local = transformed(normalizers[shell], part);
      for (const row of range(local.rows)) outside = C.subtract(outside, entry(local, row, row));
      invertInPlace(local.data, local.rows);
      const delta = linearCombination(-1, local, -1, levels[shell]);
      addToDiagonal(delta.data, delta.rows, z.re, z.im);
      return linearCombination(1, delta, -1, selfEnergies[shell]);
    });
    return { hybridizations, outside };
  }

  /** G(−k, Σ) = G(k, Σᵀ)ᵀ supplies the half of a folded zone that is not listed. */
  private *wholeZone(
    points: readonly ReducedPoint[],
    z: C.Complex,
    selfEnergy: Matrix,
  ): Summing<KSumResult> {
    const { isFolded } = this.bands;
    const transposed = transpose(selfEnergy);
    const asymmetry = frobeniusNorm(linearCombination(1, selfEnergy, -1, transposed));
    const needsBoth = isFolded && !(asymmetry <= 1e-10 * frobeniusNorm(selfEnergy));
    const values = needsBoth ? [selfEnergy, transposed] : [selfEnergy];
    const [listed, other = listed] = yield values.map((value) => ({
      points,
      z,
      selfEnergy: value,
    }));
    if (!isFolded) return listed;
    return {
      green: mean(listed.green, transpose(other.green)),
      trace: C.scale(C.add(listed.trace, other.trace), 0.5),
    };
  }

  /** The diagonal blocks, averaged over the symmetry operations. */
  private byShell(matrix: Matrix): Matrix[] {
    const parts = this.rows.map((rows) => submatrix(matrix, rows, rows));
    const { operations } = this.bands;
    if (!operations) return parts;
    const sums = parts.map(({ rows }) => zeros(rows, rows, true));
    for (const { images, matrices, transposes } of operations) {
      for (const [shell, part] of parts.entries()) {
        const image = transformed(matrices[shell], transposes ? transpose(part) : part);
        addScaled(sums[images[shell]].data, 1 / operations.length, image.data);
      }
    }
    return sums;
  }

  private grid(spin: number, damping: number): Grid {
    const channel = spin % this.bands.channels;
    const size = this.bands.gridFor(damping);
    const key = `${channel} ${size}`;
    const grid = this.grids.get(key) ?? this.prepare(channel, size);
    this.grids.set(key, grid);
    return grid;
  }

  private prepare(channel: number, size: number): Grid {
    const correlated = this.shells.flat();
    const points = this.bands.points(channel, size).map((point) => {
      if (point.hamiltonian.rows >= correlated.length) return reducePoint(point, correlated);
      const problem = `at some k, ${point.hamiltonian.rows} bands hold ${correlated.length} correlated orbitals`;
      throw new InputError("lattice", problem, "Make the projectors with a wider energy window");
    });
    const [overlaps, means] = summedMoments(points).map((moment) =>
      this.byShell(this.bands.isFolded ? mean(moment, transpose(moment)) : moment),
    );
    const normalizers = overlaps.map((overlap, shell) => {
      const worst = eigh(overlap).values.find(
        (norm) => !(Math.abs(norm - 1) <= LARGEST_OVERLAP_ERROR),
      );
      if (worst === undefined) return hermitianFunction(overlap, (norm) => norm ** -0.5);
      const problem = `an orbital of shell ${shell} has the norm ${worst.toPrecision(3)}`;
      throw new InputError("lattice", problem, "Write the file with orthonormalised projectors");
    });
    const levels = means.map((value, shell) => asComplex(transformed(normalizers[shell], value)));
    const others = points.reduce((sum, { weight, energies }) => sum + weight * energies.length, 0);
    const bandCount = correlated.length + Number(others.toPrecision(12));
    return { points, normalizers, levels, bandCount };
  }
}
