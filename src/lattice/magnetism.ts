import { combine, mapValues, resolvent, shift } from "../gf/arithmetic.js";
import { totalDensity } from "../gf/density.js";
import { type Gf, valueAt } from "../gf/gf.js";
import { type FrequencyMesh, frequency } from "../gf/mesh.js";
import { range } from "../linalg/arrays.js";
import * as C from "../linalg/complex.js";
import { entry, setEntry } from "../linalg/dense/matrix.js";
import { linearCombination } from "../linalg/dense/operations.js";
import { isDiagonal } from "../linalg/dense/small-matrix.js";
import { InputError } from "../runtime/errors.js";
import type { Cell, HoppingTable } from "./hopping-table.js";
import type { Lattice, LocalFunctions, OneSiteLattice } from "./lattice.js";
import { plusSiteMatrices, zeemanMatrix } from "./sites.js";
import { plainSums, sumsOf } from "./sums/lattice-sums.js";

/** The lattice with −h (n↑ − n↓) added on its correlated orbitals. */
export function inField(lattice: Lattice, field: number): Lattice {
  if (field === 0) return lattice;
  const { name, sites, capacity, bandEdges, bandModel, settings } = lattice;
  const terms = sites.map((site) => zeemanMatrix(site, field));
  return {
    ...{ name, capacity, settings },
    sites: sites.map((site, index) => ({
      ...site,
      levels: linearCombination(1, site.levels, 1, terms[index]),
      spins: site.spins === "alike" ? "split" : site.spins,
    })),
    bandEdges: { min: bandEdges.min - Math.abs(field), max: bandEdges.max + Math.abs(field) },
    bandModel: bandModel && { ...bandModel, field: bandModel.field + field },
    ...plainSums({
      localFunctions: (selfEnergy, mu) =>
        sumsOf(lattice).localFunctions(plusSiteMatrices(selfEnergy, terms), mu),
      filling: (selfEnergy, mu) => sumsOf(lattice).filling(plusSiteMatrices(selfEnergy, terms), mu),
    }),
  };
}

/** The lattice whose sites may order ferromagnetically. */
export function ferromagnet(lattice: Lattice): Lattice {
  return { ...lattice, sites: lattice.sites.map((site) => ({ ...site, spins: "ordered" })) };
}

/**
 * Néel order on a lattice whose orbitals are decoupled and hop only between two sublattices. With
 * W_σ = z + μ − ε − Σ_σ and ζ = √(W↑ W↓), Δ_σ = Δ(ζ) W_σ/ζ in terms of the paramagnet's Δ(W).
 */
export function neelAntiferromagnet(lattice: OneSiteLattice): Lattice {
  const { orbitals, localEnergy } = lattice;
  const sites = ferromagnet(lattice).sites;
  const levelOf = (orbital: number): number => entry(localEnergy, orbital, orbital).re;
  const leastDamping = 1e-12 * (lattice.bandEdges.max - lattice.bandEdges.min);

  function localFunctions<M extends FrequencyMesh>(
    selfEnergy: Gf<M>,
    mu: number,
  ): LocalFunctions<M> {
    const { mesh, blocks } = selfEnergy;
    const roots = (point: number, orbital: number): C.Complex[] =>
      blocks.map((block) => {
        const w = C.subtract(
          frequency(mesh, point),
          entry(valueAt(block, point), orbital, orbital),
        );
        return C.sqrt(C.complex(w.re + mu - levelOf(orbital), Math.max(w.im, leastDamping)));
      });
    const paramagnetic = mapValues(selfEnergy, (value, point) => {
      if (!isDiagonal(value.data, orbitals)) {
        throw new InputError(
          "interaction",
          "mixes the orbitals of an antiferromagnet",
          "Give lattice.hoppings",
        );
      }
      for (const orbital of range(orbitals)) {
        const z = C.add(frequency(mesh, point), C.complex(mu - levelOf(orbital)));
        setEntry(value, orbital, orbital, C.subtract(z, roots(point, orbital).reduce(C.multiply)));
      }
    });
    const hybridization = mapValues(
      lattice.localFunctions(paramagnetic, mu).hybridization,
      (value, point, spin) => {
        for (const orbital of range(orbitals)) {
          const both = roots(point, orbital);
          const ratio = C.divide(both[spin], both[1 - spin]);
          setEntry(value, orbital, orbital, C.multiply(ratio, entry(value, orbital, orbital)));
        }
      },
    );
    const potential = plusSiteMatrices(combine([1, 1], [hybridization, selfEnergy]), [
      sites[0].levels,
    ]);
    return { green: resolvent(shift(potential, -mu)), hybridization };
  }
  const { name, capacity, bandEdges, settings } = lattice;
  return {
    ...{ name, sites, capacity, bandEdges, settings, localFunctions },
    filling: (selfEnergy, mu) => totalDensity(localFunctions(selfEnergy, mu).green),
  };
}

/**
 * The table in the cell of two sublattices: the orbitals of a cell with exp(2πi Q·R) = 1, and then
 * those of its neighbour with −1.
 *
 * @param vector Q in reduced coordinates, each 0 or ½
 */
export function doubledCell(
  { orbitals, matrices }: HoppingTable,
  vector: readonly number[],
): HoppingTable {
  const odd = range(3).filter((axis) => vector[axis] !== 0);
  const [step] = odd;
  const doubled = new Map<string, { cell: Cell; data: Float64Array }>();
  // The new primitive vectors are 2a, and a_i + a or a_i for the others, where a = a_step.
  for (const { cell, data } of matrices) {
    for (const from of [0, 1]) {
      const along = odd.reduce((sum, axis) => sum + (axis === step ? 1 : -1) * cell[axis], from);
      const to = Math.abs(along % 2);
      const [x, y, z] = cell.with(step, (along - to) / 2);
      const target = doubled.get([x, y, z].join()) ?? {
        cell: [x, y, z],
        data: new Float64Array(4 * data.length),
      };
      for (const row of range(orbitals)) {
        const start = 2 * ((from * orbitals + row) * 2 * orbitals + to * orbitals);
        target.data.set(data.subarray(2 * row * orbitals, 2 * (row + 1) * orbitals), start);
      }
      doubled.set([x, y, z].join(), target);
    }
  }
  return { orbitals: 2 * orbitals, matrices: [...doubled.values()] };
}
