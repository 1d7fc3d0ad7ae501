import type { Matrix } from "../linalg/matrix.js";
import type { SparseMatrix } from "../linalg/sparse.js";
import { forEachEntry, SparseBuilder } from "../linalg/sparse-builder.js";
import type { Random } from "../runtime/random.js";

/** The most orbitals in one lead cell. Its modes cost the cube of that number. */
export const MAX_LEAD_ORBITALS = 3000;

/** A semi-infinite periodic wire. Its cells n = 1, 2, … are counted away from the device. */
export interface Lead {
  /** The Hermitian Hamiltonian of one cell. */
  readonly cell: Matrix;
  /** ⟨cell n + 1|H|cell n⟩. It may be singular. */
  readonly hopping: Matrix;
  /** ⟨first cell|H|device⟩ */
  readonly coupling: SparseMatrix;
}

/** A finite Hermitian Hamiltonian with leads. Plain data. */
export interface Device {
  readonly hamiltonian: SparseMatrix;
  readonly leads: readonly Lead[];
  /** x, y and z of each site, where they are known. */
  readonly positions?: Float64Array;
}

/** The device with these energies added to its sites. */
export function withSiteEnergies(device: Device, energies: ArrayLike<number>): Device {
  const { rows } = device.hamiltonian;
  const builder = new SparseBuilder(rows, rows);
  forEachEntry(device.hamiltonian, (row, column, re, im) => builder.add(row, column, re, im));
  for (let site = 0; site < rows; site++) builder.add(site, site, energies[site]);
  return { ...device, hamiltonian: builder.build() };
}

/** Independent values, uniform on [−W/2, W/2]. */
export function uniformDisorder(count: number, width: number, random: Random): Float64Array {
  return Float64Array.from({ length: count }, () => width * (random.uniform() - 0.5));
}
