import { coresOfJob } from "../../runtime/core-share.js";
import { InputError } from "../../runtime/errors.js";
import { defineJob } from "../../runtime/executor.js";
import { checkValue, oneOf } from "../../runtime/options.js";
import type { Backend } from "./backend.js";
import { BlasBackend, LOWEST_THRESHOLDS } from "./blas-backend.js";
import { blasCandidates, loadBlasLibrary } from "./blas-library.js";
import { requireAgreement } from "./self-test.js";
import { ThreadTeam } from "./team/thread-team.js";
import type { TfjsBackend } from "./tfjs/tfjs-backend.js";
import { WasmBackend } from "./wasm-backend.js";
import { instantiateKernels } from "./wasm-module.js";
import { sharedMemory, WasmWorkspace } from "./workspace.js";

export const BACKEND_NAMES = ["auto", "wasm", "blas", "tfjs"] as const;
export type BackendName = (typeof BACKEND_NAMES)[number];

const INSTALL_COMMANDS: Partial<Record<NodeJS.Platform, string>> = {
  darwin: "brew install openblas",
  win32: "conda install -c conda-forge openblas",
};

// Each thread loads its own copy of this module.
let wasm: WasmBackend | undefined;
let blas: Promise<WasmBackend | InputError> | undefined;
let tfjs: TfjsBackend | undefined;
let selected: Backend | undefined;
let wrap: ((backend: Backend) => Backend) | undefined;
let current: Backend | undefined;

/** @param blas the file of its library */
function withTeam(backend: WasmBackend, blas?: string): WasmBackend {
  const cores = coresOfJob();
  if (cores && backend.workspace.isShared) backend.team = new ThreadTeam(backend, cores, blas);
  return backend;
}

function wasmBackend(): WasmBackend {
  if (!wasm) {
    const workspace = new WasmWorkspace(coresOfJob() && sharedMemory());
    wasm = withTeam(new WasmBackend(workspace, instantiateKernels(workspace)));
  }
  return wasm;
}

/** The back end on the first library that works, or the error that says why there is none. */
async function findBlasBackend(): Promise<WasmBackend | InputError> {
  const trusted = wasmBackend();
  const { workspace, kernels } = trusted;
  const failures: string[] = [];
  for (const file of blasCandidates()) {
    try {
      const library = await loadBlasLibrary(file);
      requireAgreement(new BlasBackend(workspace, kernels, library, LOWEST_THRESHOLDS), trusted);
      return withTeam(new BlasBackend(workspace, kernels, library), file);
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

async function cpuBackend(name: Exclude<BackendName, "tfjs">): Promise<WasmBackend> {
  if (name === "wasm") return wasmBackend();
  blas ??= findBlasBackend();
  const found = await blas;
  if (!(found instanceof InputError)) return found;
  if (name === "blas") throw found;
  return wasmBackend();
}

async function tfjsBackend(smallestSize?: number): Promise<TfjsBackend> {
  const { startTfjsBackend } = await import("./tfjs/start-up.js");
  tfjs ??= await startTfjsBackend(await cpuBackend("auto"), smallestSize);
  return tfjs;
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
  checkValue("backend", name, oneOf(BACKEND_NAMES));
  tfjs?.release();
  selected = await (name === "tfjs" ? tfjsBackend() : cpuBackend(name));
  current = undefined;
  return currentBackend();
}

/** What a worker needs to compute as this thread does. */
export interface BackendChoice {
  readonly name: BackendName;
  /** As measured here, so that workers need not time the device while they compete for it. */
  readonly tfjsSize?: number;
}

export function backendChoice(name: BackendName): BackendChoice {
  return { name, tfjsSize: tfjs?.smallestSize };
}

/** The job that sets a worker up. */
export async function adoptBackend({ name, tfjsSize }: BackendChoice): Promise<void> {
  if (name === "tfjs") await tfjsBackend(tfjsSize);
  await selectBackend(name);
}

/** From now on `currentBackend` returns the selected back end inside this wrapper, if any. */
export function wrapBackend(wrapper: typeof wrap): void {
  wrap = wrapper;
  current = undefined;
}

export const adoptBackendJob = defineJob(import.meta.url, adoptBackend);
