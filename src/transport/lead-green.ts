// Green's functions of periodic wires, from their Bloch modes.

import type { Complex } from "../linalg/complex.js";
import { repeated } from "../linalg/dense/blocks.js";
import { inverse } from "../linalg/dense/factorize.js";
import { identity, type Matrix } from "../linalg/dense/matrix.js";
import { adjoint, linearCombination, matmul, minus, product } from "../linalg/dense/operations.js";
import { sparseToDense } from "../linalg/sparse/matrix.js";
import type { Lead } from "./device.js";
import { cellSelfEnergy, leadModes, type Wire } from "./lead-modes.js";

/** The retarded Green's function of the first cell of a semi-infinite wire. */
export function surfaceGreen(wire: Wire, z: number | Complex): Matrix {
  const shifted = linearCombination(z, identity(wire.cell.rows), -1, wire.cell);
  return inverse(minus(shifted, cellSelfEnergy(leadModes(wire, z))));
}

/** Σ(z) = C† g(z) C, on the `sites` of the device that the lead touches. */
export function leadSelfEnergy(
  lead: Lead,
  z: number | Complex,
): { sites: number[]; selfEnergy: Matrix } {
  const { coupling } = lead;
  const sites = [...new Set(coupling.columnIndices)].sort((a, b) => a - b);
  const columnIndices = coupling.columnIndices.map((site) => sites.indexOf(site));
  const contact = sparseToDense({ ...coupling, columns: sites.length, columnIndices });
  return { sites, selfEnergy: product(adjoint(contact), surfaceGreen(lead, z), contact) };
}

/**
 * The block ⟨cell n + distance|G|cell n⟩ of the infinite wire: G₀₀ times a power of the Bloch
 * matrix F = g V (Kolasiński, Mreńca-Kolasińska and Szafran 2016, equations 32 to 34).
 */
export function ribbonGreen(wire: Wire, z: number | Complex, distance: number): Matrix {
  const reversed = { cell: wire.cell, hopping: adjoint(wire.hopping) };
  const [ahead, behind] = distance < 0 ? [reversed, wire] : [wire, reversed];
  const surface = surfaceGreen(ahead, z);
  const local = inverse(minus(inverse(surface), cellSelfEnergy(leadModes(behind, z))));
  if (distance === 0) return local;
  return matmul(repeated(matmul(surface, ahead.hopping), Math.abs(distance), matmul), local);
}
