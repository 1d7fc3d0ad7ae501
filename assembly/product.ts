// The loops around the register tiles, for the product that `Product` describes.
import { PACKED_A, PACKED_B, reserved } from "./reserved";
import { at, get, isComplex, set } from "./scalar";
import { complexTile, Product, realTile } from "./tile";

/** A packed block of a stays in the second cache level, and a strip of b in the first. */
const BLOCK_ROWS = 96;
const BLOCK_DEPTH = 192;
const STRIP_COLUMNS = 8;

function tile<T>(height: i32, width: i32, isContiguous: bool, a: usize, b: usize, c: usize): void {
  if (isComplex<T>()) inline.always(complexTile(height, width, a, b, c));
  else inline.always(realTile(height, width, isContiguous, a, b, c));
}

function tileRow<T>(height: i32, isContiguous: bool, a: usize, b: usize, c: usize): void {
  const width = isComplex<T>() ? 2 : 4;
  let bAt = b;
  let cAt = c;
  let remaining = Product.columns;
  for (; remaining >= width; remaining -= width) {
    inline.always(tile<T>(height, width, isContiguous, a, bAt, cAt));
    bAt += width * Product.bColumn;
    cAt = at<T>(cAt, width);
  }
  if (!isComplex<T>() && remaining & 2) {
    inline.always(tile<T>(height, 2, isContiguous, a, bAt, cAt));
    bAt += 2 * Product.bColumn;
    cAt = at<T>(cAt, 2);
  }
  if (remaining & 1) inline.always(tile<T>(height, 1, isContiguous, a, bAt, cAt));
}

function allTiles<T>(isContiguous: bool, a: usize, b: usize, c: usize): void {
  const height = isComplex<T>() ? 2 : 4;
  let aAt = a;
  let cAt = c;
  let remaining = Product.rows;
  for (; remaining >= height; remaining -= height) {
    inline.always(tileRow<T>(height, isContiguous, aAt, b, cAt));
    aAt += height * Product.aRow;
    cAt += height * Product.cRow;
  }
  if (!isComplex<T>() && remaining & 2) {
    inline.always(tileRow<T>(2, isContiguous, aAt, b, cAt));
    aAt += 2 * Product.aRow;
    cAt += 2 * Product.cRow;
  }
  if (remaining & 1) inline.always(tileRow<T>(1, isContiguous, aAt, b, cAt));
}

/** The product straight from its operands. */
export function tiledProduct<T>(a: usize, b: usize, c: usize): void {
  if (!isComplex<T>() && Product.bColumn === 8) inline.always(allTiles<T>(true, a, b, c));
  else inline.always(allTiles<T>(false, a, b, c));
}

/** Copies a strided matrix to a row-major one. */
function pack<T>(
  rows: i32,
  columns: i32,
  source: usize,
  rowStride: i32,
  columnStride: i32,
  target: usize,
): void {
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) {
      const from = source + row * rowStride + column * columnStride;
      set<T>(target, row * columns + column, get<T>(from, 0));
    }
  }
}

/** The product by way of packed blocks that fit the caches. */
export function blockedProduct<T>(a: usize, b: usize, c: usize): void {
  const element = <i32>sizeof<T>();
  const packedA = reserved(PACKED_A);
  const packedB = reserved(PACKED_B);
  const rows = Product.rows;
  const columns = Product.columns;
  const depth = Product.depth;
  const aRow = Product.aRow;
  const aInner = Product.aInner;
  const bInner = Product.bInner;
  const bColumn = Product.bColumn;
  Product.aInner = element;
  Product.bColumn = element;
  for (let inner = 0; inner < depth; inner += BLOCK_DEPTH) {
    Product.depth = min(BLOCK_DEPTH, depth - inner);
    Product.aRow = Product.depth * element;
    for (let row = 0; row < rows; row += BLOCK_ROWS) {
      Product.rows = min(BLOCK_ROWS, rows - row);
      pack<T>(Product.rows, Product.depth, a + row * aRow + inner * aInner, aRow, aInner, packedA);
      for (let column = 0; column < columns; column += STRIP_COLUMNS) {
        Product.columns = min(STRIP_COLUMNS, columns - column);
        Product.bInner = Product.columns * element;
        const strip = b + inner * bInner + column * bColumn;
        pack<T>(Product.depth, Product.columns, strip, bInner, bColumn, packedB);
        tiledProduct<T>(packedA, packedB, at<T>(c + row * Product.cRow, column));
      }
    }
  }
  Product.rows = rows;
  Product.columns = columns;
  Product.depth = depth;
  Product.aRow = aRow;
  Product.aInner = aInner;
  Product.bInner = bInner;
  Product.bColumn = bColumn;
}
