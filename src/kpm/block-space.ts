import { instantiateKernels } from "../linalg/backends/wasm-module.js";
import { WasmWorkspace } from "../linalg/backends/workspace.js";
import type { Complex } from "../linalg/complex.js";
import type { Hermitian } from "../linalg/krylov/two-pass-lanczos.js";
import type { SparseMatrix } from "../linalg/sparse/matrix.js";
import type { PauliSum } from "../models/pauli-sum.js";
import { packPauliSum } from "./pauli-packing.js";
import { splitUniformMatrix, uniformHopping } from "./uniform-hopping.js";
import { coupledBands } from "./wavefront.js";

/** A square operator as plain data. */
export type Operator = SparseMatrix | PauliSum;

export function dimensionOf(operator: Operator): number {
  return "spins" in operator ? 2 ** operator.spins : operator.rows;
}

export function isComplexOperator(operator: Operator): boolean {
  if (!("spins" in operator)) return operator.isComplex;
  return operator.terms.some(({ coefficient }) => coefficient.im !== 0);
}

/** A few vectors side by side in a `BlockSpace`: its address in bytes. */
export type Block = number;

/** One number for all columns, or one for each. */
export type Factor = number | Complex | Float64Array;

/** For each column, what a step gives for free. */
export interface StepSums {
  /** ⟨y|y⟩ */
  readonly norms: Float64Array;
  /** Re ⟨y|x⟩ */
  readonly overlaps: Float64Array;
}

/** y = α (A − shift) x + β y in one pass over memory, for x ≠ y. By default y = A x. */
type Step = (x: Block, y: Block, alpha?: number, shift?: number, beta?: number) => StepSums;

/** A large sparse matrix as bands of rows, for `wavefront.ts`. */
export interface Bands {
  readonly coupled: readonly (readonly number[])[];
  /** The step on the rows of each band alone. */
  readonly steps: readonly Step[];
}

export type BlockOperator = Step & { readonly bands?: () => Bands };

/** Takes the control record and the two blocks. */
type Kernel = (control: number, x: Block, y: Block) => void;

/** The exports of `assembly/block-operators.ts`. */
type BlockKernels = Record<
  "sparseStep" | "uniformStep" | "pauliStep" | "combineBlocks" | "dotBlocks",
  (...values: number[]) => void
>;

/** The most doubles in a row of a block: one cache line. */
export const MAX_LANES = 8;
const FIRST_PAGES = 16;
/** A band holds 256 kB of a block. A block of only a few stays in the cache anyway. */
const BAND_OCTETS = 4096;
const FEWEST_BANDS = 8;

/**
 * Blocks of vectors and the operators on them, in a WebAssembly memory of their own that is
 * collected with the space. The columns of a row lie together, so that each matrix element is
 * loaded once for all of them and the arithmetic is SIMD.
 */
export class BlockSpace {
  /** Doubles in a row. */
  readonly lanes: number;
  private readonly workspace = new WasmWorkspace(FIRST_PAGES);
  private readonly kernels = instantiateKernels(this.workspace) as unknown as BlockKernels;
  private readonly control = this.reserve(3 * MAX_LANES);
  private readonly octets: number;
  private readonly unused: Block[] = [];

  /** @param columns 1, 2 or 4, or 8 if real */
  constructor(
    readonly dimension: number,
    readonly columns: number,
    readonly isComplex: boolean,
  ) {
    this.lanes = isComplex ? 2 * columns : columns;
    if (MAX_LANES % this.lanes !== 0) throw new RangeError(`A block cannot be ${columns} wide`);
    this.octets = Math.ceil((dimension * this.lanes) / MAX_LANES);
  }

  private reserve(doubles: number): number {
    return 8 * this.workspace.allocate(MAX_LANES * Math.ceil(doubles / MAX_LANES));
  }

  private store(array: Float64Array | Int32Array, length = array.length): number {
    const address = this.reserve((length * array.BYTES_PER_ELEMENT) / 8);
    if (array instanceof Int32Array) this.workspace.integers.set(array, address / 4);
    else this.workspace.doubles.set(array, address / 8);
    return address;
  }

  /** A block of zeros. */
  allocate(): Block {
    const block = this.unused.pop();
    if (block === undefined) return this.reserve(MAX_LANES * this.octets);
    this.workspace.doubles.fill(0, block / 8, block / 8 + MAX_LANES * this.octets);
    return block;
  }

