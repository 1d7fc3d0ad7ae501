// The interpreter of the programs defined in `src/linalg/program.ts`.
import { at, get, multiply, set } from "./scalar";
import { axpy, clear, dot } from "./vector";

const APPLY = 0;
const APPLY_TRANSPOSED = 1;
const ADD = 3;
const CLEAR = 4;
const NEGATE = 8;

export function run<T>(program: usize, count: i32, base: usize): void {
  let alpha = f64x2(1, 0);
  for (let index = 0; index < count; index++) {
    const instruction = at<i32>(program, 8 * index);
    const code = load<i32>(instruction) & 7;
    const factor = load<i32>(instruction) & NEGATE ? f64x2.neg(alpha) : alpha;
    const left = load<i32>(instruction, 4);
    const right = load<i32>(instruction, 8);
    const rows = load<i32>(instruction, 12);
    const columns = load<i32>(instruction, 16);
    const matrix = at<T>(base, load<i32>(instruction, 20));
    const x = at<T>(base, load<i32>(instruction, 24));
    const y = at<T>(base, load<i32>(instruction, 28));
    if (code === ADD) axpy<T>(left, factor, x, y);
    else if (code === CLEAR) clear<T>(left, y);
    else if (code > CLEAR) alpha = get<T>(matrix, 0);
    else
      for (let l = 0; l < left; l++)
        for (let i = 0; i < rows; i++)
          for (let j = 0; j < columns; j++) {
            const m = at<T>(matrix, i * columns + j);
            const short = (l * rows + i) * right;
            const long = (l * columns + j) * right;
            if (code === APPLY)
              axpy<T>(right, multiply<T>(factor, get<T>(m, 0)), at<T>(x, long), at<T>(y, short));
            else if (code === APPLY_TRANSPOSED)
              axpy<T>(right, multiply<T>(factor, get<T>(m, 0)), at<T>(x, short), at<T>(y, long));
            else
              set<T>(
                m,
                0,
                f64x2.add(
                  get<T>(m, 0),
                  multiply<T>(factor, dot<T>(right, at<T>(x, short), at<T>(y, long))),
                ),
              );
          }
  }
}
