// c += α a b for a (rows × depth) and b (depth × columns) with any strides, counted in bytes.
// Rows of c are contiguous, and no extent is zero.
import { PACKED_A, PACKED_B } from "./reserved";
import { at, get, isComplex, re, set } from "./scalar";
import { complexTile, realTile } from "./tile";
import { crossFactor } from "./vector";

/** A packed block of a stays in the second cache level, and a strip of b in the first. */
const BLOCK_ROWS = 96;
const BLOCK_DEPTH = 192;
const STRIP_COLUMNS = 8;

/** One row of tiles. */
function tileRow<T>(
  height: i32,
  isContiguous: bool,
  columns: i32,
  depth: i32,
  a: usize,
  aRow: i32,
  aInner: i32,
  b: usize,
  bInner: i32,
  bColumn: i32,
  c: usize,
  cRow: i32,
  direct: v128,
  crossed: v128,
  turn: v128,
): void {
  let bAt = b;
  let cAt = c;
  if (isComplex<T>()) {
    for (let remaining = columns; remaining > 1; remaining -= 2) {
      inline.always(
        complexTile(
          height,
          2,
          depth,
          a,
          aRow,
          aInner,
          bAt,
          bInner,
          bColumn,
          cAt,
          cRow,
          direct,
          crossed,
          turn,
        ),
      );
      bAt += 2 * bColumn;
      cAt += 32;
    }
    if (columns & 1)
      inline.always(
        complexTile(
          height,
          1,
          depth,
          a,
          aRow,
          aInner,
          bAt,
          bInner,
          bColumn,
          cAt,
          cRow,
          direct,
          crossed,
          turn,
        ),
      );
    return;
  }
  for (let remaining = columns; remaining > 3; remaining -= 4) {
    inline.always(
      realTile(
        height,
        4,
        isContiguous,
        depth,
        a,
        aRow,
        aInner,
        bAt,
        bInner,
        bColumn,
        cAt,
        cRow,
        direct,
      ),
    );
    bAt += 4 * bColumn;
    cAt += 32;
  }
  if (columns & 2) {
    inline.always(
      realTile(
        height,
        2,
        isContiguous,
        depth,
        a,
        aRow,
        aInner,
        bAt,
        bInner,
        bColumn,
        cAt,
        cRow,
        direct,
      ),
    );
    bAt += 2 * bColumn;
    cAt += 16;
  }
  if (columns & 1)
    inline.always(
      realTile(
        height,
        1,
        isContiguous,
        depth,
        a,
        aRow,
        aInner,
        bAt,
        bInner,
        bColumn,
        cAt,
        cRow,
        direct,
      ),
    );
}

/** The product straight from its operands. `isContiguous` promises contiguous rows in b. */
export function tiledProduct<T>(
  isContiguous: bool,
  rows: i32,
  columns: i32,
  depth: i32,
  a: usize,
  aRow: i32,
  aInner: i32,
  b: usize,
  bInner: i32,
  bColumn: i32,
  c: usize,
  cRow: i32,
  alpha: v128,
  conjugatesA: bool,
): void {
  const direct = f64x2.splat(re(alpha));
  const crossed = crossFactor(alpha);
  const turn = conjugatesA ? i64x2(0, i64.MIN_VALUE) : i64x2(i64.MIN_VALUE, 0);
  const height = isComplex<T>() ? 2 : 4;
  let aAt = a;
  let cAt = c;
  for (let remaining = rows; remaining >= height; remaining -= height) {
    inline.always(
      tileRow<T>(
        height,
        isContiguous,
        columns,
        depth,
        aAt,
        aRow,
        aInner,
        b,
        bInner,
        bColumn,
        cAt,
        cRow,
        direct,
        crossed,
        turn,
      ),
    );
    aAt += height * aRow;
    cAt += height * cRow;
  }
  if (!isComplex<T>() && rows & 2) {
    inline.always(
      tileRow<T>(
        2,
        isContiguous,
        columns,
        depth,
        aAt,
        aRow,
        aInner,
        b,
        bInner,
        bColumn,
        cAt,
        cRow,
        direct,
        crossed,
        turn,
      ),
    );
    aAt += 2 * aRow;
    cAt += 2 * cRow;
  }
  if (rows & 1)
    inline.always(
      tileRow<T>(
        1,
        isContiguous,
        columns,
        depth,
        aAt,
        aRow,
        aInner,
        b,
        bInner,
        bColumn,
        cAt,
        cRow,
        direct,
        crossed,
        turn,
      ),
    );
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
      set<T>(
        target,
        row * columns + column,
        get<T>(source + row * rowStride + column * columnStride, 0),
      );
    }
  }
}

function packedProduct<T>(
  rows: i32,
  columns: i32,
  depth: i32,
  c: usize,
  cRow: i32,
  alpha: v128,
  conjugatesA: bool,
): void {
  const element = <i32>sizeof<T>();
  inline.always(
    tiledProduct<T>(
      true,
      rows,
      columns,
      depth,
      PACKED_A,
      depth * element,
      element,
      PACKED_B,
      columns * element,
      element,
      c,
      cRow,
      alpha,
      conjugatesA,
    ),
  );
}

/** The product by way of packed blocks that fit the caches. */
export function blockedProduct<T>(
  rows: i32,
  columns: i32,
  depth: i32,
  a: usize,
  aRow: i32,
  aInner: i32,
  b: usize,
  bInner: i32,
  bColumn: i32,
  c: usize,
  cRow: i32,
  alpha: v128,
  conjugatesA: bool,
): void {
  for (let inner = 0; inner < depth; inner += BLOCK_DEPTH) {
    const length = min(BLOCK_DEPTH, depth - inner);
    for (let row = 0; row < rows; row += BLOCK_ROWS) {
      const height = min(BLOCK_ROWS, rows - row);
      pack<T>(height, length, a + row * aRow + inner * aInner, aRow, aInner, PACKED_A);
      for (let column = 0; column < columns; column += STRIP_COLUMNS) {
        const width = min(STRIP_COLUMNS, columns - column);
        pack<T>(length, width, b + inner * bInner + column * bColumn, bInner, bColumn, PACKED_B);
        const corner = at<T>(c + row * cRow, column);
        packedProduct<T>(height, width, length, corner, cRow, alpha, conjugatesA);
      }
    }
  }
}
