// One dense step of the multifrontal LU: [A B; C D] → D − C A⁻¹B.

import { copyIn, copyOut, withBackend } from "../backends/staging.js";
import { block } from "../dense/blocks.js";
import { lu } from "../dense/factorize.js";
import type { Matrix } from "../dense/matrix.js";
import { asComplex, largestPart, matmul, submatrix } from "../dense/operations.js";

/** The largest entry of A⁻¹B that is accepted. It bounds the growth of rounding errors. */
const GROWTH_LIMIT = 200;

export type DenseLu = ReturnType<typeof lu>;

/** A dense matrix over some of the unknowns. */
export interface Front {
  readonly unknowns: readonly number[];
  readonly matrix: Matrix;
}

/** What is kept of an elimination in order to solve with it. */
export interface Elimination {
  readonly eliminated: readonly number[];
  readonly remaining: readonly number[];
  /** Of A. */
  readonly pivotBlock: DenseLu;
  /** A⁻¹B */
  readonly upper: Matrix;
  /** C */
  readonly lower: Matrix;
}

/** Lets a real operator act on complex columns as on twice as many real ones. */
function onColumns(isComplex: boolean, b: Matrix, act: (b: Matrix) => Matrix): Matrix {
  if (isComplex) return act(asComplex(b));
  if (!b.isComplex) return act(b);
  const result = act({ ...b, columns: 2 * b.columns, isComplex: false });
  return { ...result, columns: b.columns, isComplex: true };
}

export function multiplyColumns(a: Matrix, b: Matrix): Matrix {
  return onColumns(a.isComplex, b, (columns) => matmul(a, columns));
}

export function solveWith({ factors, pivots }: DenseLu, b: Matrix): Matrix {
  if (b.rows === 0 || b.columns === 0) return b;
  return onColumns(factors.isComplex, b, (right) =>
    withBackend((backend) => {
      const { workspace } = backend;
      const [factorsAt, x] = [copyIn(workspace, factors), copyIn(workspace, right)];
      const pivotsAt = workspace.allocate(pivots.length);
      workspace.integers.set(pivots, 2 * pivotsAt);
      backend.luSolve(right.isComplex, right.rows, right.columns, factorsAt, pivotsAt, x);
      return copyOut(workspace, x, right.rows, right.columns, right.isComplex);
    }),
  );
}

/** An LU whose vanishing pivots are raised to the level of rounding errors. */
function regularLu(a: Matrix, scale: number): DenseLu {
  if (a.rows === 0) return { factors: a, pivots: new Int32Array(0) };
  const result = lu(a);
  const { data } = result.factors;
  const floor = Number.EPSILON * scale;
  for (let index = 0; index < a.rows; index++) {
    const at = index * (a.rows + 1) * (a.isComplex ? 2 : 1);
    if (Math.abs(data[at]) + (a.isComplex ? Math.abs(data[at + 1]) : 0) < floor) data[at] = floor;
  }
  return result;
}

/**
 * The rows that carry the large part of A⁻¹B, which stems from near null vectors of A: one row
 * for each, by elimination with complete pivoting. Destroys its argument.
 */
function unstableRows(upper: Matrix): Set<number> {
  const { rows, columns, data } = asComplex(upper);
  const chosen = new Set<number>();
  const threshold = Math.max(GROWTH_LIMIT / 4, 1e-12 * largestPart(upper));
  while (chosen.size < rows) {
    let largest = 0;
    for (let at = 1; at < data.length; at++) {
      if (Math.abs(data[at]) > Math.abs(data[largest])) largest = at;
    }
    if (!(Math.abs(data[largest]) > threshold)) break;
    const row = Math.floor(largest / (2 * columns));
    const column = 2 * ((largest >> 1) % columns);
    chosen.add(row);
    const pivot = data.slice(2 * row * columns, 2 * (row + 1) * columns);
    const squared = pivot[column] ** 2 + pivot[column + 1] ** 2;
    for (let start = 0; start < data.length; start += 2 * columns) {
      const [headRe, headIm] = [data[start + column], data[start + column + 1]];
      const re = (headRe * pivot[column] + headIm * pivot[column + 1]) / squared;
      const im = (headIm * pivot[column] - headRe * pivot[column + 1]) / squared;
      for (let at = 0; at < pivot.length; at += 2) {
        data[start + at] -= re * pivot[at] - im * pivot[at + 1];
        data[start + at + 1] -= re * pivot[at + 1] + im * pivot[at];
      }
    }
  }
  // After an overflow nothing can be told apart.
  return chosen.size > 0 ? chosen : new Set(Array(rows).keys());
}

/** Moves the given ones of the first `count` unknowns behind the others of them. */
function postponed(front: Front, count: number, rows: Set<number>): Front {
  const all = [...front.unknowns.keys()];
  const kept = all.slice(0, count).filter((index) => !rows.has(index));
  const order = [...kept, ...rows, ...all.slice(count)];
  const unknowns = order.map((index) => front.unknowns[index]);
  return { unknowns, matrix: submatrix(front.matrix, order, order) };
}

/**
 * Eliminates those of the first `count` unknowns for which that is stable. The others stay at
 * the head of the Schur complement, for the next front to try.
 * @param scale the size of a typical entry of the whole matrix
 */
export function eliminate(
  front: Front,
  count: number,
  scale: number,
): { elimination: Elimination; complement: Front } {
  const { unknowns, matrix } = front;
  const rest = unknowns.length - count;
  const pivotBlock = regularLu(block(matrix, 0, 0, count, count), scale);
  const upper = solveWith(pivotBlock, block(matrix, 0, count, count, rest));
  if (!(largestPart(upper) <= GROWTH_LIMIT)) {
    const rows = unstableRows(upper);
    return eliminate(postponed(front, count, rows), count - rows.size, scale);
  }
  const lower = block(matrix, count, 0, rest, count);
  const complement = matmul(lower, upper);
  const width = matrix.isComplex ? 2 : 1;
  const [from, to] = [matrix.data, complement.data];
  for (let row = 0, at = 0; row < rest; row++) {
    let source = ((count + row) * matrix.columns + count) * width;
    for (const end = at + rest * width; at < end; at++) to[at] = from[source++] - to[at];
  }
  const [eliminated, remaining] = [unknowns.slice(0, count), unknowns.slice(count)];
  return {
    elimination: { eliminated, remaining, pivotBlock, upper, lower },
    complement: { unknowns: remaining, matrix: complement },
  };
}
