// Register tiles of a matrix product. `height` and `width` are constants at every call, so the
// compiler drops the unused accumulators.
import { addProduct, swap } from "./scalar";

/**
 * The product c += α a b in progress, for a (rows × depth) and b (depth × columns). No extent is
 * zero, strides count bytes, and rows of c are contiguous.
 */
// biome-ignore lint/complexity/noStaticOnlyClass: static fields are WebAssembly globals
export class Product {
  static rows: i32;
  static columns: i32;
  static depth: i32;
  static aRow: i32;
  static aInner: i32;
  static bInner: i32;
  static bColumn: i32;
  static cRow: i32;
  /** α z = direct · z + crossed · swap(z), lane by lane. */
  static direct: v128;
  static crossed: v128;
  /** The sign mask that makes i z from swap(z), or −i z if a is to be conjugated. */
  static turn: v128;
  static hasRealFactor: bool;
}

function accumulateComplex(
  c: usize,
  ofReal: v128,
  ofImaginary: v128,
  direct: v128,
  crossed: v128,
  turn: v128,
): void {
  const sum = f64x2.add(ofReal, v128.xor(swap(ofImaginary), turn));
  v128.store(c, addProduct(addProduct(v128.load(c), direct, sum), crossed, swap(sum)));
}

function accumulateSimply(
  c: usize,
  ofReal: v128,
  ofImaginary: v128,
  direct: v128,
  turned: v128,
): void {
  v128.store(c, addProduct(addProduct(v128.load(c), direct, ofReal), turned, swap(ofImaginary)));
}

/** Up to 2 × 2 complex entries. */
export function complexTile(height: i32, width: i32, a: usize, b: usize, c: usize): void {
  const aRow = Product.aRow;
  const aInner = Product.aInner;
  const bInner = Product.bInner;
  const bColumn = Product.bColumn;
  // The sums of Re(a) b and of Im(a) b.
  let re00 = f64x2(0, 0);
  let re01 = re00;
  let re10 = re00;
  let re11 = re00;
  let im00 = re00;
  let im01 = re00;
  let im10 = re00;
  let im11 = re00;
  let aAt = a;
  let bAt = b;
  let remaining = Product.depth;
  do {
    const b0 = v128.load(bAt);
    const b1 = width > 1 ? v128.load(bAt + bColumn) : b0;
    const re0 = v128.load64_splat(aAt);
    re00 = addProduct(re00, re0, b0);
    re01 = addProduct(re01, re0, b1);
    const im0 = v128.load64_splat(aAt, 8);
    im00 = addProduct(im00, im0, b0);
    im01 = addProduct(im01, im0, b1);
    if (height > 1) {
      const re1 = v128.load64_splat(aAt + aRow);
      re10 = addProduct(re10, re1, b0);
      re11 = addProduct(re11, re1, b1);
      const im1 = v128.load64_splat(aAt + aRow, 8);
      im10 = addProduct(im10, im1, b0);
      im11 = addProduct(im11, im1, b1);
    }
    aAt += aInner;
    bAt += bInner;
  } while (--remaining);

  const direct = Product.direct;
  const turn = Product.turn;
  const next = c + Product.cRow;
  if (Product.hasRealFactor) {
    const turned = v128.xor(direct, turn);
    accumulateSimply(c, re00, im00, direct, turned);
    if (width > 1) accumulateSimply(c + 16, re01, im01, direct, turned);
    if (height > 1) accumulateSimply(next, re10, im10, direct, turned);
    if (height > 1 && width > 1) accumulateSimply(next + 16, re11, im11, direct, turned);
    return;
  }
  const crossed = Product.crossed;
  accumulateComplex(c, re00, im00, direct, crossed, turn);
  if (width > 1) accumulateComplex(c + 16, re01, im01, direct, crossed, turn);
  if (height > 1) accumulateComplex(next, re10, im10, direct, crossed, turn);
  if (height > 1 && width > 1) accumulateComplex(next + 16, re11, im11, direct, crossed, turn);
}

/** Two real entries `stride` bytes apart. */
function loadPair(first: usize, stride: i32, isContiguous: bool): v128 {
  if (isContiguous) return v128.load(first);
  return v128.load64_lane(first + stride, v128.load64_zero(first), 1);
}

function accumulateRealRow(width: i32, c: usize, first: v128, second: v128, alpha: v128): void {
  if (width === 1) v128.store64_lane(c, addProduct(v128.load64_zero(c), alpha, first), 0);
  else v128.store(c, addProduct(v128.load(c), alpha, first));
  if (width === 4) v128.store(c, addProduct(v128.load(c, 16), alpha, second), 16);
}

/** 1, 2 or 4 rows by 1, 2 or 4 columns of real entries. `isContiguous` is said of the rows of b. */
export function realTile(
  height: i32,
  width: i32,
  isContiguous: bool,
  a: usize,
  b: usize,
  c: usize,
): void {
  const aRow = Product.aRow;
  const aInner = Product.aInner;
  const bInner = Product.bInner;
  const bColumn = isContiguous ? 8 : Product.bColumn;
  let sum00 = f64x2(0, 0);
  let sum01 = sum00;
  let sum10 = sum00;
  let sum11 = sum00;
  let sum20 = sum00;
  let sum21 = sum00;
  let sum30 = sum00;
  let sum31 = sum00;
  let aAt = a;
  let bAt = b;
  let remaining = Product.depth;
  do {
    const b0 = width > 1 ? loadPair(bAt, bColumn, isContiguous) : v128.load64_zero(bAt);
    const b1 = width > 2 ? loadPair(bAt + 2 * bColumn, bColumn, isContiguous) : b0;
    const a0 = v128.load64_splat(aAt);
    sum00 = addProduct(sum00, a0, b0);
    sum01 = addProduct(sum01, a0, b1);
    if (height > 1) {
      const a1 = v128.load64_splat(aAt + aRow);
      sum10 = addProduct(sum10, a1, b0);
      sum11 = addProduct(sum11, a1, b1);
    }
    if (height > 2) {
      const a2 = v128.load64_splat(aAt + 2 * aRow);
      sum20 = addProduct(sum20, a2, b0);
      sum21 = addProduct(sum21, a2, b1);
      const a3 = v128.load64_splat(aAt + 3 * aRow);
      sum30 = addProduct(sum30, a3, b0);
      sum31 = addProduct(sum31, a3, b1);
    }
    aAt += aInner;
    bAt += bInner;
  } while (--remaining);

  const alpha = Product.direct;
  const cRow = Product.cRow;
  inline.always(accumulateRealRow(width, c, sum00, sum01, alpha));
  if (height > 1) inline.always(accumulateRealRow(width, c + cRow, sum10, sum11, alpha));
  if (height > 2) inline.always(accumulateRealRow(width, c + 2 * cRow, sum20, sum21, alpha));
  if (height > 2) inline.always(accumulateRealRow(width, c + 3 * cRow, sum30, sum31, alpha));
}
