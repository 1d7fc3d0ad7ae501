import { addScaled, addScaledComplex, asPairs, largestModulus } from "../arrays.js";
import { INSTRUCTION_LENGTH, Instruction, writeInstruction } from "../backends/program.js";
import { allocateElements, copyIn, copyOut, withBackend } from "../backends/staging.js";
import { type Complex, toComplex } from "../complex.js";
import { columnOf, fromRows, type Matrix, zeros } from "./matrix.js";

/** The error for two operands whose shapes do not fit. */
export function shapeMismatch(operation: string, a: Matrix, b: Matrix): RangeError {
  const shapes = `${a.rows} × ${a.columns} and ${b.rows} × ${b.columns}`;
  return new RangeError(`${operation} cannot combine matrices of shapes ${shapes}`);
}

export function matmul(a: Matrix, b: Matrix): Matrix {
  if (a.columns !== b.rows) throw shapeMismatch("matmul", a, b);
  const isComplex = a.isComplex || b.isComplex;
  const width = isComplex ? 2 : 1;
  return withBackend((backend) => {
    const { workspace } = backend;
    const count = a.rows * b.columns;
    const matrix = copyIn(workspace, a, isComplex) / width;
    const x = copyIn(workspace, b, isComplex) / width;
    const product = allocateElements(workspace, count, isComplex);
    const program = workspace.allocate(INSTRUCTION_LENGTH / 2);
    workspace.doubles.fill(0, product, product + count * width);
    const shape = [1, b.columns, a.rows, a.columns];
    writeInstruction(workspace, program, [Instruction.apply, ...shape, matrix, x, product / width]);
    backend.run(isComplex, program, 1, 0);
    return copyOut(workspace, product, a.rows, b.columns, isComplex);
  });
}

function flipped(a: Matrix, imaginarySign: number): Matrix {
  const result = zeros(a.columns, a.rows, a.isComplex);
  for (let row = 0; row < a.rows; row++) {
    for (let column = 0; column < a.columns; column++) {
      const from = row * a.columns + column;
      const to = column * a.rows + row;
      if (a.isComplex) {
        result.data[2 * to] = a.data[2 * from];
        // Adding zero turns −0 into 0.
        result.data[2 * to + 1] = imaginarySign * a.data[2 * from + 1] + 0;
      } else {
        result.data[to] = a.data[from];
      }
    }
  }
  return result;
}

export function transpose(a: Matrix): Matrix {
  return flipped(a, 1);
}

/** The conjugate transpose. */
export function adjoint(a: Matrix): Matrix {
  return flipped(a, -1);
}

export function asComplex(a: Matrix): Matrix {
  if (a.isComplex) return a;
  return { rows: a.rows, columns: a.columns, isComplex: true, data: asPairs(a.data) };
}

/** α a + β b. It is real if both matrices and both factors are. */
export function linearCombination(
  alpha: number | Complex,
  a: Matrix,
  beta: number | Complex,
  b: Matrix,
): Matrix {
  if (a.rows !== b.rows || a.columns !== b.columns) throw shapeMismatch("linearCombination", a, b);
  const first = toComplex(alpha);
  const second = toComplex(beta);
  const isComplex = a.isComplex || b.isComplex || first.im !== 0 || second.im !== 0;
  const result = zeros(a.rows, a.columns, isComplex);
  const add = (factor: Complex, term: Matrix): Float64Array =>
    isComplex
      ? addScaledComplex(result.data, factor, asComplex(term).data)
      : addScaled(result.data, factor.re, term.data);
  add(first, a);
  add(second, b);
  return result;
}

/** √(Σ |aᵢⱼ|²), free of overflow and underflow in the squares. */
export function frobeniusNorm(a: Matrix): number {
  const largest = largestPart(a);
  if (largest === 0 || !Number.isFinite(largest)) return largest;
  let sum = 0;
  for (const value of a.data) sum += (value / largest) ** 2;
  return largest * Math.sqrt(sum);
}

function requireIndices(indices: readonly number[], size: number, kind: string): void {
  for (const index of indices) {
    if (Number.isInteger(index) && index >= 0 && index < size) continue;
    throw new RangeError(`A matrix of ${size} ${kind}s has no ${kind} ${index}`);
  }
}

/** The entries in the given rows and columns, in the given order. */
export function submatrix(a: Matrix, rows: readonly number[], columns: readonly number[]): Matrix {
  requireIndices(rows, a.rows, "row");
  requireIndices(columns, a.columns, "column");
  const result = zeros(rows.length, columns.length, a.isComplex);
  const width = a.isComplex ? 2 : 1;
  let to = 0;
  for (const row of rows) {
    for (const column of columns) {
      const from = (row * a.columns + column) * width;
      for (let part = 0; part < width; part++) result.data[to++] = a.data[from + part];
    }
  }
  return result;
}

export function plus(a: Matrix, b: Matrix): Matrix {
  return linearCombination(1, a, 1, b);
}

export function minus(a: Matrix, b: Matrix): Matrix {
  return linearCombination(1, a, -1, b);
}

export function times(factor: number | Complex, a: Matrix): Matrix {
  return linearCombination(factor, a, 0, a);
}

/** The product of several matrices, taken from the right. */
export function product(...factors: Matrix[]): Matrix {
  return factors.reduceRight((right, left) => matmul(left, right));
}

/** The largest real or imaginary part in magnitude. NaN if any entry is. */
export function largestPart({ data }: Matrix): number {
  return largestModulus(data);
}

export function realIfPossible(matrix: Matrix): Matrix {
  const { data, isComplex } = matrix;
  if (!isComplex || data.some((value, at) => at % 2 === 1 && value !== 0)) return matrix;
  return realPart(matrix);
}

export function realPart(matrix: Matrix): Matrix {
  const data = asComplex(matrix).data.filter((_, at) => at % 2 === 0);
  return { ...matrix, isComplex: false, data };
}

/** a m a† */
export function transformed(a: Matrix, m: Matrix): Matrix {
  return asComplex(matmul(a, matmul(m, adjoint(a))));
}

/** a u */
export function applyTo(a: Matrix, u: readonly Complex[]): Complex[] {
  return columnOf(matmul(a, fromRows(u.map((value) => [value]))), 0);
}
