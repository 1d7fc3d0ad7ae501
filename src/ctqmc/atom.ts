import { eigh } from "../linalg/dense/factorize.js";
import { identity, type Matrix } from "../linalg/dense/matrix.js";
import { adjoint, matmul } from "../linalg/dense/operations.js";
import { operatorMatrix } from "../models/fock.js";
import type { OperatorSum } from "../models/operator-sum.js";
import { blockCount, blockDimensions, blockStates, type Partition } from "./partition.js";

/** The impurity without its bath, diagonalised block by block. Plain data. */
export interface Atom {
  readonly hamiltonian: OperatorSum;
  readonly partition: Partition;
  /** Whether all Monte Carlo arithmetic is complex, because H_loc or Δ(τ) is. */
  readonly isComplex: boolean;
  readonly dimensions: Int32Array;
  /** The lowest energy of each block, above the lowest of all. */
  readonly floors: Float64Array;
  /** The energies above their block's floor, ascending in each block and laid out as its states. */
  readonly excitations: Float64Array;
  /** The lowest eigenvalue of H_loc. */
  readonly groundEnergy: number;
  /** Where each block starts in a block-diagonal matrix, in entries; the last is the total. */
  readonly matrixStarts: Int32Array;
  /** The block-diagonal matrix whose columns are the eigenvectors. */
  readonly eigenvectors: Float64Array;
}

function eigensystem(matrix: Matrix): { values: ArrayLike<number>; vectors: Matrix } {
  if (matrix.rows > 1) return eigh(matrix);
  return { values: [matrix.data[0]], vectors: identity(1, matrix.isComplex) };
}

export function diagonalizeAtom(
  hamiltonian: OperatorSum,
  partition: Partition,
  isComplex: boolean,
): Atom {
  const dimensions = blockDimensions(partition);
  const matrixStarts = new Int32Array(dimensions.length + 1);
  for (const [block, size] of dimensions.entries()) {
    matrixStarts[block + 1] = matrixStarts[block] + size * size;
  }
  const width = isComplex ? 2 : 1;
  const eigenvectors = new Float64Array(width * matrixStarts[dimensions.length]);
  const lowest = new Float64Array(dimensions.length);
  const excitations = new Float64Array(partition.states.length);
  for (let block = 0; block < dimensions.length; block++) {
    const states = blockStates(partition, block);
    const { values, vectors } = eigensystem(operatorMatrix(hamiltonian, states, states, isComplex));
    eigenvectors.set(vectors.data, width * matrixStarts[block]);
    lowest[block] = values[0];
    excitations.set(
      Array.from(values, (value) => value - values[0]),
      partition.starts[block],
    );
  }
  const groundEnergy = lowest.reduce((least, energy) => Math.min(least, energy));
  const floors = lowest.map((energy) => energy - groundEnergy);
  const spectrum = { floors, excitations, groundEnergy, eigenvectors };
  return { hamiltonian, partition, isComplex, dimensions, matrixStarts, ...spectrum };
}

function eigenvectorsOf(atom: Atom, block: number): Matrix {
  const { isComplex, matrixStarts, dimensions } = atom;
  const width = isComplex ? 2 : 1;
  const [start, end] = [width * matrixStarts[block], width * matrixStarts[block + 1]];
  const data = atom.eigenvectors.subarray(start, end);
  return { rows: dimensions[block], columns: dimensions[block], isComplex, data };
}

/** ⟨m| operator |n⟩ for the eigenstates m of block `to` and n of block `from`. */
export function eigenbasisMatrix(
  atom: Atom,
  operator: OperatorSum,
  to: number,
  from: number,
): Matrix {
  const [rows, columns] = [blockStates(atom.partition, to), blockStates(atom.partition, from)];
  const matrix = operatorMatrix(operator, rows, columns, atom.isComplex);
  if (matrix.rows === 1 && matrix.columns === 1) return matrix;
  return matmul(adjoint(eigenvectorsOf(atom, to)), matmul(matrix, eigenvectorsOf(atom, from)));
}

/** The diagonal blocks of an operator in the eigenbasis, laid out by `matrixStarts`. */
export function diagonalBlocks(atom: Atom, operator: OperatorSum): Float64Array {
  const blocks = new Float64Array(atom.eigenvectors.length);
  for (let block = 0; block < blockCount(atom.partition); block++) {
    const { data } = eigenbasisMatrix(atom, operator, block, block);
    blocks.set(data, (atom.isComplex ? 2 : 1) * atom.matrixStarts[block]);
  }
  return blocks;
}
