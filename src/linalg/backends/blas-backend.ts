import type { Backend, SvdArguments } from "./backend.js";
import type { BlasLibrary } from "./blas-library.js";
import { BlasProducts } from "./blas-products.js";
import { Lapack, PADDING } from "./lapack.js";
import { INSTRUCTION_LENGTH } from "./program.js";
import { WasmBackend } from "./wasm-backend.js";
import { type Kernels, requireDone, Status } from "./wasm-module.js";
import type { WasmWorkspace } from "./workspace.js";

/**
 * The work from which BLAS and LAPACK take over, for [real, complex] numbers. It is about the
 * number of multiplications for a product, and rows · columns · min(rows, columns) otherwise.
 */
export type Thresholds = Record<
  "product" | "qr" | "svd" | "eigh" | "lu",
  readonly [number, number]
>;

/** Where OpenBLAS with AVX2 overtakes the WebAssembly kernels: see `bench/kernels.ts`. */
const MEASURED_THRESHOLDS: Thresholds = {
  product: [8000, 1200],
  qr: [250_000, 20_000],
  svd: [170_000, 30_000],
  eigh: [180_000, 100_000],
  lu: [35_000, 5000],
};

/** Sends all work to the library, in order to test it. */
export const LOWEST_THRESHOLDS: Thresholds = {
  product: [0, 0],
  qr: [1, 1],
  svd: [1, 1],
  eigh: [1, 1],
  lu: [1, 1],
};

/** The system's BLAS and LAPACK for large blocks, and the WebAssembly kernels for small ones. */
export class BlasBackend extends WasmBackend {
  override readonly name = "blas";
  private readonly lapack: Lapack;
  private readonly products: BlasProducts;

  constructor(
    workspace: WasmWorkspace,
    kernels: Kernels,
    library: BlasLibrary,
    private readonly thresholds = MEASURED_THRESHOLDS,
  ) {
    super(workspace, kernels);
    this.lapack = new Lapack(library);
    this.products = new BlasProducts(workspace, kernels, library);
  }

  override runRange(
    isComplex: boolean,
    program: number,
    start: number,
    end: number,
    base: number,
  ): void {
    const large = this.thresholds.product[isComplex ? 1 : 0];
    let index = this.kernels.run(isComplex, program, start, end, base, large);
    while (index < end) {
      this.products.contract(isComplex, 2 * program + INSTRUCTION_LENGTH * index, base, this.slice);
      index = this.kernels.run(isComplex, program, index + 1, end, base, large);
    }
  }

  override qr(...qr: Parameters<Backend["qr"]>): void {
    const [isComplex, rows, columns, a, q, r] = qr;
    const size = Math.min(rows, columns);
    if (this.isSmall("qr", isComplex, rows, columns)) {
      super.qr(...qr);
      return;
    }
    const width = isComplex ? 2 : 1;
    const copy = this.columnMajorCopy("QR decomposition", isComplex, rows, columns, a);
    const { doubles } = this.workspace;
    this.lapack.qr(isComplex, rows, columns, doubles.subarray(copy), () => {
      this.kernels.transpose(isComplex, columns, rows, copy, a);
      doubles.copyWithin(r, a, a + size * columns * width);
      for (let row = 1; row < size; row++) {
        doubles.fill(0, r + row * columns * width, r + row * (columns + 1) * width);
      }
    });
    this.kernels.transpose(isComplex, size, rows, copy, q);
  }

  override svd(...svd: SvdArguments): void {
    const [isComplex, rows, columns] = svd;
    if (this.isSmall("svd", isComplex, rows, columns)) {
      super.svd(...svd);
    } else if (!this.librarySvd("gesdd", svd) && !this.librarySvd("gesvd", svd)) {
      this.jacobiSvd(...svd);
    }
  }

  override eigh(...eigh: Parameters<Backend["eigh"]>): void {
    const [isComplex, size, a, values, vectors] = eigh;
    if (!this.isSmall("eigh", isComplex, size, size)) {
      const copy = this.columnMajorCopy("diagonalisation", isComplex, size, size, a);
      const { doubles } = this.workspace;
      const hasConverged = this.lapack.eigh(
        isComplex,
        size,
        doubles.subarray(copy),
        doubles.subarray(values),
      );
      if (hasConverged && this.isFinite(isComplex, size * size, copy)) {
        this.kernels.transpose(isComplex, size, size, copy, vectors);
        return;
      }
    }
    super.eigh(...eigh);
  }

