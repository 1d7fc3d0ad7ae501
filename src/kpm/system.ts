import { entryCount, type Sample, sampleHamiltonian, siteCount } from "../lattice/sample/sample.js";
import type { Bounds } from "../linalg/arrays.js";
import { boundsOfDiscs, gershgorinDiscs } from "../linalg/sparse/gershgorin.js";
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

/** Gershgorin's discs of the infinite lattice, which hold those of every sample. */
function sampleBounds({ cell: { table }, disorder = 0 }: Sample): Bounds {
  const { orbitals, matrices } = table;
  const centres = new Float64Array(orbitals);
  const radii = new Float64Array(orbitals).fill(disorder / 2);
  for (const { cell, data } of matrices) {
    for (let at = 0; at < orbitals ** 2; at++) {
      const row = Math.floor(at / orbitals);
      const isOnSite = at === row * (orbitals + 1) && cell.every((count) => count === 0);
      if (isOnSite) centres[row] = data[2 * at];
      else radii[row] += Math.hypot(data[2 * at], data[2 * at + 1]);
    }
  }
  return boundsOfDiscs(centres, radii);
}

/** An interval that is certain to hold the spectrum, and takes no product to find. */
export function outerBounds(system: System): Bounds {
  if (isSample(system)) return sampleBounds(system);
  if (!("spins" in system)) return boundsOfDiscs(...gershgorinDiscs(system));
  const sum = system.terms.reduce((sum, { coefficient: c }) => sum + Math.hypot(c.re, c.im), 0);
  return { min: -sum, max: sum };
}