  release(...blocks: Block[]): void {
    this.unused.push(...blocks);
  }

  /** The numbers of a block as [row][column], with (re, im) pairs. An allocation invalidates it. */
  view(block: Block): Float64Array {
    return this.workspace.doubles.subarray(block / 8, block / 8 + this.dimension * this.lanes);
  }

  copy(source: Block): Block {
    const block = this.allocate();
    this.view(block).set(this.view(source));
    return block;
  }

  /** A copy of one column. */
  column(block: Block, column: number): Float64Array {
    const [view, width] = [this.view(block), this.lanes / this.columns];
    const vector = new Float64Array(width * this.dimension);
    for (let from = width * column, to = 0; to < vector.length; from += this.lanes, to += width) {
      vector[to] = view[from];
      if (width === 2) vector[to + 1] = view[from + 1];
    }
    return vector;
  }

  /** A block with the same vector in every column. A real vector may enter a complex space. */
  repeated(vector: Float64Array): Block {
    const block = this.allocate();
    const [view, width] = [this.view(block), this.lanes / this.columns];
    const given = vector.length / this.dimension;
    if (given !== 1 && given !== width) throw new RangeError("The vector does not fit the space");
    for (let row = 0; row < this.dimension; row++) {
      for (let to = row * this.lanes; to < (row + 1) * this.lanes; to += width) {
        view[to] = vector[given * row];
        if (given === 2) view[to + 1] = vector[2 * row + 1];
      }
    }
    return block;
  }

  private controlRecord(): Float64Array {
    return this.workspace.doubles.subarray(this.control / 8, this.control / 8 + 3 * MAX_LANES);
  }

  private columnOf(lane: number): number {
    return (lane % this.lanes) >> Number(this.isComplex);
  }

  /** Adds up an octet of sums by column, with the real parts of a complex space times `sign`. */
  private columnSums(octet: 1 | 2, sign = 1): Float64Array {
    const { doubles } = this.workspace;
    const sums = new Float64Array(this.columns);
    for (let lane = 0; lane < MAX_LANES; lane++) {
      const sum = doubles[this.control / 8 + MAX_LANES * octet + lane];
      sums[this.columnOf(lane)] += lane % 2 === 0 ? sign * sum : sum;
    }
    return sums;
  }

  /** y = a x + b y. The factor a has the imaginary part `imaginary` if it is an array. */
  combine(a: Factor, x: Block, b: number | Float64Array, y: Block, imaginary?: Float64Array): void {
    const record = this.controlRecord();
    for (let lane = 0; lane < MAX_LANES; lane++) {
      const column = this.columnOf(lane);
      let im = imaginary?.[column] ?? 0;
      if (typeof a === "number") record[lane] = a;
      else if ("re" in a) [record[lane], im] = [a.re, a.im];
      else record[lane] = a[column];
      if (im !== 0 && !this.isComplex) throw new RangeError("A real block got a complex factor");
      record[MAX_LANES + lane] = lane % 2 === 0 ? -im : im;
      record[2 * MAX_LANES + lane] = typeof b === "number" ? b : b[column];
    }
    this.kernels.combineBlocks(this.octets, this.control, x, y);
  }

  scale(factor: number | Float64Array, x: Block): void {
    this.combine(0, x, factor, x);
  }

  /** ⟨x|y⟩ for each column. */
  dot(x: Block, y: Block): { re: Float64Array; im: Float64Array } {
    this.controlRecord().fill(0);
    this.kernels.dotBlocks(this.octets, this.control, x, y);
    const im = this.isComplex ? this.columnSums(2, -1) : new Float64Array(this.columns);
    return { re: this.columnSums(1), im };
  }

  /** Removes from each column of y its part along the same, normalised column of x. */
  project(x: Block, y: Block): void {
    const { re, im } = this.dot(x, y);
    const negative = (values: Float64Array): Float64Array => values.map((value) => -value);
    this.combine(negative(re), x, 1, y, negative(im));
  }

  private loadSparse(matrix: SparseMatrix, values = this.store(matrix.values)): BlockOperator {
    const { rows, rowStarts, isComplex } = matrix;
    const { lanes, workspace } = this;
    const padded = rows + MAX_LANES + 1;
    const starts = this.store(rowStarts, padded);
    workspace.integers.fill(rowStarts[rows], starts / 4 + rows, starts / 4 + padded);
    const columns = this.store(matrix.columnIndices);
    const stored = [Number(isComplex), lanes, starts, columns, values];
    return this.inBands(starts, columns, (first, end) =>
      this.stepOf(this.kernels.sparseStep.bind(undefined, ...stored, first, end)),
    );
  }

