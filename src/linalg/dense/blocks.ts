import { type Matrix, zeros } from "./matrix.js";
import { asComplex } from "./operations.js";

/** A copy of the block whose first entry is (row, column). */
export function block(
  a: Matrix,
  row: number,
  column: number,
  rows: number,
  columns: number,
): Matrix {
  const result = zeros(rows, columns, a.isComplex);
  const width = a.isComplex ? 2 : 1;
  const length = columns * width;
  for (let index = 0; index < rows; index++) {
    const from = ((row + index) * a.columns + column) * width;
    if (length > 32) result.data.set(a.data.subarray(from, from + length), index * length);
    else for (let at = 0; at < length; at++) result.data[index * length + at] = a.data[from + at];
  }
  return result;
}

export function rowRange(a: Matrix, start: number, end = a.rows): Matrix {
  return block(a, start, 0, end - start, a.columns);
}

export function columnRange(a: Matrix, start: number, end = a.columns): Matrix {
  return block(a, 0, start, a.rows, end - start);
}

/** The matrix with these rows of blocks. */
export function joinBlocks(blocks: readonly (readonly Matrix[])[]): Matrix {
  const isComplex = blocks.some((row) => row.some((part) => part.isComplex));
  const rows = blocks.reduce((sum, row) => sum + row[0].rows, 0);
  const columns = blocks[0].reduce((sum, part) => sum + part.columns, 0);
  const result = zeros(rows, columns, isComplex);
  const width = isComplex ? 2 : 1;
  let top = 0;
  for (const row of blocks) {
    let left = 0;
    for (const part of row) {
      const { data } = isComplex ? asComplex(part) : part;
      const length = part.columns * width;
      for (let index = 0; index < part.rows; index++) {
        const line = data.subarray(index * length, (index + 1) * length);
        result.data.set(line, ((top + index) * columns + left) * width);
      }
      left += part.columns;
    }
    top += row[0].rows;
  }
  return result;
}

export function besideEachOther(...parts: Matrix[]): Matrix {
  return joinBlocks([parts]);
}

export function aboveEachOther(...parts: Matrix[]): Matrix {
  return joinBlocks(parts.map((part) => [part]));
}

/** The n-fold composition of `unit` with itself, for n ≥ 1, by repeated doubling. */
export function repeated<T>(unit: T, count: number, compose: (a: T, b: T) => T): T {
  if (count === 1) return unit;
  const half = repeated(unit, Math.floor(count / 2), compose);
  const doubled = compose(half, half);
  return count % 2 === 0 ? doubled : compose(doubled, unit);
}

/** The matrix with these blocks on its diagonal. */
export function blockDiagonal(parts: readonly Matrix[]): Matrix {
  return joinBlocks(
    parts.map((part, row) =>
      parts.map((other, column) => (row === column ? part : zeros(part.rows, other.columns))),
    ),
  );
}
