import type { Backend, SvdArguments } from "./backend.js";
import type { Slice } from "./product-slices.js";
import { INSTRUCTION_LENGTH } from "./program.js";
import { type DividedProgram, divideProgram } from "./team/divide-program.js";
import { listTasks, type Team } from "./team/task-list.js";
import { type Kernels, requireDone, Status } from "./wasm-module.js";
import type { WasmWorkspace } from "./workspace.js";

/** As the step limit of the SVD kernel, it selects the Jacobi method. */
const USE_JACOBI = -1;
const NO_SIZE_LIMIT = -1;

/** The embedded back end: the WebAssembly SIMD kernels of `assembly/`. */
export class WasmBackend implements Backend {
  readonly name: string = "wasm";
  /** The threads that share large programs, if there are any. */
  team?: Team;
  protected slice?: Slice;
  private readonly divisions = new WeakMap<readonly number[], DividedProgram | undefined>();

  /** @param svdStepsPerValue QR steps after which the SVD turns to the Jacobi method */
  constructor(
    readonly workspace: WasmWorkspace,
    readonly kernels: Kernels,
    private readonly svdStepsPerValue = 30,
  ) {}

  run(
    isComplex: boolean,
    program: number,
    count: number,
    base: number,
    stages?: readonly number[],
  ): void {
    const { team, workspace } = this;
    const size = team?.size() ?? 1;
    const divided = size > 1 && stages && this.divided(isComplex, program, count, stages);
    if (!team || !divided) {
      this.runRange(isComplex, program, 0, count, base);
      return;
    }
    const { top } = workspace;
    team.work(listTasks(workspace, divided, { isComplex, size }), size);
    workspace.top = top;
  }

  private divided(
    isComplex: boolean,
    program: number,
    count: number,
    stages: readonly number[],
  ): DividedProgram | undefined {
    if (!this.divisions.has(stages)) {
      const instructions = this.workspace.integers.subarray(
        2 * program,
        2 * program + count * INSTRUCTION_LENGTH,
      );
      this.divisions.set(stages, divideProgram(instructions, stages, isComplex));
    }
    return this.divisions.get(stages);
  }

  /** Replays the instructions from `start` up to `end`. Past the first, α is as it was left. */
  runRange(isComplex: boolean, program: number, start: number, end: number, base: number): void {
    this.kernels.run(isComplex, program, start, end, base, NO_SIZE_LIMIT);
  }

  /** The same for one slice of the block into which all products of a program go. */
  runSlice(isComplex: boolean, program: number, count: number, slice: Slice): void {
    this.slice = slice;
    this.kernels.setSlice(slice.isOfLeft, slice.first, slice.end);
    try {
      this.runRange(isComplex, program, 0, count, 0);
    } finally {
      this.slice = undefined;
      this.kernels.setSlice(false, 0, 0);
    }
  }

  qr(isComplex: boolean, rows: number, columns: number, a: number, q: number, r: number): void {
    const scratch = this.scratch(isComplex, rows * columns + Math.min(rows, columns));
    const status = this.kernels.qr(isComplex, rows, columns, a, q, r, scratch);
    requireDone(status, "QR decomposition", rows, columns);
  }

  svd(...svd: SvdArguments): void {
    const [, rows, columns] = svd;
    const status = this.attemptSvd(svd, this.svdStepsPerValue * Math.min(rows, columns));
    if (status === Status.notConverged) this.jacobiSvd(...svd);
    else requireDone(status, "SVD", rows, columns);
  }

  /** The slow and safe SVD that is tried last. */
  jacobiSvd(...svd: SvdArguments): void {
    requireDone(this.attemptSvd(svd, USE_JACOBI), "SVD", svd[1], svd[2]);
  }

  eigh(isComplex: boolean, size: number, a: number, values: number, vectors: number): void {
    const scratch = this.scratch(isComplex, size * (size + 3));
    const status = this.kernels.eigh(isComplex, size, a, values, vectors, scratch);
    requireDone(status, "diagonalisation", size, size);
  }

  lu(isComplex: boolean, size: number, a: number, pivots: number): void {
    requireDone(this.kernels.lu(isComplex, size, a, pivots), "LU decomposition", size, size);
  }

  luSolve(...system: Parameters<Backend["luSolve"]>): void {
    this.kernels.luSolve(...system);
  }

  dot(isComplex: boolean, length: number, x: number, y: number, result: number): void {
    this.kernels.dot(isComplex, length, x, y, result);
  }

  axpy(isComplex: boolean, length: number, re: number, im: number, x: number, y: number): void {
    this.kernels.axpy(isComplex, length, re, im, x, y);
  }

  scale(count: number, factor: number, x: number): void {
    this.kernels.scale(count, factor, x);
  }

  private attemptSvd(svd: SvdArguments, maxSteps: number): number {
    const [isComplex, rows, columns, a, u, values, vAdjoint] = svd;
    const size = Math.min(rows, columns);
    const scratch = this.scratch(isComplex, rows * columns + size * (6 * size + 4));
    return this.kernels.svd(isComplex, rows, columns, a, u, values, vAdjoint, maxSteps, scratch);
  }

  protected scratch(isComplex: boolean, elements: number): number {
    return this.workspace.scratch(isComplex ? 2 * elements : elements);
  }
}