  private loadUniform(matrix: SparseMatrix, hopping: number): BlockOperator {
    const padded = matrix.rows + MAX_LANES + 1;
    const sizes = [padded / 2, matrix.columnIndices.length / 2, padded];
    const [starts, columns, diagonal] = sizes.map((doubles) => this.reserve(doubles));
    const { integers, doubles } = this.workspace;
    splitUniformMatrix(matrix, hopping, {
      starts: integers.subarray(starts / 4, starts / 4 + padded),
      neighbours: integers.subarray(columns / 4),
      diagonal: doubles.subarray(diagonal / 8),
    });
    const stored = [this.lanes, starts, columns, diagonal];
    return this.inBands(starts, columns, (first, end) =>
      this.stepOf(this.kernels.uniformStep.bind(undefined, ...stored, first, end), hopping),
    );
  }

  /** @param stepOn a range of octets, for the matrix with these row starts and columns */
  private inBands(
    starts: number,
    columns: number,
    stepOn: (first: number, end: number) => Step,
  ): BlockOperator {
    const { dimension: rows, octets, lanes, workspace } = this;
    if (octets < FEWEST_BANDS * BAND_OCTETS) return stepOn(0, octets);

    const bands = (): Bands => {
      const coupled = coupledBands(
        workspace.integers.subarray(starts / 4, starts / 4 + rows + 1),
        workspace.integers.subarray(columns / 4),
        (BAND_OCTETS * MAX_LANES) / lanes,
      );
      const steps = coupled.map((_, band) =>
        stepOn(band * BAND_OCTETS, Math.min(octets, (band + 1) * BAND_OCTETS)),
      );
      return { coupled, steps };
    };
    return Object.assign(stepOn(0, octets), { bands });
  }

  private loadPauliSum(operator: PauliSum): BlockOperator {
    const { records, swapping, count } = packPauliSum(operator, this.lanes);
    const terms = this.store(records);
    return this.stepOf(this.kernels.pauliStep.bind(undefined, terms, swapping, count, this.octets));
  }

  /** Copies an operator into the space. */
  load(operator: Operator): BlockOperator {
    const isTooComplex = isComplexOperator(operator) && !this.isComplex;
    if (dimensionOf(operator) !== this.dimension || isTooComplex) {
      throw new RangeError("The operator does not fit the space");
    }
    if ("spins" in operator) return this.loadPauliSum(operator);
    const hopping = uniformHopping(operator);
    return hopping === undefined ? this.loadSparse(operator) : this.loadUniform(operator, hopping);
  }

  /** Like `load`, for a matrix whose entries keep their places and get new values on each call. */
  loadChanging(matrix: SparseMatrix): (values: Float64Array) => BlockOperator {
    const address = this.store(matrix.values);
    const operator = this.loadSparse(matrix, address);
    return (values) => {
      this.workspace.doubles.set(values, address / 8);
      return operator;
    };
  }

  /** @param unit of the operator that the kernel applies */
  private stepOf(kernel: Kernel, unit = 1): Step {
    return (x, y, alpha = 1, shift = 0, beta = 0) => {
      const { doubles } = this.workspace;
      const at = this.control / 8;
      doubles.fill(0, at, at + 3 * MAX_LANES);
      doubles[at] = alpha * unit;
      doubles[at + 1] = -alpha * shift;
      doubles[at + 2] = beta;
      kernel(this.control, x, y);
      return { norms: this.columnSums(1), overlaps: this.columnSums(2) };
    };
  }
}

/** A Hermitian operator for the Lanczos recursion, from `accumulate`: y += H x, giving Re ⟨y|x⟩. */
export function accumulating(
  space: BlockSpace,
  accumulate: (x: Block, y: Block) => Float64Array,
): Hermitian<Block> {
  function apply(x: Block, b: Float64Array, y: Block): Float64Array {
    space.scale(b, y);
    return accumulate(x, y);
  }
  return { space, apply };
}

export function hermitianOf(space: BlockSpace, operator: BlockOperator): Hermitian<Block> {
  return accumulating(space, (x, y) => operator(x, y, 1, 0, 1).overlaps);
}