  override lu(isComplex: boolean, size: number, a: number, pivots: number): void {
    if (this.isSmall("lu", isComplex, size, size)) {
      super.lu(isComplex, size, a, pivots);
      return;
    }
    const copy = this.columnMajorCopy("LU decomposition", isComplex, size, size, a);
    const { doubles, integers } = this.workspace;
    this.lapack.lu(isComplex, size, doubles.subarray(copy), integers.subarray(2 * pivots));
    this.kernels.transpose(isComplex, size, size, copy, a);
  }

  override luSolve(...system: Parameters<Backend["luSolve"]>): void {
    const [isComplex, size, columns, factors, pivots, b] = system;
    if (this.isSmall("lu", isComplex, size, columns)) {
      super.luSolve(...system);
      return;
    }
    this.kernels.permuteRows(isComplex, size, columns, pivots, b);
    this.products.solveTriangles(isComplex, size, columns, factors, b);
  }

  private isSmall(
    task: keyof Thresholds,
    isComplex: boolean,
    rows: number,
    columns: number,
  ): boolean {
    return rows * columns * Math.min(rows, columns) < this.thresholds[task][isComplex ? 1 : 0];
  }

  /** Leaves a intact, and returns whether the method succeeded. */
  private librarySvd(method: "gesdd" | "gesvd", svd: SvdArguments): boolean {
    const [isComplex, rows, columns, a, u, values, vAdjoint] = svd;
    const size = Math.min(rows, columns);
    const copy = this.columnMajorCopy("SVD", isComplex, rows, columns, a);
    const length = rows * columns * (isComplex ? 2 : 1);
    // Read as column-major, a wide a is the tall aᵀ = vAdjointᵀ diag(values) uᵀ, which is faster.
    const isTall = rows > columns;
    if (!isTall) this.workspace.doubles.copyWithin(copy, a, a + length);
    const [left, right] = isTall ? [u, vAdjoint] : [vAdjoint, u];
    const { doubles } = this.workspace;
    const singularValues = doubles.subarray(values, values + size);
    const hasConverged = this.lapack.svd(
      method,
      isComplex,
      Math.max(rows, columns),
      size,
      doubles.subarray(copy),
      doubles.subarray(left),
      singularValues,
      doubles.subarray(right),
    );
    if (!hasConverged) return false;
    // LAPACK may leave −0.
    singularValues.set(singularValues.map(Math.abs));
    if (isTall) {
      this.transposeInPlace(isComplex, size, rows, u, copy);
      this.transposeInPlace(isComplex, size, size, vAdjoint, copy);
    }
    // Some versions report success and leave NaN.
    return (
      this.isFinite(false, size, values) &&
      this.isFinite(isComplex, rows * size, u) &&
      this.isFinite(isComplex, size * columns, vAdjoint)
    );
  }

  private transposeInPlace(
    isComplex: boolean,
    rows: number,
    columns: number,
    a: number,
    scratch: number,
  ): void {
    this.kernels.transpose(isComplex, rows, columns, a, scratch);
    this.workspace.doubles.copyWithin(a, scratch, scratch + rows * columns * (isComplex ? 2 : 1));
  }

  private isFinite(isComplex: boolean, length: number, x: number): boolean {
    return this.kernels.checkFinite(isComplex ? 2 * length : length, x) === Status.done;
  }

  /** LAPACK may never return from NaN, so this also checks the input. */
  private columnMajorCopy(
    task: string,
    isComplex: boolean,
    rows: number,
    columns: number,
    a: number,
  ): number {
    if (!this.isFinite(isComplex, rows * columns, a))
      requireDone(Status.notFinite, task, rows, columns);
    const copy = this.scratch(isComplex, rows * (columns + 1) + PADDING);
    this.kernels.transpose(isComplex, rows, columns, a, copy);
    return copy;
  }
}
