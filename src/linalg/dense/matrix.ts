import { type Complex, toComplex } from "../complex.js";

/** A dense row-major matrix. Complex entries are stored as (re, im) pairs. */
export interface Matrix {
  readonly rows: number;
  readonly columns: number;
  readonly isComplex: boolean;
  readonly data: Float64Array;
}

export function zeros(rows: number, columns: number, isComplex = false): Matrix {
  return { rows, columns, isComplex, data: new Float64Array(rows * columns * (isComplex ? 2 : 1)) };
}

export function identity(size: number, isComplex = false): Matrix {
  const matrix = zeros(size, size, isComplex);
  for (let index = 0; index < size; index++) setEntry(matrix, index, index, 1);
  return matrix;
}

/** One element, with the row and column counted from 0. */
export function entry(matrix: Matrix, row: number, column: number): Complex {
  const index = row * matrix.columns + column;
  if (!matrix.isComplex) return { re: matrix.data[index], im: 0 };
  return { re: matrix.data[2 * index], im: matrix.data[2 * index + 1] };
}

export function setEntry(
  matrix: Matrix,
  row: number,
  column: number,
  value: number | Complex,
): void {
  const { re, im } = toComplex(value);
  const index = row * matrix.columns + column;
  if (matrix.isComplex) {
    matrix.data[2 * index] = re;
    matrix.data[2 * index + 1] = im;
    return;
  }
  if (im !== 0) throw new RangeError("A real matrix cannot hold a complex entry");
  matrix.data[index] = re;
}

/** The matrix with these rows. It is real unless some entry has an imaginary part. */
export function fromRows(rows: readonly (readonly (number | Complex)[])[]): Matrix {
  const isComplex = rows.some((row) =>
    row.some((value) => typeof value !== "number" && value.im !== 0),
  );
  const matrix = zeros(rows.length, rows[0]?.length ?? 0, isComplex);
  for (const [rowIndex, row] of rows.entries()) {
    for (let column = 0; column < row.length; column++)
      setEntry(matrix, rowIndex, column, row[column]);
  }
  return matrix;
}

export function diagonalMatrix(values: readonly (number | Complex)[]): Matrix {
  const isComplex = values.some((value) => typeof value !== "number");
  const result = zeros(values.length, values.length, isComplex);
  for (const [index, value] of values.entries()) setEntry(result, index, index, value);
  return result;
}

/** The square complex matrix with these entries, which it shares. */
export function square(data: Float64Array): Matrix {
  const size = Math.round(Math.sqrt(data.length / 2));
  return { rows: size, columns: size, isComplex: true, data };
}

/** The matrix of one column with these entries, which it shares. */
export function columnVector(data: Float64Array, isComplex = false): Matrix {
  return { rows: data.length / (isComplex ? 2 : 1), columns: 1, isComplex, data };
}

export function columnOf(matrix: Matrix, column: number): Complex[] {
  return Array.from({ length: matrix.rows }, (_, row) => entry(matrix, row, column));
}

/** The real parts of the diagonal. */
export function diagonalOf(matrix: Matrix): number[] {
  return Array.from({ length: matrix.rows }, (_, index) => entry(matrix, index, index).re);
}
