import { range } from "../../linalg/arrays.js";
import * as C from "../../linalg/complex.js";
import { eigh } from "../../linalg/dense/factorize.js";
import { diagonalMatrix, entry, type Matrix, setEntry, zeros } from "../../linalg/dense/matrix.js";
import { adjoint, linearCombination, matmul, submatrix } from "../../linalg/dense/operations.js";
import { identityOn, matrixElement } from "../measure.js";
import type { TreeOperator } from "../operators/tree-operator.js";
import { conjugateState, normalize, type TreeState } from "../tree-state.js";

export interface RitzSpectrum {
  readonly energies: Float64Array;
  /** ⟨level|state⟩ for each of the given states, normalised: levels × states. */
  readonly amplitudes: Matrix;
}

/** Combinations of the normalised states with less weight than this are left out. */
const DEPENDENCE = 1e-11;

/**
 * The levels of a Hamiltonian within the span of some states. If it is real, their conjugates are
 * added, at half the price.
 */
export function ritzSpectrum(
  hamiltonian: TreeOperator,
  states: readonly TreeState[],
): RitzSpectrum {
  const basis = states.map(normalize);
  const conjugates = [...basis.keys()];
  for (const [index, state] of basis.slice().entries()) {
    if (hamiltonian.isComplex || !state.tensors.some((tensor) => tensor.isComplex)) continue;
    conjugates[index] = basis.push(conjugateState(state)) - 1;
    conjugates.push(index);
  }
  const project = (operator: TreeOperator): Matrix => {
    const matrix = zeros(basis.length, basis.length, true);
    const known = new Set<number>();
    const set = (row: number, column: number, value: C.Complex): void => {
      setEntry(matrix, column, row, C.conjugate(value));
      setEntry(matrix, row, column, value);
      known.add(row * basis.length + column).add(column * basis.length + row);
    };
    for (const [row, bra] of basis.entries()) {
      for (const [column, ket] of basis.entries()) {
        if (known.has(row * basis.length + column)) continue;
        const value = matrixElement(bra, operator, ket);
        set(row, column, value);
        if (!hamiltonian.isComplex) set(conjugates[row], conjugates[column], C.conjugate(value));
      }
    }
    return matrix;
  };
  return ritzLevels(project(identityOn(hamiltonian.network)), project(hamiltonian), states.length);
}

/**
 * The same from ⟨a|b⟩ and ⟨a|H|b⟩ of normalised states.
 * @param count of the first states, whose amplitudes are wanted
 */
export function ritzLevels(overlaps: Matrix, projected: Matrix, count: number): RitzSpectrum {
  const { values, vectors } = eigh(overlaps);
  const all = range(overlaps.rows);
  const kept = all.filter((index) => values[index] > DEPENDENCE);
  const scales = diagonalMatrix(kept.map((index) => values[index] ** -0.5));
  const orthonormal = matmul(submatrix(vectors, all, kept), scales);

  const reduced = matmul(adjoint(orthonormal), matmul(projected, orthonormal));
  // Small overlaps magnify the rounding errors that spoil its symmetry.
  const levels = eigh(linearCombination(0.5, reduced, 0.5, adjoint(reduced)));
  const given = submatrix(overlaps, all, range(count));
  return {
    energies: levels.values,
    amplitudes: matmul(adjoint(matmul(orthonormal, levels.vectors)), given),
  };
}

/** ⟨a| f(H) |b⟩ for the states with which the list behind the spectrum began, given their norms. */
export function ritzFunction(
  { energies, amplitudes }: RitzSpectrum,
  norms: readonly number[],
  f: (energy: number) => C.Complex,
): (a: number, b: number) => C.Complex {
  const values = Array.from(energies, f);
  return (a, b) => {
    const terms = values.map((value, level) =>
      C.multiply(
        value,
        C.multiply(C.conjugate(entry(amplitudes, level, a)), entry(amplitudes, level, b)),
      ),
    );
    return C.scale(terms.reduce(C.add), norms[a] * norms[b]);
  };
}
