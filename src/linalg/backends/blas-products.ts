import type { BlasLibrary } from "./blas-library.js";
import { PADDING } from "./lapack.js";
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

  /** Executes the `apply`, `applyTransposed` or `overlap` that starts at this integer. */
  contract(isComplex: boolean, instruction: number, base: number): void {
    const { doubles, integers } = this.workspace;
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
    doubles[ALPHA_ADDRESS] = weight * doubles[FACTOR_ADDRESS];
    doubles[ALPHA_ADDRESS + 1] = weight * doubles[FACTOR_ADDRESS + 1];

    const { plain, transposed, adjoint } = Cblas;
    const isApply = code === Instruction.apply;
    const inputs = isApply ? columns : rows;
    const outputs = isApply ? rows : columns;
    if (right === 1) {
      if (code === Instruction.overlap)
        this.gemm(isComplex, adjoint, plain, rows, columns, left, x, y, matrix);
      else
        this.gemm(
          isComplex,
          plain,
          isApply ? transposed : plain,
          left,
          outputs,
          inputs,
          x,
          matrix,
          y,
        );
      return;
    }
    for (let batch = 0; batch < left; batch++) {
      const xBatch = x + batch * inputs * right * width;
      const yBatch = y + batch * outputs * right * width;
      if (code === Instruction.overlap) {
        const conjugated = isComplex ? this.conjugatedCopy(rows * right, xBatch) : xBatch;
        this.gemm(isComplex, plain, transposed, rows, columns, right, conjugated, yBatch, matrix);
      } else {
        this.gemm(
          isComplex,
          isApply ? plain : transposed,
          plain,
          outputs,
          right,
          inputs,
          matrix,
          xBatch,
          yBatch,
        );
      }
    }
  }

  /** BLAS cannot conjugate without transposing. */
  private conjugatedCopy(length: number, x: number): number {
    const copy = this.workspace.scratch(2 * length + PADDING);
    this.kernels.conjugate(length, x, copy);
    return copy;
  }

  /** c += α op(a) op(b) for contiguous row-major matrices. */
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
  ): void {
    const gemm = isComplex ? this.library.zgemm : this.library.dgemm;
    gemm(
      Cblas.rowMajor,
      aForm,
      bForm,
      rows,
      columns,
      depth,
      isComplex ? this.pointer(ALPHA_ADDRESS) : this.workspace.doubles[ALPHA_ADDRESS],
      this.pointer(a),
      aForm === Cblas.plain ? depth : rows,
      this.pointer(b),
      bForm === Cblas.plain ? columns : depth,
      isComplex ? this.pointer(ONE_ADDRESS) : 1,
      this.pointer(c),
      columns,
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
