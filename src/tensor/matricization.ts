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

function emptyPlan(): { [Key in keyof Matricization]: Matricization[Key][number][] } {
  return { matrices: [], lefts: [], middles: [], rights: [], firstRows: [], firstColumns: [] };
}

/** Against one column leg, each block has rows of its own, and all columns of its sector. */
function planForOneLeg(layout: Layout, leg: number): Matricization {
  const { rank, sectors, offsets, blockCount } = layout;
  const { charges, sizes } = layout.legs[leg];
  const bySector = new Array<SectorMatrix | undefined>(charges.length);
  const plan = emptyPlan();
  for (let block = 0; block < blockCount; block++) {
    const sector = sectors[block * rank + leg];
    let matrix = bySector[sector];
    if (!matrix) {
      matrix = { charge: charges[sector], rows: 0, columns: sizes[sector], blocks: [] };
      bySector[sector] = matrix;
      plan.matrices.push(matrix);
    }
    const left = layout.sizeBefore(block, leg);
    const rows = (offsets[block + 1] - offsets[block]) / matrix.columns;
    matrix.blocks.push(block);
    plan.lefts.push(left);
    plan.middles.push(matrix.columns);
    plan.rights.push(rows / left);
    plan.firstRows.push(matrix.rows);
    plan.firstColumns.push(0);
    matrix.rows += rows;
  }
  return plan;
}

function planForSeveralLegs(layout: Layout, from: number, to: number): Matricization {
  layout.requireAbelian("A factorisation across several legs");
  const { symmetry, legs, directions, rank } = layout;
  const byCharge = new Map<Charge, SectorMatrix>();
  const rowStarts = new Map<number, number>();
  const columnStarts = new Map<number, number>();
  const plan = emptyPlan();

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
      plan.matrices.push(matrix);
    }
    const left = layout.sizeBefore(block, from);
    const right = (layout.offsets[block + 1] - layout.offsets[block]) / (left * middle);
    if (!rowStarts.has(rowKey)) {
      rowStarts.set(rowKey, matrix.rows);
      matrix.rows += left * right;
    }
    if (!columnStarts.has(columnKey)) {
      columnStarts.set(columnKey, matrix.columns);
      matrix.columns += middle;
    }
    matrix.blocks.push(block);
    plan.lefts.push(left);
    plan.middles.push(middle);
    plan.rights.push(right);
    plan.firstRows.push(rowStarts.get(rowKey) as number);
    plan.firstColumns.push(columnStarts.get(columnKey) as number);
  }
  return plan;
}

/** Takes legs `from` … `to` − 1 as the columns. */
export function matricize(layout: Layout, from: number, to: number): Matricization {
  if (to === from + 1) return planForOneLeg(layout, from);
  return layout.cached(`columns${from}-${to}`, () => planForSeveralLegs(layout, from, to));
}
