import { eliminateColumn, reflect } from "./householder";
import { at, get, pair, scaled, set } from "./scalar";
import { DONE, NOT_FINITE } from "./status";
import { clear, copyScaled, transpose, unitOf } from "./vector";

/** Overwrites the `count` reflectors of a column-major matrix with the leading columns of Q. */
export function formQ<T>(rows: i32, count: i32, matrix: usize, taus: usize): void {
  for (let index = count - 1; index >= 0; index--) {
    const column = at<T>(matrix, index * rows);
    const v = at<T>(column, index);
    const tau = get<T>(taus, index);
    reflect<T>(rows - index, v, tau, count - index - 1, rows, at<T>(v, rows));
    copyScaled<T>(rows - index, f64x2.neg(tau), v, v);
    set<T>(v, 0, f64x2.sub(f64x2(1, 0), tau));
    clear<T>(index, column);
  }
}

/** `Backend.qr`. Needs rows · columns + min(rows, columns) elements of scratch. */
export function qr<T>(rows: i32, columns: i32, a: usize, q: usize, r: usize, scratch: usize): i32 {
  const unit = unitOf<T>(rows * columns, a);
  if (!(unit > 0)) return NOT_FINITE;
  const count = min(rows, columns);
  const matrix = scratch;
  const taus = at<T>(matrix, rows * columns);
  transpose<T>(rows, columns, 1 / unit, a, matrix);
  for (let index = 0; index < count; index++) {
    const row = at<T>(r, index * columns);
    clear<T>(index, row);
    set<T>(row, index, pair(unit * eliminateColumn<T>(rows, columns, matrix, taus, index), 0));
    for (let column = index + 1; column < columns; column++) {
      set<T>(row, column, scaled(get<T>(matrix, column * rows + index), unit));
    }
  }
  formQ<T>(rows, count, matrix, taus);
  transpose<T>(count, rows, 1, matrix, q);
  return DONE;
}
