// Multifrontal LU with delayed pivots (Duff and Reid 1983) on a nested-dissection tree.

import { type Matrix, zeros } from "../dense/matrix.js";
import { asComplex, largestPart, minus } from "../dense/operations.js";
import {
  type Elimination,
  eliminate,
  type Front,
  multiplyColumns,
  solveWith,
} from "./frontal-matrix.js";
import type { SparseMatrix } from "./matrix.js";
import { nestedDissection, type Separator } from "./nested-dissection.js";

export interface SparseLuOptions {
  /** From `nestedDissection` of a matrix of the same pattern. */
  readonly tree?: Separator;
  /** The only unknowns that will have sources or be asked for. Other factors are not stored. */
  readonly only?: readonly number[];
}

function postOrder(root: Separator): Separator[] {
  const order: Separator[] = [];
  for (const stack = [root]; stack.length > 0; ) {
    const node = stack.pop() as Separator;
    order.push(node);
    for (const child of node.children) stack.push(child);
  }
  return order.reverse();
}

/** Builds the fronts. An entry goes to the front that comes first of those of its two unknowns. */
class Assembler {
  private readonly frontOf: Int32Array;
  /** Front f owns the entries `owned[starts[f]]` up to `owned[starts[f + 1]]`. */
  private readonly starts: Int32Array;
  private readonly owned: Int32Array;
  private readonly rowOf: Int32Array;
  /** The place of each unknown in the current front, or −1. */
  private readonly places: Int32Array;

  constructor(
    private readonly matrix: SparseMatrix,
    nodes: readonly Separator[],
  ) {
    const { rows, rowStarts, columnIndices } = matrix;
    this.places = new Int32Array(rows).fill(-1);
    const frontOf = new Int32Array(rows);
    for (const [front, node] of nodes.entries()) {
      for (const unknown of node.unknowns) frontOf[unknown] = front;
    }
    const rowOf = new Int32Array(rowStarts[rows]);
    for (let row = 0; row < rows; row++) rowOf.fill(row, rowStarts[row], rowStarts[row + 1]);
    const owners = rowOf.map((row, at) => Math.min(frontOf[row], frontOf[columnIndices[at]]));
    const starts = new Int32Array(nodes.length + 1);
    for (let at = 0; at < owners.length; at++) starts[owners[at] + 1]++;
    for (let front = 0; front < nodes.length; front++) starts[front + 1] += starts[front];
    const next = starts.slice();
    const owned = new Int32Array(owners.length);
    for (let at = 0; at < owners.length; at++) owned[next[owners[at]]++] = at;
    [this.frontOf, this.rowOf, this.starts, this.owned] = [frontOf, rowOf, starts, owned];
  }

  /** The front, and how many of its leading unknowns have all their entries. */
  assemble(index: number, own: Int32Array, children: readonly Front[]): [Front, number] {
    const { places, rowOf, frontOf } = this;
    const { columnIndices, values } = this.matrix;
    const entries = this.owned.subarray(this.starts[index], this.starts[index + 1]);
    const unknowns: number[] = [];
    const include = (unknown: number): void => {
      if (places[unknown] < 0) places[unknown] = unknowns.push(unknown) - 1;
    };
    own.forEach(include);
    for (const child of children) {
      for (const unknown of child.unknowns) if (frontOf[unknown] < index) include(unknown);
    }
    const complete = unknowns.length;
    for (const child of children) child.unknowns.forEach(include);
    const width = this.matrix.isComplex ? 2 : 1;
    // A front stays real as long as it can: a quarter of the work.
    let isComplex = children.some((child) => child.matrix.isComplex);
    for (const at of entries) {
      include(rowOf[at]);
      include(columnIndices[at]);
      isComplex ||= width === 2 && values[2 * at + 1] !== 0;
    }
    const matrix = zeros(unknowns.length, unknowns.length, isComplex);
    for (const at of entries) {
      const place = places[rowOf[at]] * unknowns.length + places[columnIndices[at]];
      matrix.data[isComplex ? 2 * place : place] += values[width * at];
      if (isComplex) matrix.data[2 * place + 1] += values[2 * at + 1];
    }
    for (const child of children) this.addChild(matrix, child);
    for (const unknown of unknowns) places[unknown] = -1;
    return [{ unknowns, matrix }, complete];
  }

  private addChild(target: Matrix, { unknowns, matrix }: Front): void {
    const width = target.isComplex ? 2 : 1;
    const offsets = unknowns.map((unknown) => this.places[unknown] * width);
    const [from, to] = [matrix.data, target.data];
    for (let row = 0, at = 0; row < offsets.length; row++) {
      const start = offsets[row] * target.columns;
      for (let column = 0; column < offsets.length; column++) {
        to[start + offsets[column]] += from[at++];
        if (matrix.isComplex) to[start + offsets[column] + 1] += from[at++];
      }
    }
  }
}

