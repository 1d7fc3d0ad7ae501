// Absorbing potentials in place of leads: T(E) = 4 Tr[G Γ_R G† Γ_L] for G = (E − H + iΓ)⁻¹
// (Feldman and Zhou 2016). A level of H − iΓ has the width 2Γ, whence the factor 4.

import * as C from "../linalg/complex.js";
import { solve } from "../linalg/dense/factorize.js";
import { entry, identity, type Matrix, zeros } from "../linalg/dense/matrix.js";
import { adjoint, matmul, product, transpose } from "../linalg/dense/operations.js";
import { asComplexSparse, forEachEntry, SparseBuilder } from "../linalg/sparse/builder.js";
import { SparseLu } from "../linalg/sparse/lu.js";
import type { SparseMatrix } from "../linalg/sparse/matrix.js";

export interface AbsorbingSystem {
  /** Real and symmetric. */
  readonly hamiltonian: SparseMatrix;
  /** Γ_L and Γ_R ≥ 0 on each site. */
  readonly absorbers: readonly [Float64Array, Float64Array];
}

export interface Eigenpairs {
  /** By ascending real part. */
  readonly values: readonly C.Complex[];
  readonly vectors: readonly Float64Array[];
}

/** H − iΓ − shift, in complex storage. */
export function dampedMatrix({ hamiltonian, absorbers }: AbsorbingSystem, shift = 0): SparseMatrix {
  const { rows } = hamiltonian;
  const builder = new SparseBuilder(rows, rows);
  forEachEntry(hamiltonian, (row, column, re) => builder.add(row, column, re));
  for (let site = 0; site < rows; site++) {
    builder.add(site, site, -shift, -absorbers[0][site] - absorbers[1][site]);
  }
  return asComplexSparse(builder.build());
}

/** The sites where an absorber matters. */
export function supportOf(absorber: Float64Array): number[] {
  const peak = absorber.reduce((a, b) => Math.max(a, b), 0);
  return [...absorber.keys()].filter((site) => absorber[site] > 1e-14 * peak);
}

/** T from a sparse solve for G, which leaves out no eigenpair. */
export function directTransmission(system: AbsorbingSystem, energy: number): number {
  const [left, right] = system.absorbers;
  const [targets, sources] = [supportOf(left), supportOf(right)];
  const factors = new SparseLu(dampedMatrix(system, energy), { only: [...targets, ...sources] });
  const { data } = factors.solve(identity(sources.length), sources, targets);
  return data.reduce((sum, part, at) => {
    const [row, column] = [Math.floor(at / (2 * sources.length)), (at >> 1) % sources.length];
    return sum + 4 * left[targets[row]] * right[sources[column]] * part ** 2;
  }, 0);
}

/**
 * T(E) from G ≈ U (E − ε)⁻¹ (UᵀU)⁻¹Uᵀ. The whole of UᵀU is inverted, since the vectors of nearly
 * equal eigenvalues are not orthogonal.
 */
export function spectralTransmission(
  { absorbers }: AbsorbingSystem,
  { values, vectors }: Eigenpairs,
): (energy: number) => number {
  const sites = absorbers[0].length;
  const rows = zeros(vectors.length, sites, true);
  for (const [index, vector] of vectors.entries()) rows.data.set(vector, 2 * index * sites);
  const duals = solve(matmul(rows, transpose(rows)), rows);
  const overlaps = (a: Matrix, absorber: Float64Array): Matrix =>
    product(
      { ...a, data: a.data.map((part, at) => part * absorber[(at >> 1) % sites]) },
      adjoint(a),
    );
  const [left, right] = [overlaps(rows, absorbers[0]), overlaps(duals, absorbers[1])];
  return (energy) => {
    const poles = values.map((value) =>
      C.divide(C.complex(1), C.subtract(C.complex(energy), value)),
    );
    let total = 0;
    for (const [k, pole] of poles.entries()) {
      for (const [l, other] of poles.entries()) {
        const weight = C.multiply(entry(left, k, l), entry(right, k, l));
        total += 4 * C.multiply(C.multiply(pole, C.conjugate(other)), weight).re;
      }
    }
    return total;
  };
}
