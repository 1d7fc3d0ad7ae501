import { InputError } from "../runtime/errors.js";
import type { Backend } from "./backend.js";
import { BlasBackend, LOWEST_THRESHOLDS } from "./blas-backend.js";
import { blasCandidates, loadBlasLibrary } from "./blas-library.js";
import { requireAgreement } from "./self-test.js";
import { WasmBackend } from "./wasm-backend.js";
import { instantiateKernels } from "./wasm-module.js";
import { WasmWorkspace } from "./workspace.js";

export const BACKEND_NAMES = ["auto", "wasm", "blas"] as const;
export type BackendName = (typeof BACKEND_NAMES)[number];

const INSTALL_COMMANDS: Partial<Record<NodeJS.Platform, string>> = {
  darwin: "brew install openblas",
  win32: "conda install -c conda-forge openblas",
};

// Each thread loads its own copy of this module.
let wasm: WasmBackend | undefined;
let blas: Promise<Backend | InputError> | undefined;
let selected: Backend | undefined;
let wrap: ((backend: Backend) => Backend) | undefined;
let current: Backend | undefined;

function wasmBackend(): WasmBackend {
  if (!wasm) {
    const workspace = new WasmWorkspace();
    wasm = new WasmBackend(workspace, instantiateKernels(workspace));
  }
  return wasm;
}

/** The back end on the first library that works, or the error that says why there is none. */
async function findBlasBackend(): Promise<Backend | InputError> {
  const trusted = wasmBackend();
  const { workspace, kernels } = trusted;
  const failures: string[] = [];
  for (const file of blasCandidates()) {
    try {
      const library = await loadBlasLibrary(file);
      requireAgreement(new BlasBackend(workspace, kernels, library, LOWEST_THRESHOLDS), trusted);
      return new BlasBackend(workspace, kernels, library);
    } catch (error) {
      failures.push(`${file}: ${error instanceof Error ? error.message : error}`);
    }
  }
  const command = INSTALL_COMMANDS[process.platform] ?? "sudo apt install libopenblas0-pthread";
  return new InputError(
    "backend",
    `no usable OpenBLAS, MKL or Accelerate library was found (${failures.join("; ")})`,
    `Install one with "${command}", give its path in FORKDMFT_BLAS, or choose "auto" or "wasm"`,
  );
}

/** This thread's back end: `wasm` until another is selected. Fetch it on each use. */
export function currentBackend(): Backend {
  if (!current) {
    selected ??= wasmBackend();
    current = wrap ? wrap(selected) : selected;
  }
  return current;
}

/**
 * Chooses this thread's back end. `auto` is `blas` if a system library is found and passes a
 * self-test, and `wasm` otherwise. All back ends of a thread share one workspace.
 */
export async function selectBackend(name: BackendName): Promise<Backend> {
  if (!BACKEND_NAMES.includes(name)) {
    throw new InputError(
      "backend",
      `"${name}" is not a back end`,
      `Choose one of ${BACKEND_NAMES.join(", ")}`,
    );
  }
  if (name !== "wasm") blas ??= findBlasBackend();
  const found = name === "wasm" ? wasmBackend() : await blas;
  if (found instanceof InputError && name === "blas") throw found;
  selected = found instanceof InputError ? wasmBackend() : found;
  current = undefined;
  return currentBackend();
}

/** From now on `currentBackend` returns the selected back end inside this wrapper, if any. */
export function wrapBackend(wrapper: typeof wrap): void {
  wrap = wrapper;
  current = undefined;
}
