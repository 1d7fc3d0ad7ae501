// Spectral quantities from full diagonalisation, as references for the Chebyshev methods.
import type { Operator } from "../../src/kpm/block-space.js";
import * as C from "../../src/linalg/complex.js";
import { eigh } from "../../src/linalg/dense/factorize.js";
import { entry, type Matrix } from "../../src/linalg/dense/matrix.js";
import { adjoint, matmul } from "../../src/linalg/dense/operations.js";
import { SparseBuilder } from "../../src/linalg/sparse/builder.js";
import { sparseToDense } from "../../src/linalg/sparse/matrix.js";
import { parityOf } from "../../src/models/pauli-sum.js";

/** The matrix of an operator, or for spins its block on the given states. */
export function denseOf(operator: Operator, subset?: readonly number[]): Matrix {
  if (!("spins" in operator)) return sparseToDense(operator);
  const states = subset ?? Array.from({ length: 2 ** operator.spins }, (_, state) => state);
  const indices = new Map(states.map((state, index) => [state, index]));
  const builder = new SparseBuilder(states.length, states.length);
  for (const [row, state] of states.entries()) {
    for (const { flip, sign, coefficient } of operator.terms) {
      const { re, im } = C.scale(coefficient, parityOf(state & sign));
      const column = indices.get(state ^ flip);
      if (column !== undefined) builder.add(row, column, re, im);
    }
  }
  return sparseToDense(builder.build());
}

export interface Eigenbasis {
  readonly levels: Float64Array;
  /** ⟨m|A|n⟩ */
  elements(operator: Operator): (m: number, n: number) => C.Complex;
}

export function eigenbasis(hamiltonian: Operator, subset?: readonly number[]): Eigenbasis {
  const { values, vectors } = eigh(denseOf(hamiltonian, subset));
  return {
    levels: values,
    elements(operator) {
      const matrix = matmul(adjoint(vectors), matmul(denseOf(operator, subset), vectors));
      return (m, n) => entry(matrix, m, n);
    },
  };
}

/** Σ f(m, n) over all pairs of levels. */
export function sumOverPairs({ levels }: Eigenbasis, f: (m: number, n: number) => number): number {
  let sum = 0;
  for (let m = 0; m < levels.length; m++) {
    for (let n = 0; n < levels.length; n++) sum += f(m, n);
  }
  return sum;
}

export function largestDifference(a: ArrayLike<number>, b: ArrayLike<number>): number {
  const differences = Array.from(a, (value, index) => Math.abs(value - b[index]));
  return differences.reduce((max, difference) => Math.max(max, difference));
}

/** The largest deviation from the exact values, in standard errors. */
export function largestScore(
  { values, errors }: { values: ArrayLike<number>; errors?: ArrayLike<number> },
  exact: ArrayLike<number>,
): number {
  return Math.max(
    ...Array.from(values, (value, at) => Math.abs(value - exact[at]) / (errors?.[at] ?? 0)),
  );
}
