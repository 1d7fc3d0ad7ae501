import { NumericalError } from "../../runtime/errors.js";
import { largestModulus } from "../arrays.js";
import type { Backend } from "../backends/backend.js";
import { allocateElements, copyIn, copyOut, withBackend } from "../backends/staging.js";
import { type Complex, complex, multiply, toComplex } from "../complex.js";
import { entry, identity, type Matrix, setEntry, zeros } from "./matrix.js";
import { adjoint, matmul, shapeMismatch } from "./operations.js";

/** Largest |a − a†| that `eigh` takes for rounding noise, relative to the largest entry. */
const HERMITICITY_TOLERANCE = 1e-8;

export function requireSquare(a: Matrix, operation: string): void {
  if (a.rows === a.columns) return;
  throw new RangeError(`${operation} needs a square matrix, not ${a.rows} × ${a.columns}`);
}

export function requireFinite(a: Matrix, description: string): void {
  for (const value of a.data) {
    if (!Number.isFinite(value)) throw new NumericalError(`${description} holds NaN or infinity.`);
  }
}

/** a = u diag(values) vAdjoint, with min(rows, columns) descending values. */
export function svd(a: Matrix): { u: Matrix; values: Float64Array; vAdjoint: Matrix } {
  const { rows, columns, isComplex } = a;
  const size = Math.min(rows, columns);
  return withBackend((backend) => {
    const { workspace } = backend;
    const u = allocateElements(workspace, rows * size, isComplex);
    const values = workspace.allocate(size);
    const vAdjoint = allocateElements(workspace, size * columns, isComplex);
    backend.svd(isComplex, rows, columns, copyIn(workspace, a), u, values, vAdjoint);
    return {
      u: copyOut(workspace, u, rows, size, isComplex),
      values: workspace.doubles.slice(values, values + size),
      vAdjoint: copyOut(workspace, vAdjoint, size, columns, isComplex),
    };
  });
}

function requireHermitian({ rows: size, isComplex, data }: Matrix): void {
  const width = isComplex ? 2 : 1;
  const largest = largestModulus(data);
  let defect = 0;
  for (let row = 0; row < size; row++) {
    for (let column = 0; column <= row; column++) {
      const lower = (row * size + column) * width;
      const upper = (column * size + row) * width;
      defect = Math.max(defect, Math.abs(data[lower] - data[upper]));
      if (isComplex) defect = Math.max(defect, Math.abs(data[lower + 1] + data[upper + 1]));
    }
  }
  // The floor admits a matrix that is zero but for the rounding of terms of order one.
  if (defect > Math.max(HERMITICITY_TOLERANCE * largest, 1e-13)) {
    throw new NumericalError(
      `eigh needs a Hermitian matrix, but this one differs from its adjoint by ${defect}.`,
    );
  }
}

/** Ascending eigenvalues of a Hermitian matrix, and its eigenvectors as columns. */
export function eigh(a: Matrix): { values: Float64Array; vectors: Matrix } {
  requireSquare(a, "eigh");
  requireHermitian(a);
  const { rows: size, isComplex } = a;
  return withBackend((backend) => {
    const { workspace } = backend;
    const values = workspace.allocate(size);
    const vectors = allocateElements(workspace, size * size, isComplex);
    backend.eigh(isComplex, size, copyIn(workspace, a), values, vectors);
    return {
      values: workspace.doubles.slice(values, values + size),
      vectors: copyOut(workspace, vectors, size, size, isComplex),
    };
  });
}

function stageLu(
  backend: Backend,
  a: Matrix,
  isComplex: boolean,
): { factors: number; pivots: number } {
  requireSquare(a, "The LU decomposition");
  const factors = copyIn(backend.workspace, a, isComplex);
  const pivots = backend.workspace.allocate(a.rows);
  backend.lu(isComplex, a.rows, factors, pivots);
  return { factors, pivots };
}

/**
 * P a = L U. `factors` holds U on and above the diagonal, and L, whose diagonal is 1, below.
 * Step i exchanged rows i and `pivots[i]`.
 */
export function lu(a: Matrix): { factors: Matrix; pivots: Int32Array } {
  return withBackend((backend) => {
    const { factors, pivots } = stageLu(backend, a, a.isComplex);
    return {
      factors: copyOut(backend.workspace, factors, a.rows, a.rows, a.isComplex),
      pivots: backend.workspace.integers.slice(2 * pivots, 2 * pivots + a.rows),
    };
  });
}

function magnitudeAt(data: Float64Array, start: number, isComplex: boolean, index: number): number {
  if (!isComplex) return Math.abs(data[start + index]);
  return Math.abs(data[start + 2 * index]) + Math.abs(data[start + 2 * index + 1]);
}

