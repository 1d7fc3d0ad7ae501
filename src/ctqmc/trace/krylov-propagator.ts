import type { SparseMatrix } from "../../linalg/sparse/matrix.js";
import { sparseOperatorMatrix } from "../../models/fock.js";
import { type OperatorSum, sum } from "../../models/operator-sum.js";
import { withRoom } from "../buffers.js";
import { blockStates } from "../partition.js";
import { ladderOperator } from "./ladder-matrices.js";
import type { Propagator, Step } from "./trace.js";
import { VectorSlots } from "./vector-slots.js";

/** A longer evolution than this, in units of 1 / the block's width in energy, is split. */
const LONGEST_STEP = 16;
const MAX_KRYLOV_DIMENSION = 32;
const TOLERANCE = 1e-13;

/**
 * States in the Fock basis, evolved by Lanczos exponentials of the sparse H_loc (Läuchli and
 * Werner 2009). The vectors of a slot are evolved together, as one long real vector. This has a
 * Lanczos recursion of its own because the sampling loop must not allocate.
 */
export class KrylovPropagator extends VectorSlots implements Propagator {
  private readonly hamiltonians: (SparseMatrix | undefined)[] = [];
  private readonly ladders = new Map<number, SparseMatrix>();
  private evolved = new Float64Array(0);
  private basis = new Float64Array(0);
  private readonly diagonal = new Float64Array(MAX_KRYLOV_DIMENSION);
  private readonly offDiagonal = new Float64Array(MAX_KRYLOV_DIMENSION);
  private readonly weights = new Float64Array(MAX_KRYLOV_DIMENSION);
  private readonly term = new Float64Array(MAX_KRYLOV_DIMENSION);

  override reserve(slots: number, outerBlock: number): void {
    super.reserve(slots, outerBlock);
    this.evolved = withRoom(this.evolved, this.stride);
    this.basis = withRoom(this.basis, (MAX_KRYLOV_DIMENSION + 1) * this.stride);
  }

  advance(source: number, target: number, step: Step): void {
    const { block, ladder } = step;
    const { modes, targets } = this.atom.partition;
    const transition = 2 * modes * block + ladder;
    let matrix = this.ladders.get(transition);
    if (!matrix) {
      matrix = this.sparseMatrix(ladderOperator(ladder), targets[transition], block);
      this.ladders.set(transition, matrix);
    }
    this.apply(matrix, this.evolve(source, step), 0, this.data, target * this.stride);
    step.squaredNorm = this.squaredNorm(target, this.width * matrix.rows);
  }

  overlap(bra: number, ket: number, step: Step): number {
    return this.dot(bra, step.block, this.evolve(ket, step));
  }

  private sparseMatrix(operator: OperatorSum, to: number, from: number): SparseMatrix {
    const { partition, isComplex } = this.atom;
    const [rows, columns] = [blockStates(partition, to), blockStates(partition, from)];
    return sparseOperatorMatrix(operator, rows, columns, isComplex);
  }

  /** Multiplies each vector of a slot by a sparse matrix. */
  private apply(
    { rows, columns, rowStarts, columnIndices, values, isComplex }: SparseMatrix,
    source: Float64Array,
    sourceStart: number,
    target: Float64Array,
    targetStart: number,
  ): void {
    for (let vector = 0, out = targetStart; vector < this.columns; vector++) {
      const start = sourceStart + vector * this.width * columns;
      for (let row = 0; row < rows; row++) {
        let re = 0;
        let im = 0;
        for (let at = rowStarts[row]; at < rowStarts[row + 1]; at++) {
          if (isComplex) {
            const from = start + 2 * columnIndices[at];
            re += values[2 * at] * source[from] - values[2 * at + 1] * source[from + 1];
            im += values[2 * at] * source[from + 1] + values[2 * at + 1] * source[from];
          } else {
            re += values[at] * source[start + columnIndices[at]];
          }
        }
        target[out++] = re;
        if (isComplex) target[out++] = im;
      }
    }
  }

  private evolve(slot: number, { block, duration }: Step): Float64Array {
    const { atom, evolved } = this;
    const count = this.columns * this.lengths[block];
    for (let at = 0; at < count; at++) evolved[at] = this.data[slot * this.stride + at];
    const span = atom.excitations[atom.partition.starts[block + 1] - 1];
    const steps = Math.ceil((span * duration) / LONGEST_STEP);
    if (steps === 0) return evolved;
    const floor = atom.groundEnergy + atom.floors[block];
    this.hamiltonians[block] ??= this.sparseMatrix(sum(atom.hamiltonian, -floor), block, block);
    for (let step = 0; step < steps; step++) {
      this.lanczosStep(this.hamiltonians[block], count, duration / steps, span);
    }
    return evolved;
  }

  private lanczosStep(matrix: SparseMatrix, count: number, duration: number, span: number): void {
    const { evolved, basis, diagonal, offDiagonal, weights } = this;
    const norm = Math.sqrt(innerProduct(evolved, 0, 0, count));
    if (norm === 0) return;
    for (let at = 0; at < count; at++) basis[at] = evolved[at] / norm;
    let size = 0;
    // Π (duration · b_j / j) bounds the weight of the first vector left out.
    for (let neglected = 1; neglected > TOLERANCE && size < MAX_KRYLOV_DIMENSION; ) {
      const current = size * count;
      const next = current + count;
      this.apply(matrix, basis, current, basis, next);
      diagonal[size] = innerProduct(basis, current, next, count);
      for (let at = 0; at < count; at++) {
        basis[next + at] -= diagonal[size] * basis[current + at];
        if (size > 0) basis[next + at] -= offDiagonal[size - 1] * basis[current - count + at];
      }
      const residual = Math.sqrt(innerProduct(basis, next, next, count));
      for (let at = 0; at < count; at++) basis[next + at] /= residual;
      offDiagonal[size++] = residual;
      neglected *= (duration * residual) / size;
    }
    this.exponentiate(size, duration, span);
    for (let at = 0; at < count; at++) {
      let total = 0;
      for (let vector = 0; vector < size; vector++) {
        total += weights[vector] * basis[vector * count + at];
      }
      evolved[at] = norm * total;
    }
  }

  /** weights = e^{−duration T} e_0, from the series in span − T, whose terms do not cancel. */
  private exponentiate(size: number, duration: number, span: number): void {
    const { diagonal, offDiagonal, weights, term } = this;
    for (let row = 0; row < size; row++) weights[row] = term[row] = 0;
    weights[0] = term[0] = Math.exp(-duration * span);
    for (let order = 1, largest = 1; largest > 1e-16 * weights[0]; order++) {
      largest = 0;
      for (let row = 0, above = 0; row < size; row++) {
        const below = row + 1 < size ? offDiagonal[row] * term[row + 1] : 0;
        const value = ((span - diagonal[row]) * term[row] - above - below) * (duration / order);
        above = offDiagonal[row] * term[row];
        term[row] = value;
        weights[row] += value;
        largest = Math.max(largest, Math.abs(value));
      }
    }
  }
}

function innerProduct(data: Float64Array, first: number, second: number, count: number): number {
  let total = 0;
  for (let at = 0; at < count; at++) total += data[first + at] * data[second + at];
  return total;
}
