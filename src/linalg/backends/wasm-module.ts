import { readFileSync } from "node:fs";
import { NumericalError } from "../../runtime/errors.js";
import { builtFile } from "../../runtime/package-files.js";
import type { Backend } from "./backend.js";
import type { WasmWorkspace } from "./workspace.js";

/** What a factorisation in `assembly/` returns. */
export const Status = { done: 0, notFinite: 1, notConverged: 2 } as const;

/** Where an interrupted `run` leaves its factor α, counted from the reserved room. */
export const FACTOR_ADDRESS = 2;

type WithScratch<Kernel extends (...values: never[]) => void> = (
  ...values: [...Parameters<Kernel>, scratch: number]
) => number;

/** The exports of `assembly/index.ts`. */
export interface Kernels extends Pick<Backend, "luSolve" | "dot" | "axpy" | "scale"> {
  run(
    isComplex: boolean,
    program: number,
    start: number,
    count: number,
    base: number,
    largeProduct: number,
  ): number;
  qr: WithScratch<Backend["qr"]>;
  svd(...values: [...Parameters<Backend["svd"]>, maxSteps: number, scratch: number]): number;
  eigh: WithScratch<Backend["eigh"]>;
  lu(...values: Parameters<Backend["lu"]>): number;
  transpose(
    isComplex: boolean,
    rows: number,
    columns: number,
    source: number,
    target: number,
  ): void;
  conjugate(length: number, source: number, target: number): void;
  permuteRows(isComplex: boolean, size: number, columns: number, pivots: number, b: number): void;
  setSlice(isOfLeft: boolean, first: number, end: number): void;
  moveReserved(address: number): void;
  checkFinite(count: number, x: number): number;
}

const modules = new Map<string, WebAssembly.Module>();

export function instantiateKernels(workspace: WasmWorkspace): Kernels {
  const file = workspace.isShared ? "kernels-shared.wasm" : "kernels.wasm";
  const module = modules.get(file) ?? new WebAssembly.Module(readFileSync(builtFile(file)));
  modules.set(file, module);
  const instance = new WebAssembly.Instance(module, { env: { memory: workspace.memory } });
  return instance.exports as unknown as Kernels;
}

export function requireDone(status: number, task: string, rows: number, columns: number): void {
  if (status === Status.done) return;
  const cause = status === Status.notFinite ? "it holds NaN or infinity" : "it did not converge";
  throw new NumericalError(`The ${task} of a ${rows} × ${columns} matrix failed: ${cause}.`);
}
