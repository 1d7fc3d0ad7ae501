import { range } from "../linalg/arrays.js";
import { diagonalMatrix } from "../linalg/dense/matrix.js";
import { isDiagonal } from "../linalg/dense/small-matrix.js";
import { InputError } from "../runtime/errors.js";
import { checkOrbitals, correlatedLattice } from "./embedding.js";
import type { OneSiteLattice } from "./lattice.js";
import { chebyshevMoments, MOMENTS, orbitalwiseHybridization } from "./sums/density-of-states.js";

/** The densities of states of decoupled orbitals, linear between ascending energies. */
export interface DosTable {
  readonly energies: readonly number[];
  /** Indexed [orbital][energy], in any normalisation. */
  readonly densities: readonly (readonly number[])[];
}

/** Relative to the largest value, a smaller negative ρ or difference between columns is rounding. */
export const ROUNDING = 1e-6;

/** The share of the states between each two of the ascending edges, which enclose them all. */
function binned(
  energies: readonly number[],
  density: readonly number[],
  edges: readonly number[],
): Float64Array {
  let [row, below] = [0, 0];
  const counts = edges.map((edge) => {
    for (; row + 1 < energies.length && energies[row + 1] <= edge; row++) {
      below += ((energies[row + 1] - energies[row]) * (density[row] + density[row + 1])) / 2;
    }
    const x = edge - energies[row];
    if (x < 0 || row + 1 === energies.length) return below;
    const slope = (density[row + 1] - density[row]) / (energies[row + 1] - energies[row]);
    return below + x * (density[row] + (slope * x) / 2);
  });
  return Float64Array.from(counts.slice(1), (count, bin) => (count - counts[bin]) / below);
}

/** The lattice of orbitals with these densities of states, each normalised to one state per spin. */
export function dosLattice({ energies, densities }: DosTable): OneSiteLattice {
  const orbitals = densities.length;
  checkOrbitals(orbitals, "lattice.dos");
  const filled = range(energies.length).filter((row) =>
    densities.some((density) => density[row] > 0),
  );
  const min = energies[Math.max(0, filled[0] - 1)];
  const max = energies[Math.min(energies.length - 1, filled[filled.length - 1] + 1)];
  const [centre, radius] = [(max + min) / 2, 0.505 * (max - min)];
  const edges = range(MOMENTS + 1).map(
    (edge) => centre - radius * Math.cos((Math.PI * edge) / MOMENTS),
  );
  const series = densities.map((density) => chebyshevMoments(binned(energies, density, edges)));
  const parts = series.map((moments, row) => ({
    moments,
    pattern: [{ row, column: row, re: 1, im: 0 }],
  }));
  const representatives = series.map((own) =>
    series.findIndex((other) => own.every((moment, n) => Math.abs(moment - other[n]) <= ROUNDING)),
  );
  const particleHole = series.every((own) =>
    own.every((moment, n) => n % 2 === 0 || Math.abs(moment) <= ROUNDING),
  );
  const levels = representatives.map(
    (first) => centre + (particleHole ? 0 : radius * series[first][1]),
  );
  const dos = {
    orbitals,
    centre,
    radius,
    parts: parts.map((part, at) => ({ ...part, moments: series[representatives[at]] })),
  };
  const description = {
    name: "dos",
    orbitals,
    localEnergy: diagonalMatrix(levels),
    bandEdges: { min, max },
    symmetry: { representatives, diagonal: true, real: true, particleHole },
    settings: {},
  };
  return correlatedLattice(description, (argument) => {
    if (isDiagonal(argument, orbitals)) return orbitalwiseHybridization(dos, argument);
    const problem = "the self-energy mixes the orbitals, which a density of states cannot describe";
    throw new InputError("lattice.dos", problem, "Give the hoppings, or another interaction");
  });
}
