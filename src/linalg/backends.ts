import { InputError } from "../runtime/errors.js";
import type { Backend } from "./backend.js";
import { WasmBackend } from "./wasm-backend.js";
import { instantiateKernels } from "./wasm-module.js";
import { WasmWorkspace } from "./workspace.js";

export type BackendName = "auto" | "wasm" | "blas";

let current: Backend | undefined;

/** This thread's back end: `wasm` until another is selected. Fetch it on each use. */
export function currentBackend(): Backend {
  if (!current) {
    const workspace = new WasmWorkspace();
    current = new WasmBackend(workspace, instantiateKernels(workspace));
  }
  return current;
}

/** Chooses this thread's back end. */
export async function selectBackend(name: BackendName): Promise<Backend> {
  if (name === "blas") throw new InputError("backend", "blas is not available", 'Use "wasm"');
  return currentBackend();
}
