// An `apply`, `applyTransposed` or `overlap` of `program.ts`, seen as real matrix products.
import type { Complex } from "../../complex.js";
import type { Workspace } from "../backend.js";
import { INSTRUCTION_LENGTH, Instruction } from "../program.js";

/** Longer sums are cut into pieces, since slices get narrower as the sum gets longer. */
const LONGEST_SUM = 2048;

/** One instruction, with its addresses in doubles. */
export interface Operation {
  readonly code: number;
  readonly weight: number;
  readonly left: number;
  readonly right: number;
  readonly rows: number;
  readonly columns: number;
  readonly matrix: number;
  readonly x: number;
  readonly y: number;
}

/** The element (i, j) is at `address + rows[i] + columns[j]`. */
interface View {
  readonly address: number;
  readonly rows: Int32Array;
  readonly columns: Int32Array;
}

/** c += factor · a b, with conj(a) in place of a for an overlap. */
export interface Contraction {
  readonly a: View;
  readonly b: View;
  readonly c: View;
  readonly factor: Complex;
  /** Unless it is, b is the `matrix` of the instruction, which a replay will use again. */
  readonly isOverlap: boolean;
}

export function readOperation(
  { integers, doubles }: Workspace,
  at: number,
  base: number,
  width: number,
): Operation {
  return {
    code: integers[at],
    weight: doubles[(at + INSTRUCTION_LENGTH) / 2 - 1],
    left: integers[at + 1],
    right: integers[at + 2],
    rows: integers[at + 3],
    columns: integers[at + 4],
    matrix: base + width * integers[at + 5],
    x: base + width * integers[at + 6],
    y: base + width * integers[at + 7],
  };
}

/**
 * The harmonic mean of the three dimensions of a product: n for n × n matrices. It is in proportion
 * to the multiplications per number that must travel to or from the device.
 */
export function productSize({ code, left, right, rows, columns }: Operation): number {
  return code > Instruction.overlap ? 0 : 3 / (1 / (left * right) + 1 / rows + 1 / columns);
}

function evenlySpaced(count: number, step: number): Int32Array {
  return new Int32Array(count).map((_, index) => index * step);
}

/** A block [left, middle, right] as a matrix with the rows (l, r). */
function blockView(
  address: number,
  { left, right }: Operation,
  middle: number,
  width: number,
): View {
  const rows = new Int32Array(left * right).map(
    (_, index) => width * (Math.floor(index / right) * middle * right + (index % right)),
  );
  return { address, rows, columns: evenlySpaced(middle, width * right) };
}

function transposed({ address, rows, columns }: View): View {
  return { address, rows: columns, columns: rows };
}

function viewsOf(operation: Operation, width: number): [a: View, b: View, c: View] {
  const { code, rows, columns } = operation;
  const isApply = code === Instruction.apply;
  const x = blockView(operation.x, operation, isApply ? columns : rows, width);
  const y = blockView(operation.y, operation, isApply ? rows : columns, width);
  const matrix = {
    address: operation.matrix,
    rows: evenlySpaced(rows, width * columns),
    columns: evenlySpaced(columns, width),
  };
  if (code === Instruction.overlap) return [transposed(x), y, matrix];
  return [x, isApply ? transposed(matrix) : matrix, y];
}

/** The products that make up an instruction, at the current α. */
export function contractionsOf(operation: Operation, alpha: Complex, width: number): Contraction[] {
  const [a, b, c] = viewsOf(operation, width);
  const factor = { re: operation.weight * alpha.re, im: operation.weight * alpha.im };
  const isOverlap = operation.code === Instruction.overlap;
  return Array.from({ length: Math.ceil(b.rows.length / LONGEST_SUM) }, (_, piece) => {
    const range = [piece * LONGEST_SUM, (piece + 1) * LONGEST_SUM];
    return {
      a: { ...a, columns: a.columns.subarray(...range) },
      b: { ...b, rows: b.rows.subarray(...range) },
      c,
      factor,
      isOverlap,
    };
  });
}

/** The left factors, one after the other. A complex element becomes the row (re, im). */
export function gatherLeft(
  doubles: Float64Array,
  batch: readonly Contraction[],
  width: number,
): Float64Array {
  const { rows, columns } = batch[0].a;
  const values = new Float64Array(batch.length * rows.length * columns.length * width);
  let at = 0;
  for (const { a, isOverlap } of batch) {
    const sign = isOverlap ? -1 : 1;
    for (const row of a.rows) {
      for (let column = 0; column < columns.length; column++) {
        const from = a.address + row + a.columns[column];
        values[at++] = doubles[from];
        if (width === 2) values[at++] = sign * doubles[from + 1];
      }
    }
  }
  return values;
}

/** The right factors. A complex element becomes the block [[re, im], [−im, re]]. */
export function gatherRight(
  doubles: Float64Array,
  batch: readonly Contraction[],
  width: number,
): Float64Array {
  const { rows, columns } = batch[0].b;
  const line = columns.length * width;
  const values = new Float64Array(batch.length * rows.length * width * line);
  let at = 0;
  for (const { b } of batch) {
    for (const row of b.rows) {
      for (let column = 0; column < columns.length; column++, at += width) {
        const from = b.address + row + b.columns[column];
        values[at] = doubles[from];
        if (width === 1) continue;
        values[at + 1] = doubles[from + 1];
        values[at + line] = -doubles[from + 1];
        values[at + line + 1] = doubles[from];
      }
      at += (width - 1) * line;
    }
  }
  return values;
}

/** Adds each product, times its factor, to its place in the workspace. */
export function scatterProducts(
  products: Float64Array,
  doubles: Float64Array,
  batch: readonly Contraction[],
  width: number,
): void {
  let at = 0;
  for (const { c, factor } of batch) {
    for (const row of c.rows) {
      for (let column = 0; column < c.columns.length; column++, at += width) {
        const to = c.address + row + c.columns[column];
        doubles[to] += factor.re * products[at];
        if (width === 1) continue;
        doubles[to] -= factor.im * products[at + 1];
        doubles[to + 1] += factor.re * products[at + 1] + factor.im * products[at];
      }
    }
  }
}
