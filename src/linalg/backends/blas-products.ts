import type { BlasLibrary } from "./blas-library.js";
import { PADDING } from "./lapack.js";
import { type Slice, slicesOf } from "./product-slices.js";
import { INSTRUCTION_LENGTH, Instruction } from "./program.js";
import { FACTOR_ADDRESS, type Kernels } from "./wasm-module.js";
import type { WasmWorkspace } from "./workspace.js";

const Cblas = {
  rowMajor: 101,
  plain: 111,
  transposed: 112,
  adjoint: 113,
  upper: 121,
  lower: 122,
  nonUnit: 131,
  unit: 132,
  left: 141,
} as const;

/** Reserved addresses, next to the kernels' own factor, for the complex numbers α and 1. */
const ALPHA_ADDRESS = FACTOR_ADDRESS + 2;
const ONE_ADDRESS = FACTOR_ADDRESS + 4;

/** An instruction, with its addresses in doubles. */
interface Product
  extends Readonly<Record<"left" | "right" | "rows" | "columns" | "matrix" | "x" | "y", number>> {
  readonly isComplex: boolean;
  readonly isApply: boolean;
}

/** The CBLAS calls, made on the workspace in place. */
export class BlasProducts {
  private pointedAt: Float64Array | undefined;
  private origin = 0;

  constructor(
    private readonly workspace: WasmWorkspace,
    private readonly kernels: Kernels,
    private readonly library: BlasLibrary,
  ) {
    workspace.doubles.set([1, 0], ONE_ADDRESS);
  }

  /** b ← U⁻¹ L⁻¹ b */
  solveTriangles(
    isComplex: boolean,
    size: number,
    columns: number,
    factors: number,
    b: number,
  ): void {
    const trsm = isComplex ? this.library.ztrsm : this.library.dtrsm;
    const one = isComplex ? this.pointer(ONE_ADDRESS) : 1;
    const operands = [size, columns, one, this.pointer(factors), size, this.pointer(b), columns];
    trsm(Cblas.rowMajor, Cblas.left, Cblas.lower, Cblas.plain, Cblas.unit, ...operands);
    trsm(Cblas.rowMajor, Cblas.left, Cblas.upper, Cblas.plain, Cblas.nonUnit, ...operands);
  }

  /** Executes the `apply`, `applyTransposed` or `overlap` that starts at this integer, or one slice of it. */
  contract(isComplex: boolean, instruction: number, base: number, slice?: Slice): void {
    const { doubles, integers, reserved } = this.workspace;
    const width = isComplex ? 2 : 1;
    const code = integers[instruction];
    const left = integers[instruction + 1];
    const right = integers[instruction + 2];
    const rows = integers[instruction + 3];
    const columns = integers[instruction + 4];
    const matrix = base + width * integers[instruction + 5];
    const x = base + width * integers[instruction + 6];
    const y = base + width * integers[instruction + 7];
    const weight = doubles[(instruction + INSTRUCTION_LENGTH) / 2 - 1];
    doubles[reserved + ALPHA_ADDRESS] = weight * doubles[reserved + FACTOR_ADDRESS];
    doubles[reserved + ALPHA_ADDRESS + 1] = weight * doubles[reserved + FACTOR_ADDRESS + 1];

    const product = {
      isComplex,
      isApply: code === Instruction.apply,
      left,
      right,
      rows,
      columns,
      matrix,
      x,
      y,
    };
    const slices =
      code === Instruction.overlap || slice
        ? undefined
        : slicesOf(left, product.isApply ? rows : columns, right);
    if (code === Instruction.overlap) this.overlap(product);
    else if (slices) for (const each of slices) this.apply(product, each);
    else this.apply(product, slice);
  }

  private apply(
    { isComplex, isApply, left, right, rows, columns, matrix, x, y }: Product,
    slice?: Slice,
  ): void {
    const { plain, transposed } = Cblas;
    const width = isComplex ? 2 : 1;
    const inputs = isApply ? columns : rows;
    const outputs = isApply ? rows : columns;
    const [firstLeft, endLeft] = slice?.isOfLeft ? [slice.first, slice.end] : [0, left];
    if (right === 1) {
      const xPart = x + firstLeft * inputs * width;
      const yPart = y + firstLeft * outputs * width;
      this.gemm(
        isComplex,
        plain,
        isApply ? transposed : plain,
        endLeft - firstLeft,
        outputs,
        inputs,
        xPart,
        matrix,
        yPart,
      );
      return;
    }
    const [firstRight, endRight] = slice && !slice.isOfLeft ? [slice.first, slice.end] : [0, right];
    for (let batch = firstLeft; batch < endLeft; batch++) {
      const xPart = x + (batch * inputs * right + firstRight) * width;
      const yPart = y + (batch * outputs * right + firstRight) * width;
      this.gemm(
        isComplex,
        isApply ? plain : transposed,
        plain,
        outputs,
        endRight - firstRight,
        inputs,
        matrix,
        xPart,
        yPart,
        right,
      );
    }
  }

  private overlap({ isComplex, left, right, rows, columns, matrix, x, y }: Product): void {
    const { plain, transposed, adjoint } = Cblas;
    const width = isComplex ? 2 : 1;
    if (right === 1) {
      this.gemm(isComplex, adjoint, plain, rows, columns, left, x, y, matrix);
      return;
    }
    for (let batch = 0; batch < left; batch++) {
      const xBatch = x + batch * rows * right * width;
      const yBatch = y + batch * columns * right * width;
      const conjugated = isComplex ? this.conjugatedCopy(rows * right, xBatch) : xBatch;
      this.gemm(isComplex, plain, transposed, rows, columns, right, conjugated, yBatch, matrix);
    }
  }

  /** BLAS cannot conjugate without transposing. */
  private conjugatedCopy(length: number, x: number): number {
    const copy = this.workspace.scratch(2 * length + PADDING);
    this.kernels.conjugate(length, x, copy);
    return copy;
  }

  /**
   * c += α op(a) op(b) for row-major matrices.
   * @param rowLength of c and of a plain b, if only some of their columns take part
   */
  private gemm(
    isComplex: boolean,
    aForm: number,
    bForm: number,
    rows: number,
    columns: number,
    depth: number,
    a: number,
    b: number,
    c: number,
    rowLength = columns,
  ): void {
    const gemm = isComplex ? this.library.zgemm : this.library.dgemm;
    const alpha = this.workspace.reserved + ALPHA_ADDRESS;
    gemm(
      Cblas.rowMajor,
      aForm,
      bForm,
      rows,
      columns,
      depth,
      isComplex ? this.pointer(alpha) : this.workspace.doubles[alpha],
      this.pointer(a),
      aForm === Cblas.plain ? depth : rows,
      this.pointer(b),
      bForm === Cblas.plain ? rowLength : depth,
      isComplex ? this.pointer(ONE_ADDRESS) : 1,
      this.pointer(c),
      rowLength,
    );
  }

  private pointer(address: number): number {
    if (this.pointedAt !== this.workspace.doubles) {
      this.pointedAt = this.workspace.doubles;
      this.origin = this.library.pointerTo(this.pointedAt);
    }
    return this.origin + 8 * address;
  }
}
