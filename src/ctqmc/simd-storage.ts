import { instantiateKernels } from "../linalg/backends/wasm-module.js";
import { WasmWorkspace } from "../linalg/backends/workspace.js";

type Kernel = (size: number, stride: number, matrix: number, x: number, y: number) => void;

/** The exports of `assembly/square-matrix.ts`. */
type SquareKernels = Record<"squareTimes" | "squareTimesFromLeft" | "squareAddOuter", Kernel>;

/** The kernels read whole groups of this many rows. */
export const SIMD_PADDING = 4;
/** Each page brings the next full garbage collection nearer, even if it is never touched. */
const FIRST_PAGES = 12;

/**
 * Keeps the two parts of one large matrix in a WebAssembly memory of their own, where SIMD kernels
 * update them in place. Only vectors are copied in and out.
 */
export class SimdStorage {
  private readonly workspace = new WasmWorkspace(FIRST_PAGES);
  private readonly kernels = instantiateKernels(this.workspace) as unknown as SquareKernels;
  /** The two vectors lie here, and the two parts of the matrix behind them. */
  private readonly x = this.workspace.top;
  private y = 0;
  private matrix = 0;
  private stride = 0;

  /** Zeroed real and imaginary parts. Those handed out before must no longer be used. */
  allocate(stride: number): Float64Array<ArrayBuffer>[] {
    const area = stride * stride;
    this.stride = stride;
    this.y = this.x + stride;
    this.matrix = this.y + stride;
    this.workspace.scratch(2 * (stride + area));
    const starts = [this.matrix, this.matrix + area];
    return starts.map((start) => this.workspace.doubles.subarray(start, start + area).fill(0));
  }

  /** y = kept · y + sign · M x, or the same with Mᵀ, for part 0 or 1 of M. */
  multiply(
    size: number,
    part: number,
    fromLeft: boolean,
    x: Float64Array,
    kept: number,
    sign: number,
    y: Float64Array,
  ): void {
    const { kernels, stride } = this;
    const { doubles } = this.workspace;
    const matrix = this.matrix + part * stride * stride;
    this.copyIn(size, x, sign, this.x);
    if (fromLeft) kernels.squareTimesFromLeft(size, stride, matrix, this.x, this.y);
    else kernels.squareTimes(size, stride, matrix, this.x, this.y);
    for (let index = 0, at = this.y; index < size; index++, at++) {
      y[index] = kept ? y[index] + doubles[at] : doubles[at];
    }
  }

  /** Adds sign · x yᵀ to part 0 or 1 of M. */
  addOuter(size: number, part: number, x: Float64Array, sign: number, y: Float64Array): void {
    const { stride } = this;
    this.copyIn(size, x, sign, this.x);
    this.copyIn(size, y, 1, this.y);
    this.kernels.squareAddOuter(size, stride, this.matrix + part * stride * stride, this.x, this.y);
  }

  private copyIn(size: number, vector: Float64Array, sign: number, address: number): void {
    const { doubles } = this.workspace;
    for (let index = 0; index < size; index++) doubles[address + index] = sign * vector[index];
    for (let index = size; index % SIMD_PADDING > 0; index++) doubles[address + index] = 0;
  }
}
