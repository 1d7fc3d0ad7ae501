import { at, get, magnitude, multiply, reciprocal, set } from "./scalar";
import { DONE, NOT_FINITE } from "./status";
import { axpy, copyScaled, exchange, unitOf } from "./vector";

/** `Backend.lu` */
export function lu<T>(size: i32, a: usize, pivots: usize): i32 {
  if (!(unitOf<T>(size * size, a) > 0)) return NOT_FINITE;
  for (let index = 0; index < size; index++) {
    let best = index;
    let largest: f64 = 0;
    for (let row = index; row < size; row++) {
      const candidate = magnitude(get<T>(a, row * size + index));
      if (candidate <= largest) continue;
      largest = candidate;
      best = row;
    }
    store<i32>(at<i32>(pivots, index), best);
    if (largest === 0) continue;
    if (best !== index) exchange<T>(size, at<T>(a, index * size), at<T>(a, best * size));

    const pivot = at<T>(a, index * (size + 1));
    const inverse = reciprocal<T>(get<T>(pivot, 0));
    for (let row = index + 1; row < size; row++) {
      const head = at<T>(a, row * size + index);
      const factor = multiply<T>(get<T>(head, 0), inverse);
      set<T>(head, 0, factor);
      axpy<T>(size - index - 1, f64x2.neg(factor), at<T>(pivot, 1), at<T>(head, 1));
    }
  }
  return DONE;
}

/** b ← P b */
export function permuteRows<T>(size: i32, columns: i32, pivots: usize, b: usize): void {
  for (let row = 0; row < size; row++) {
    const partner = load<i32>(at<i32>(pivots, row));
    if (partner !== row) exchange<T>(columns, at<T>(b, row * columns), at<T>(b, partner * columns));
  }
}

/** `Backend.luSolve` */
export function luSolve<T>(size: i32, columns: i32, factors: usize, pivots: usize, b: usize): void {
  permuteRows<T>(size, columns, pivots, b);
  for (let row = 0; row < size; row++) {
    const target = at<T>(b, row * columns);
    for (let known = 0; known < row; known++) {
      const factor = f64x2.neg(get<T>(factors, row * size + known));
      axpy<T>(columns, factor, at<T>(b, known * columns), target);
    }
  }
  for (let row = size - 1; row >= 0; row--) {
    const target = at<T>(b, row * columns);
    for (let known = row + 1; known < size; known++) {
      const factor = f64x2.neg(get<T>(factors, row * size + known));
      axpy<T>(columns, factor, at<T>(b, known * columns), target);
    }
    copyScaled<T>(columns, reciprocal<T>(get<T>(factors, row * (size + 1))), target, target);
  }
}