/** Complex rows of equal length, of which only those that were touched take memory. */
class RowStore {
  private readonly starts: Int32Array;
  private data = new Float64Array(0);
  private used = 0;

  constructor(
    size: number,
    private readonly columns: number,
  ) {
    this.starts = new Int32Array(size).fill(-1);
  }

  holdsAny(rows: readonly number[]): boolean {
    return rows.some((row) => this.starts[row] >= 0);
  }

  read(rows: readonly number[]): Matrix {
    const result = zeros(rows.length, this.columns, true);
    const length = 2 * this.columns;
    for (let index = 0; index < rows.length; index++) {
      const start = this.starts[rows[index]] * length;
      if (start < 0) continue;
      for (let at = 0; at < length; at++) result.data[index * length + at] = this.data[start + at];
    }
    return result;
  }

  write(rows: readonly number[], values: Matrix): void {
    const length = 2 * this.columns;
    for (const row of rows) if (this.starts[row] < 0) this.starts[row] = this.used++;
    if (this.used * length > this.data.length) {
      const grown = new Float64Array(Math.min(2 * this.used, this.starts.length) * length);
      grown.set(this.data);
      this.data = grown;
    }
    const { data } = asComplex(values);
    for (let index = 0; index < rows.length; index++) {
      const start = this.starts[rows[index]] * length;
      for (let at = 0; at < length; at++) this.data[start + at] = data[index * length + at];
    }
  }
}

/**
 * The factors of a square sparse matrix. If it is singular, a consistent system gets one of its
 * solutions and any other a huge one: callers must test what they get.
 */
export class SparseLu {
  private readonly size: number;
  private readonly eliminations: Elimination[] = [];
  private readonly allowed: Set<number> | undefined;

  constructor(matrix: SparseMatrix, options: SparseLuOptions = {}) {
    if (matrix.rows !== matrix.columns) throw new RangeError("An LU needs a square matrix");
    this.size = matrix.rows;
    this.allowed = options.only && new Set(options.only);
    const nodes = postOrder(options.tree ?? nestedDissection(matrix));
    const assembler = new Assembler(matrix, nodes);
    const scale = largestPart({ ...matrix, data: matrix.values }) || 1;
    const needed = new Uint8Array(this.size).fill(options.only ? 0 : 1);
    for (const unknown of options.only ?? []) needed[unknown] = 1;
    const waiting: Front[] = [];
    for (const [index, { unknowns, children }] of nodes.entries()) {
      const complements = waiting.splice(waiting.length - children.length);
      const [front, complete] = assembler.assemble(index, unknowns, complements);
      const { elimination, complement } = eliminate(front, complete, scale);
      waiting.push(complement);
      if (reaches(elimination, needed)) this.eliminations.push(elimination);
    }
  }

  /**
   * The rows `wanted` of the complex x with A x = b. Only the branches of the tree that hold a
   * source or a wanted row are visited.
   * @param sources the rows of b that are not zero
   * @param sourceRows which rows those are, each at most once
   */
  solve(sources: Matrix, sourceRows: readonly number[], wanted: readonly number[]): Matrix {
    const { allowed } = this;
    if (allowed && ![sourceRows, wanted].every((rows) => rows.every((row) => allowed.has(row)))) {
      throw new RangeError("The factors for this row were not stored");
    }
    const x = new RowStore(this.size, sources.columns);
    x.write(sourceRows, sources);
    const needed = new Uint8Array(this.size);
    for (const row of wanted) needed[row] = 1;
    const backward = this.eliminations.filter((step) => reaches(step, needed)).reverse();
    for (const { eliminated, remaining, pivotBlock, lower } of this.eliminations) {
      if (!x.holdsAny(eliminated)) continue;
      const solved = solveWith(pivotBlock, x.read(eliminated));
      x.write(eliminated, solved);
      x.write(remaining, minus(x.read(remaining), multiplyColumns(lower, solved)));
    }
    for (const { eliminated, remaining, upper } of backward) {
      x.write(eliminated, minus(x.read(eliminated), multiplyColumns(upper, x.read(remaining))));
    }
    return x.read(wanted);
  }
}

/** Whether a step eliminates a needed unknown. If so, all that it depends on become needed. */
function reaches({ eliminated, remaining }: Elimination, needed: Uint8Array): boolean {
  if (!eliminated.some((unknown) => needed[unknown])) return false;
  for (const unknown of remaining) needed[unknown] = 1;
  return true;
}
