import { type Complex, complex, divide, scale, subtract } from "../complex.js";
import { requireFinite, requireSquare } from "./factorize.js";
import { diagonalMatrix, entry, identity, type Matrix, setEntry, zeros } from "./matrix.js";
import { asComplex, frobeniusNorm, matmul, minus, transpose } from "./operations.js";
import { magnitude, NEGLIGIBLE, reduceToSchurForm } from "./schur.js";

export interface Eigenpairs {
  readonly values: Complex[];
  readonly vectors: Matrix;
}

/** Divides a matrix, exactly, by a power of two near its norm, and returns that power. */
export function normalise(a: Matrix): number {
  const unit = 2 ** Math.floor(Math.log2(frobeniusNorm(a))) || 1;
  for (let index = 0; index < a.data.length; index++) a.data[index] /= unit;
  return unit;
}

/**
 * a ← D⁻¹ a D with the diagonal D, returned, that evens out the norms of rows and columns
 * (Parlett and Reinsch 1969). The norms include the diagonal, which protects the eigenvectors of
 * nearly triangular matrices (James, Langou and Lowery 2014).
 */
function balance(a: Matrix): Float64Array {
  const size = a.rows;
  const scales = new Float64Array(size).fill(1);
  for (let hasChanged = true; hasChanged; ) {
    hasChanged = false;
    for (let index = 0; index < size; index++) {
      let rowNorm = 0;
      let columnNorm = 0;
      for (let other = 0; other < size; other++) {
        rowNorm += magnitude(entry(a, index, other));
        columnNorm += magnitude(entry(a, other, index));
      }
      if (rowNorm === 0 || columnNorm === 0) continue;
      const factor = 2 ** Math.round((Math.log2(rowNorm) - Math.log2(columnNorm)) / 2);
      if (columnNorm * factor + rowNorm / factor >= 0.95 * (rowNorm + columnNorm)) continue;
      if (Math.abs(Math.log2(scales[index] * factor)) > 400) continue;
      hasChanged = true;
      scales[index] *= factor;
      for (let other = 0; other < size; other++) {
        if (other === index) continue;
        setEntry(a, index, other, scale(entry(a, index, other), 1 / factor));
        setEntry(a, other, index, scale(entry(a, other, index), factor));
      }
    }
  }
  return scales;
}

/** The Schur form t of the normalised, and perhaps balanced, a, and the eigenvalues of a. */
function schurForm(
  a: Matrix,
  balances: boolean,
  zTransposed?: Matrix,
): { t: Matrix; scales: Float64Array; values: Complex[] } {
  requireSquare(a, "An eigenproblem");
  requireFinite(a, "The matrix of an eigenproblem");
  const t = asComplex({ ...a, data: a.data.slice() });
  const scales = balances ? balance(t) : new Float64Array(a.rows).fill(1);
  const unit = normalise(t);
  reduceToSchurForm(t, zTransposed);
  const values = Array.from(scales, (_, index) => scale(entry(t, index, index), unit));
  return { t, scales, values };
}

function rowOf(a: Matrix, row: number): Matrix {
  const data = a.data.subarray(2 * row * a.columns, 2 * (row + 1) * a.columns);
  return { rows: 1, columns: a.columns, isComplex: true, data };
}

/** The eigenvectors of a triangular t as rows, by back substitution. */
function triangularEigenvectors(t: Matrix): Matrix {
  const size = t.rows;
  const vectors = zeros(size, size, true);
  for (let index = 0; index < size; index++) {
    const vector = rowOf(vectors, index);
    const value = entry(t, index, index);
    const smallestGap = Math.max(Number.EPSILON * magnitude(value), NEGLIGIBLE ** 0.25);
    setEntry(vector, 0, index, 1);
    for (let row = index - 1; row >= 0; row--) {
      let re = 0;
      let im = 0;
      for (let known = 2 * (row + 1), at = 2 * row * size; known <= 2 * index; known += 2) {
        re +=
          t.data[at + known] * vector.data[known] - t.data[at + known + 1] * vector.data[known + 1];
        im +=
          t.data[at + known] * vector.data[known + 1] + t.data[at + known + 1] * vector.data[known];
      }
      const gap = subtract(value, entry(t, row, row));
      const component = divide(
        complex(re, im),
        magnitude(gap) < smallestGap ? complex(smallestGap) : gap,
      );
      setEntry(vector, 0, row, component);
      if (magnitude(component) > 1e50) normalise(vector);
    }
  }
  return vectors;
}

/** The eigenvalues of any square matrix, in no particular order. */
export function eigenvalues(a: Matrix): Complex[] {
  return schurForm(a, true).values;
}

function eigenpairs(a: Matrix, balances: boolean): Eigenpairs {
  const zTransposed = identity(a.rows, true);
  const { t, scales, values } = schurForm(a, balances, zTransposed);
  const vectors = matmul(triangularEigenvectors(t), zTransposed);
  for (let index = 0; index < a.rows; index++) {
    const vector = rowOf(vectors, index);
    const { data } = vector;
    for (let part = 0; part < data.length; part++) data[part] *= scales[part >> 1];
    const norm = frobeniusNorm(vector);
    for (let part = 0; part < data.length; part++) data[part] /= norm;
  }
  return { values, vectors: transpose(vectors) };
}

/** |a V − V diag(values)| */
function residual(a: Matrix, { values, vectors }: Eigenpairs): number {
  return frobeniusNorm(minus(matmul(a, vectors), matmul(vectors, diagonalMatrix(values))));
}

/**
 * Eigenvalues of any square matrix, in no particular order, and right eigenvectors as columns of
 * norm one. Those of a defective matrix are parallel to working precision.
 */
export function eig(a: Matrix): Eigenpairs {
  const balanced = eigenpairs(a, true);
  // Undoing an extreme balancing can amplify the rounding errors of the vectors (Watkins 2006).
  const isAccurate = residual(a, balanced) <= 100 * a.rows * Number.EPSILON * frobeniusNorm(a);
  return isAccurate ? balanced : eigenpairs(a, false);
}
