import { at, getReal } from "./scalar";
import { exchange } from "./vector";

/**
 * Sorts `size` real values so that `direction` · value ascends, and with them the columns of up
 * to two column-major size × size matrices (0 for none).
 */
export function sortColumns<T>(
  size: i32,
  direction: f64,
  values: usize,
  first: usize,
  second: usize,
): void {
  for (let place = 0; place < size - 1; place++) {
    let best = place;
    for (let index = place + 1; index < size; index++) {
      if (direction * getReal(values, index) < direction * getReal(values, best)) best = index;
    }
    if (best === place) continue;
    exchange<f64>(1, at<f64>(values, place), at<f64>(values, best));
    exchange<T>(size, at<T>(first, place * size), at<T>(first, best * size));
    if (second) exchange<T>(size, at<T>(second, place * size), at<T>(second, best * size));
  }
}
