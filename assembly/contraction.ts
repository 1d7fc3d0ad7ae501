// The instructions `apply`, `applyTransposed` and `overlap`, as batches of matrix products.
import { blockedProduct, tiledProduct } from "./product";
import { im, isComplex, re } from "./scalar";
import { Product } from "./tile";
import { crossFactor } from "./vector";

/** Size of b, in bytes, from which packing pays. */
const PACKING_BYTES = 49152;

/** Products of about this many multiplications are refused; −1 refuses none. */
let largeProduct: i32 = -1;
/** Whether the product in progress goes by way of packed blocks. */
let packs = false;

export function refuseProductsFrom(multiplications: i32): void {
  largeProduct = multiplications;
}

/** `apply` makes only this slice of l or of r, unless it is empty. */
let isSliceOfLeft = false;
let sliceFirst: i32 = 0;
let sliceLength: i32 = 0;

export function setSlice(isOfLeft: bool, first: i32, end: i32): void {
  isSliceOfLeft = isOfLeft;
  sliceFirst = first;
  sliceLength = end - first;
}

export function setProductFactor<T>(alpha: v128): void {
  Product.direct = f64x2.splat(re(alpha));
  if (!isComplex<T>()) return;
  Product.crossed = crossFactor(alpha);
  Product.hasRealFactor = im(alpha) === 0;
}

/** Whether the product is left to BLAS. If not, this settles how it is made. */
function isRefused<T>(): bool {
  // BLAS gains by reusing operands, which a single row or column, or a tiny result, rules out.
  const reuse = <u64>(Product.rows - 1) * (Product.columns - 1) * min(Product.depth, 64);
  Product.cRow = Product.columns * <i32>sizeof<T>();
  packs = Product.rows >= 16 && Product.depth * Product.cRow > PACKING_BYTES;
  return reuse >= <u64>largeProduct;
}

/** `count` products whose operands lie `aStep`, `bStep` and `cStep` bytes apart. */
function batch<T>(
  count: i32,
  a: usize,
  aStep: i32,
  b: usize,
  bStep: i32,
  c: usize,
  cStep: i32,
): void {
  for (let index = 0; index < count; index++) {
    const aAt = a + index * aStep;
    const bAt = b + index * bStep;
    const cAt = c + index * cStep;
    if (packs) blockedProduct<T>(aAt, bAt, cAt);
    else inline.always(tiledProduct<T>(aAt, bAt, cAt));
  }
}

/**
 * y[l, o, r] += α Σ_i matrix(o, i) x[l, i, r], for a matrix that is stored by rows or, if
 * `isTransposed`, by columns. Returns false, having done nothing, if it is large.
 */
export function apply<T>(
  isTransposed: bool,
  left: i32,
  right: i32,
  outputs: i32,
  inputs: i32,
  matrix: usize,
  x: usize,
  y: usize,
): bool {
  const element = <i32>sizeof<T>();
  const line = right * element;
  const outputStride = isTransposed ? element : inputs * element;
  const inputStride = isTransposed ? outputs * element : element;
  Product.turn = i64x2(i64.MIN_VALUE, 0);
  Product.depth = inputs;
  if (right === 1) {
    Product.rows = left;
    Product.columns = outputs;
    Product.aRow = inputs * element;
    Product.aInner = element;
    Product.bInner = inputStride;
    Product.bColumn = outputStride;
    if (inline.always(isRefused<T>())) return false;
    if (sliceLength > 0) Product.rows = sliceLength;
    const xPart = x + sliceFirst * Product.aRow;
    batch<T>(1, xPart, 0, matrix, 0, y + sliceFirst * Product.cRow, 0);
    return true;
  }
  Product.rows = outputs;
  Product.columns = right;
  Product.aRow = outputStride;
  Product.aInner = inputStride;
  Product.bInner = line;
  Product.bColumn = element;
  if (inline.always(isRefused<T>())) return false;
  if (sliceLength > 0 && !isSliceOfLeft) Product.columns = sliceLength;
  const count = isSliceOfLeft ? sliceLength : left;
  const xStart = x + sliceFirst * (isSliceOfLeft ? inputs * line : element);
  const yStart = y + sliceFirst * (isSliceOfLeft ? outputs * line : element);
  batch<T>(count, matrix, 0, xStart, inputs * line, yStart, outputs * line);
  return true;
}

/** matrix[i, j] += α Σ_lr conj(x[l, i, r]) y[l, j, r], or false as for `apply`. */
export function overlap<T>(
  left: i32,
  right: i32,
  rows: i32,
  columns: i32,
  matrix: usize,
  x: usize,
  y: usize,
): bool {
  const element = <i32>sizeof<T>();
  const line = right * element;
  Product.turn = i64x2(0, i64.MIN_VALUE);
  Product.rows = rows;
  Product.columns = columns;
  Product.aRow = line;
  Product.bColumn = line;
  // The longer of the two summed indices is the depth.
  Product.depth = max(left, right);
  if (inline.always(isRefused<T>())) return false;
  if (left > right) {
    Product.aInner = rows * line;
    Product.bInner = columns * line;
    batch<T>(right, x, element, y, element, matrix, 0);
  } else {
    Product.aInner = element;
    Product.bInner = element;
    batch<T>(left, x, rows * line, y, columns * line, matrix, 0);
  }
  return true;
}
