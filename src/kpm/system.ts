import { entryCount, type Sample, sampleHamiltonian, siteCount } from "../lattice/sample/sample.js";
import { forEachEntry } from "../linalg/sparse/builder.js";
import type { SparseMatrix } from "../linalg/sparse/matrix.js";
import { dimensionOf, type Operator } from "./block-space.js";

/** A Hermitian operator, or a sample, which gives one for each realisation of its disorder. */
export type System = Operator | Sample;

export function isSample(system: System): system is Sample {
  return "cell" in system;
}

export function hamiltonianOf(system: System): Operator {
  return isSample(system) ? sampleHamiltonian(system) : system;
}

export function systemDimension(system: System): number {
  return isSample(system) ? siteCount(system) : dimensionOf(system);
}

/** The stored matrix elements. */
export function storedEntries(system: System): number {
  if (isSample(system)) return entryCount(system);
  return "spins" in system ? 0 : system.columnIndices.length;
}

/** The multiplications in one product with a vector. */
export function productCost(system: System): number {
  const entries = "spins" in system ? system.terms.length * 2 ** system.spins : 0;
  return entries + storedEntries(system) + 4 * systemDimension(system);
}

export interface Bounds {
  readonly min: number;
  readonly max: number;
}

function gershgorinBounds(matrix: SparseMatrix): Bounds {
  const [centres, radii] = [new Float64Array(matrix.rows), new Float64Array(matrix.rows)];
  forEachEntry(matrix, (row, column, re, im) => {
    if (row === column) centres[row] += re;
    else radii[row] += Math.sqrt(re * re + im * im);
  });
  return {
    min: centres.reduce((min, centre, row) => Math.min(min, centre - radii[row]), Infinity),
    max: centres.reduce((max, centre, row) => Math.max(max, centre + radii[row]), -Infinity),
  };
}

/** Gershgorin's discs of the infinite lattice, which hold those of every sample. */
function sampleBounds({ cell: { table }, disorder = 0 }: Sample): Bounds {
  const { orbitals, matrices } = table;
  const [centres, radii] = [new Array(orbitals).fill(0), new Array(orbitals).fill(disorder / 2)];
  for (const { cell, data } of matrices) {
    for (let at = 0; at < orbitals ** 2; at++) {
      const row = Math.floor(at / orbitals);
      const isOnSite = at === row * (orbitals + 1) && cell.every((count) => count === 0);
      if (isOnSite) centres[row] = data[2 * at];
      else radii[row] += Math.hypot(data[2 * at], data[2 * at + 1]);
    }
  }
  return {
    min: Math.min(...centres.map((centre, row) => centre - radii[row])),
    max: Math.max(...centres.map((centre, row) => centre + radii[row])),
  };
}

/** An interval that is certain to hold the spectrum, and takes no product to find. */
export function outerBounds(system: System): Bounds {
  if (isSample(system)) return sampleBounds(system);
  if (!("spins" in system)) return gershgorinBounds(system);
  const sum = system.terms.reduce((sum, { coefficient: c }) => sum + Math.hypot(c.re, c.im), 0);
  return { min: -sum, max: sum };
}