/** The smallest ratio of a pivot to the terms that cancelled in it. */
function smallestRelativePivot(
  data: Float64Array,
  factors: number,
  size: number,
  isComplex: boolean,
): number {
  let smallest = 1;
  for (let index = 0; index < size; index++) {
    let cancelled = 0;
    for (let step = 0; step < index; step++) {
      cancelled +=
        magnitudeAt(data, factors, isComplex, index * size + step) *
        magnitudeAt(data, factors, isComplex, step * size + index);
    }
    const pivot = magnitudeAt(data, factors, isComplex, index * (size + 1));
    smallest = Math.min(smallest, pivot === 0 ? 0 : pivot / cancelled);
  }
  return smallest;
}

/**
 * Whether rounding the entries of a could make it singular. Unlike the usual condition number,
 * neither measure used here objects to badly scaled rows or columns.
 */
function isSingular(
  backend: Backend,
  a: Matrix,
  isComplex: boolean,
  factors: number,
  pivots: number,
): boolean {
  const { workspace } = backend;
  const size = a.rows;
  const pivot = smallestRelativePivot(workspace.doubles, factors, size, isComplex);
  if (pivot > 1e-6) return false;
  if (pivot < 2 * Number.EPSILON) return true;
  // The relative change of det a is at most Σ |aᵢⱼ| |a⁻¹ⱼᵢ| times that of the entries.
  const inverted = copyIn(workspace, identity(size, isComplex));
  backend.luSolve(isComplex, size, size, factors, pivots, inverted);
  let sensitivity = 0;
  for (let row = 0; row < size; row++) {
    for (let column = 0; column < size; column++) {
      sensitivity +=
        magnitudeAt(a.data, 0, a.isComplex, row * size + column) *
        magnitudeAt(workspace.doubles, inverted, isComplex, column * size + row);
    }
  }
  return !(sensitivity * Number.EPSILON < 0.1);
}

/** The x with a x = b, for a square a. */
export function solve(a: Matrix, b: Matrix): Matrix {
  if (a.rows !== b.rows) throw shapeMismatch("solve", a, b);
  requireFinite(b, "The right-hand side of a linear system");
  const size = a.rows;
  const isComplex = a.isComplex || b.isComplex;
  return withBackend((backend) => {
    const { workspace } = backend;
    const { factors, pivots } = stageLu(backend, a, isComplex);
    if (isSingular(backend, a, isComplex, factors, pivots)) {
      throw new NumericalError(`A ${size} × ${size} matrix is singular to working precision.`);
    }
    const x = copyIn(workspace, b, isComplex);
    backend.luSolve(isComplex, size, b.columns, factors, pivots, x);
    const solution = copyOut(workspace, x, size, b.columns, isComplex);
    requireFinite(solution, "The solution of a linear system");
    return solution;
  });
}

export function inverse(a: Matrix): Matrix {
  return solve(a, identity(a.rows, a.isComplex));
}

/** diag(factors) a */
function scaleRows(factors: readonly Complex[], a: Matrix): Matrix {
  const result = zeros(a.rows, a.columns, a.isComplex || factors.some(({ im }) => im !== 0));
  for (const [row, factor] of factors.entries()) {
    for (let column = 0; column < a.columns; column++) {
      setEntry(result, row, column, multiply(factor, entry(a, row, column)));
    }
  }
  return result;
}

/**
 * The x of least norm that minimises |a x − b|. Singular values of a below `relativeCutoff` times
 * the largest count as zero.
 */
export function leastSquares(a: Matrix, b: Matrix, relativeCutoff = 1e-13): Matrix {
  if (a.rows !== b.rows) throw shapeMismatch("leastSquares", a, b);
  requireFinite(b, "The right-hand side of a least-squares problem");
  const { u, values, vAdjoint } = svd(a);
  const cutoff = relativeCutoff * values[0];
  const inverses = Array.from(values, (value) => complex(value > cutoff ? 1 / value : 0));
  return matmul(adjoint(vAdjoint), scaleRows(inverses, matmul(adjoint(u), b)));
}

/** f(a) for a Hermitian a. It is real if a and all values of f are. */
export function hermitianFunction(a: Matrix, f: (x: number) => number | Complex): Matrix {
  const { values, vectors } = eigh(a);
  const images = Array.from(values, (value) => {
    const image = toComplex(f(value));
    if (Number.isFinite(image.re) && Number.isFinite(image.im)) return image;
    throw new NumericalError(`A matrix function is not finite at the eigenvalue ${value}.`);
  });
  return matmul(vectors, scaleRows(images, adjoint(vectors)));
}
