import { range } from "../linalg/arrays.js";
import { addToDiagonal } from "../linalg/dense/small-matrix.js";
import type { LocalSymmetry } from "./sites.js";
import { type KGrid, summedHybridization } from "./sums/k-grid.js";

/** Differences below this fraction of the half bandwidth are the rounding of a printed file. */
const TOLERANCE = 1e-5;

/** Energies at which local functions are compared, in half bandwidths from the mean level. */
const PROBES = [
  [0.37, 0.45],
  [-0.61, 0.5],
];

/** Finds the symmetry of local functions by comparing them at a few complex energies. */
export function findLocalSymmetry(
  grid: KGrid,
  onSite: Float64Array,
  halfBandwidth: number,
): LocalSymmetry {
  const size = grid.orbitals;
  const orbitals = range(size);
  const diagonalAt = (orbital: number): number => 2 * orbital * (size + 1);
  const centre = orbitals.reduce((sum, orbital) => sum + onSite[diagonalAt(orbital)], 0) / size;
  const isSmall = (value: number): boolean => Math.abs(value) <= TOLERANCE * halfBandwidth;

  /** Δ at the probes, with a Σ that is equal for the orbitals of a class and otherwise generic. */
  const probe = (classes: readonly number[], sign = 1): Float64Array[] =>
    PROBES.map(([re, im]) => {
      const argument = new Float64Array(2 * size * size);
      addToDiagonal(argument, size, centre + sign * re * halfBandwidth, im * halfBandwidth);
      for (const orbital of orbitals) {
        argument[diagonalAt(orbital)] += 0.3 * sign * halfBandwidth * Math.sin(classes[orbital]);
      }
      return summedHybridization(grid, argument);
    });

  const generic = probe(orbitals);
  const diagonal = [onSite, ...generic].every((matrix) =>
    matrix.every((value, at) => (at >> 1) % (size + 1) === 0 || isSmall(value)),
  );

  // Split the classes until a Σ that tells them apart splits them no further.
  let representatives = diagonal ? orbitals.map(() => 0) : orbitals;
  for (let classes = 0; diagonal && classes < new Set(representatives).size; ) {
    const known = representatives;
    const samples = [onSite, ...probe(known)];
    const areEquivalent = (a: number, b: number): boolean =>
      known[a] === known[b] &&
      samples.every((matrix) =>
        [0, 1].every((part) =>
          isSmall(matrix[diagonalAt(a) + part] - matrix[diagonalAt(b) + part]),
        ),
      );
    classes = new Set(known).size;
    representatives = orbitals.map((a) => orbitals.findIndex((b) => areEquivalent(a, b)));
  }

  const mirrored = probe(orbitals, -1);
  const particleHole =
    diagonal &&
    orbitals.every((orbital) => isSmall(onSite[diagonalAt(orbital)] - centre)) &&
    generic.every((matrix, index) =>
      matrix.every((value, at) => isSmall(value + (-1) ** at * mirrored[index][at])),
    );
  return { representatives, diagonal, real: grid.timeReversal, particleHole };
}
