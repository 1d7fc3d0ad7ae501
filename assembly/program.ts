// The interpreter of the programs defined in `src/linalg/program.ts`.
import { blockedProduct, tiledProduct } from "./product";
import { FACTOR } from "./reserved";
import { at, get, isComplex, multiply, set } from "./scalar";
import { axpy, clear, dot } from "./vector";

const APPLY = 0;
const OVERLAP = 2;
const ADD = 3;
const CLEAR = 4;
const NEGATE = 8;

/** Size of the reused operand, in bytes, from which packing it pays. */
const PACKING_BYTES: i32 = 49152;

/**
 * An `apply`, `applyTransposed` or `overlap`, as a batch of matrix products c += α a b.
 * Returns false, having done nothing, if these are large.
 */
function contract<T>(
  code: i32,
  left: i32,
  right: i32,
  rows: i32,
  columns: i32,
  matrix: usize,
  x: usize,
  y: usize,
  alpha: v128,
  largeProduct: i32,
): bool {
  const element = <i32>sizeof<T>();
  const line = right * element;
  let batches = left;
  let height: i32, width: i32, depth: i32;
  let a: usize, aRow: i32, aInner: i32, aBatch: i32;
  let b: usize, bInner: i32, bColumn: i32, bBatch: i32;
  let c: usize, cBatch: i32;
  if (code === OVERLAP) {
    // The longer of the two summed indices is the depth.
    const sumsLeft = left > right;
    batches = min(left, right);
    height = rows;
    width = columns;
    depth = max(left, right);
    a = x;
    aRow = line;
    aInner = sumsLeft ? rows * line : element;
    aBatch = sumsLeft ? element : rows * line;
    b = y;
    bColumn = line;
    bInner = sumsLeft ? columns * line : element;
    bBatch = sumsLeft ? element : columns * line;
    c = matrix;
    cBatch = 0;
  } else {
    const isPlain = code === APPLY;
    const outputs = isPlain ? rows : columns;
    const outputStride = isPlain ? columns * element : element;
    const inputStride = isPlain ? element : columns * element;
    depth = isPlain ? columns : rows;
    c = y;
    cBatch = outputs * line;
    aBatch = 0;
    bBatch = depth * line;
    if (right === 1) {
      batches = 1;
      height = left;
      width = outputs;
      a = x;
      aRow = depth * element;
      aInner = element;
      b = matrix;
      bInner = inputStride;
      bColumn = outputStride;
    } else {
      height = outputs;
      width = right;
      a = matrix;
      aRow = outputStride;
      aInner = inputStride;
      b = x;
      bInner = line;
      bColumn = element;
    }
  }
  // BLAS gains by reusing operands, which a single row or column, or a tiny result, rules out.
  const reuse = <u64>(height - 1) * (width - 1) * min(depth, 64);
  if (reuse >= <u64>largeProduct) return false;

  const cRow = width * element;
  const isOverlap = code === OVERLAP;
  const packs = height >= 16 && depth * cRow > PACKING_BYTES;
  do {
    if (packs)
      blockedProduct<T>(
        height,
        width,
        depth,
        a,
        aRow,
        aInner,
        b,
        bInner,
        bColumn,
        c,
        cRow,
        alpha,
        isOverlap,
      );
    else if (!isComplex<T>() && bColumn === element)
      inline.always(
        tiledProduct<T>(
          true,
          height,
          width,
          depth,
          a,
          aRow,
          aInner,
          b,
          bInner,
          element,
          c,
          cRow,
          alpha,
          isOverlap,
        ),
      );
    else
      inline.always(
        tiledProduct<T>(
          false,
          height,
          width,
          depth,
          a,
          aRow,
          aInner,
          b,
          bInner,
          bColumn,
          c,
          cRow,
          alpha,
          isOverlap,
        ),
      );
    a += aBatch;
    b += bBatch;
    c += cBatch;
  } while (--batches);
  return true;
}

/**
 * Replays the instructions from `start` on, and returns the index at which it stopped: `count`,
 * or that of a contraction whose single matrix products take about `largeProduct` multiplications
 * or more (−1 for no limit). The caller does that one, with the α left at `FACTOR`, and resumes.
 */
export function run<T>(
  program: usize,
  start: i32,
  count: i32,
  base: usize,
  largeProduct: i32,
): i32 {
  let alpha = start === 0 ? f64x2(1, 0) : v128.load(FACTOR);
  for (let index = start; index < count; index++) {
    const instruction = at<i32>(program, 8 * index);
    const code = load<i32>(instruction) & 7;
    const sign = i64x2.splat((<i64>(load<i32>(instruction) & NEGATE)) << 60);
    const factor = v128.xor(alpha, sign);
    const left = load<i32>(instruction, 4);
    const right = load<i32>(instruction, 8);
    const rows = load<i32>(instruction, 12);
    const columns = load<i32>(instruction, 16);
    const matrix = at<T>(base, load<i32>(instruction, 20));
    const x = at<T>(base, load<i32>(instruction, 24));
    const y = at<T>(base, load<i32>(instruction, 28));
    if (code <= OVERLAP) {
      const entries = rows * columns;
      const length = left * right;
      if (entries === 1) {
        if (code === OVERLAP)
          set<T>(
            matrix,
            0,
            f64x2.add(get<T>(matrix, 0), inline.always(multiply<T>(factor, dot<T>(length, x, y)))),
          );
        else inline.always(axpy<T>(length, multiply<T>(factor, get<T>(matrix, 0)), x, y));
      } else if (entries > 0 && length > 0) {
        if (contract<T>(code, left, right, rows, columns, matrix, x, y, factor, largeProduct))
          continue;
        v128.store(FACTOR, alpha);
        return index;
      }
    } else if (code === ADD) inline.always(axpy<T>(left, factor, x, y));
    else if (code === CLEAR) inline.always(clear<T>(left, y));
    else alpha = get<T>(matrix, 0);
  }
  return count;
}
