// The Schrödinger equation of a periodic wire, reduced to the bonds between its cells.

import { range } from "../linalg/arrays.js";
import { type Complex, complex } from "../linalg/complex.js";
import { besideEachOther, block, joinBlocks } from "../linalg/dense/blocks.js";
import { leastSquares, solve, svd } from "../linalg/dense/factorize.js";
import { entry, identity, type Matrix, setEntry, zeros } from "../linalg/dense/matrix.js";
import {
  adjoint,
  linearCombination,
  matmul,
  minus,
  plus,
  submatrix,
  times,
} from "../linalg/dense/operations.js";
import { NumericalError } from "../runtime/errors.js";

/** Singular values of the hopping below this fraction of the largest count as zero. */
const RANK_TOLERANCE = 1e-13;

/**
 * The hopping V = unit · A B† with A and B of full column rank r. The bond from cell n to n + 1
 * has the 2r amplitudes x = B†ψ_n and y = A†ψ_(n+1), and carries the current 2 unit Im(y†x).
 */
export interface Bonds {
  readonly unit: number;
  /** A */
  readonly arrival: Matrix;
  /** B */
  readonly departure: Matrix;
}

/** `before` v = `after` v′ relates the amplitudes v = (x, y) of one bond to those of the next. */
export interface Pencil {
  readonly before: Matrix;
  readonly after: Matrix;
  /** The wave function in the cell between the bonds v and v′. */
  cellState(v: Matrix, next: Matrix): Matrix;
}

export function factorizeHopping(hopping: Matrix): Bonds {
  const size = hopping.rows;
  const all = range(size);
  const isLinked = (row: number, column: number): boolean => {
    const { re, im } = entry(hopping, row, column);
    return re !== 0 || im !== 0;
  };
  // Orbitals without a bond get exact zeros, which keeps the system of a device sparse.
  const rows = all.filter((row) => all.some((column) => isLinked(row, column)));
  const columns = all.filter((column) => rows.some((row) => isLinked(row, column)));
  if (rows.length === 0) throw new RangeError("The hopping of a lead must not vanish");
  const { u, values, vAdjoint } = svd(submatrix(hopping, rows, columns));
  const rank = values.filter((value) => value > RANK_TOLERANCE * values[0]).length;
  const spread = (vectors: Matrix, orbitals: readonly number[]): Matrix => {
    const result = zeros(size, rank, vectors.isComplex);
    for (const [index, orbital] of orbitals.entries()) {
      for (let channel = 0; channel < rank; channel++) {
        const { re, im } = entry(vectors, index, channel);
        const weight = Math.sqrt(values[channel] / values[0]);
        setEntry(result, orbital, channel, complex(weight * re, weight * im));
      }
    }
    return result;
  };
  return {
    unit: values[0],
    arrival: spread(u, rows),
    departure: spread(adjoint(vAdjoint), columns),
  };
}

/** The same wire, with its cells counted the other way. That exchanges x and y. */
export function reversedBonds({ unit, arrival, departure }: Bonds): Bonds {
  return { unit, arrival: departure, departure: arrival };
}

/**
 * From (z − H)ψ = unit (A x + B y′). With i(AA† + BB†)ψ added to both sides, the left one is
 * singular only for states that touch no bond, and those can be left out.
 */
export function bondPencil(cell: Matrix, bonds: Bonds, z: Complex): Pencil {
  const { unit, arrival, departure } = bonds;
  const i = complex(0, 1);
  const rank = arrival.columns;
  const both = besideEachOther(arrival, departure);
  const shifted = linearCombination(z, identity(cell.rows), -1, cell);
  const damped = linearCombination(1 / unit, shifted, i, matmul(both, adjoint(both)));
  let response: Matrix;
  try {
    response = solve(damped, both);
  } catch (error) {
    if (!(error instanceof NumericalError)) throw error;
    response = leastSquares(damped, both);
  }
  const [one, zero] = [identity(rank), zeros(rank, rank)];
  // ψ = response · (x + i y, y′ + i x′), and (y, x′) = (A, B)†ψ.
  const fromBefore = besideEachOther(one, times(i, one));
  const fromAfter = besideEachOther(times(i, one), one);
  const stateBefore = matmul(block(response, 0, 0, cell.rows, rank), fromBefore);
  const stateAfter = matmul(block(response, 0, rank, cell.rows, rank), fromAfter);
  const pickY = joinBlocks([
    [zero, one],
    [zero, zero],
  ]);
  return {
    before: minus(matmul(adjoint(both), stateBefore), pickY),
    after: minus(adjoint(pickY), matmul(adjoint(both), stateAfter)),
    cellState: (v, next) => plus(matmul(stateBefore, v), matmul(stateAfter, next)),
  };
}
