import type { Layout } from "./layout.js";
import { type Charge, NEUTRAL } from "./symmetry.js";

/** The dense matrix formed by the blocks whose column legs fuse to one charge. */
export interface SectorMatrix {
  /** As seen by a leg that has the direction of the first column leg. */
  readonly charge: Charge;
  rows: number;
  columns: number;
  readonly blocks: number[];
}

/** A tensor as a block-diagonal matrix, with a range of adjacent legs as the columns. */
export interface Matricization {
  readonly matrices: readonly SectorMatrix[];
  /** For each block, seen as [left, middle, right] with the column legs in the middle: */
  readonly lefts: readonly number[];
  readonly middles: readonly number[];
  readonly rights: readonly number[];
  readonly firstRows: readonly number[];
  readonly firstColumns: readonly number[];
}

function planMatricization(layout: Layout, from: number, to: number): Matricization {
  if (to > from + 1) layout.requireAbelian("A factorisation across several legs");
  const { symmetry, legs, directions, rank } = layout;
  const byCharge = new Map<Charge, SectorMatrix>();
  const rowStarts = new Map<number, number>();
  const columnStarts = new Map<number, number>();
  const lefts: number[] = [];
  const middles: number[] = [];
  const rights: number[] = [];
  const firstRows: number[] = [];
  const firstColumns: number[] = [];

  for (let block = 0; block < layout.blockCount; block++) {
    let [charge, middle, rowKey, columnKey] = [NEUTRAL, 1, 0, 0];
    for (let leg = 0; leg < rank; leg++) {
      const sector = layout.sectors[block * rank + leg];
      const { charges, sizes } = legs[leg];
      if (leg < from || leg >= to) {
        rowKey = rowKey * charges.length + sector;
        continue;
      }
      columnKey = columnKey * charges.length + sector;
      middle *= sizes[sector];
      const sign = directions[leg] * directions[from];
      charge = symmetry.add(charge, symmetry.signed(sign, charges[sector]));
    }
    let matrix = byCharge.get(charge);
    if (!matrix) {
      matrix = { charge, rows: 0, columns: 0, blocks: [] };
      byCharge.set(charge, matrix);
    }
    const left = layout.sizeBefore(block, from);
    const right = (layout.offsets[block + 1] - layout.offsets[block]) / (left * middle);
    // Against one column leg, each block has rows of its own, even if it shares its sectors.
    if (to === from + 1) rowKey = block;
    if (!rowStarts.has(rowKey)) {
      rowStarts.set(rowKey, matrix.rows);
      matrix.rows += left * right;
    }
    if (!columnStarts.has(columnKey)) {
      columnStarts.set(columnKey, matrix.columns);
      matrix.columns += middle;
    }
    matrix.blocks.push(block);
    lefts.push(left);
    middles.push(middle);
    rights.push(right);
    firstRows.push(rowStarts.get(rowKey) as number);
    firstColumns.push(columnStarts.get(columnKey) as number);
  }
  return { matrices: [...byCharge.values()], lefts, middles, rights, firstRows, firstColumns };
}

/** Takes legs `from` … `to` − 1 as the columns. */
export function matricize(layout: Layout, from: number, to: number): Matricization {
  return layout.cached(`columns${from}-${to}`, () => planMatricization(layout, from, to));
}
