// The interpreter of the programs defined in `src/linalg/backends/program.ts`.
import { apply, overlap, refuseProductsFrom, setProductFactor } from "./contraction";
import { FACTOR, reserved } from "./reserved";
import { at, get, multiply, set } from "./scalar";
import { axpyAnyLength, clear, dot } from "./vector";

const APPLY_TRANSPOSED = 1;
const OVERLAP = 2;
const ADD = 3;
const CLEAR = 4;
const INSTRUCTION_LENGTH = 10;

/**
 * Replays the instructions from `start` on, and returns the index at which it stopped: `count`,
 * or that of a contraction whose single matrix products take about `largeProduct` multiplications
 * or more (−1 for no limit). The caller does that one, with the factor left at `FACTOR`, and resumes.
 */
export function run<T>(
  program: usize,
  start: i32,
  count: i32,
  base: usize,
  largeProduct: i32,
): i32 {
  refuseProductsFrom(largeProduct);
  const factor = reserved(FACTOR);
  if (start === 0) v128.store(factor, f64x2(1, 0));
  for (let index = start; index < count; index++) {
    const instruction = at<i32>(program, INSTRUCTION_LENGTH * index);
    const code = load<i32>(instruction);
    const alpha = f64x2.mul(v128.load(factor), v128.load64_splat(instruction, 32));
    const left = load<i32>(instruction, 4);
    const right = load<i32>(instruction, 8);
    const rows = load<i32>(instruction, 12);
    const columns = load<i32>(instruction, 16);
    const matrix = at<T>(base, load<i32>(instruction, 20));
    const x = at<T>(base, load<i32>(instruction, 24));
    const y = at<T>(base, load<i32>(instruction, 28));
    const length = left * right;
    if (code > OVERLAP) {
      if (code === ADD) inline.always(axpyAnyLength<T>(left, alpha, x, y));
      else if (code === CLEAR) inline.always(clear<T>(left, y));
      else v128.store(factor, get<T>(matrix, 0));
    } else if (rows * columns === 1) {
      if (code === OVERLAP) {
        const term = multiply<T>(alpha, inline.always(dot<T>(length, x, y)));
        set<T>(matrix, 0, f64x2.add(get<T>(matrix, 0), term));
      } else {
        inline.always(axpyAnyLength<T>(length, multiply<T>(alpha, get<T>(matrix, 0)), x, y));
      }
    } else if (rows * columns > 0 && length > 0) {
      setProductFactor<T>(alpha);
      const isTransposed = code === APPLY_TRANSPOSED;
      const outputs = isTransposed ? columns : rows;
      const inputs = isTransposed ? rows : columns;
      const isDone =
        code === OVERLAP
          ? inline.always(overlap<T>(left, right, rows, columns, matrix, x, y))
          : inline.always(apply<T>(isTransposed, left, right, outputs, inputs, matrix, x, y));
      if (!isDone) return index;
    }
  }
  return count;
}
