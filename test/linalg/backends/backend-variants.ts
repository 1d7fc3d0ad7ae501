import { afterEach, beforeEach, describe } from "vitest";
import { BlasBackend, LOWEST_THRESHOLDS } from "../../../src/linalg/backends/blas-backend.js";
import { blasCandidates, loadBlasLibrary } from "../../../src/linalg/backends/blas-library.js";
import { INSTRUCTION_LENGTH, writeInstruction } from "../../../src/linalg/backends/program.js";
import {
  currentBackend,
  selectBackend,
  wrapBackend,
} from "../../../src/linalg/backends/selection.js";
import { openDevice } from "../../../src/linalg/backends/tfjs/device.js";
import { TfjsBackend } from "../../../src/linalg/backends/tfjs/tfjs-backend.js";
import type { WasmBackend } from "../../../src/linalg/backends/wasm-backend.js";
import { describeWith } from "../../support/requirements.js";

export const wasm = currentBackend() as WasmBackend;

async function firstLibrary() {
  for (const file of blasCandidates()) {
    const found = await loadBlasLibrary(file).catch(() => undefined);
    if (found) return found;
  }
}

export const library = await firstLibrary();
export const needsBlas = { name: "a system BLAS", isMet: library !== undefined };

export function eagerBlas(withLibrary = library) {
  return new BlasBackend(wasm.workspace, wasm.kernels, withLibrary, LOWEST_THRESHOLDS);
}

let device: ReturnType<typeof openDevice> | undefined;

/** TensorFlow.js on its WebAssembly back end, which computes in true float32. */
export function tfjsDevice() {
  device ??= openDevice(() => {});
  return device;
}

/** Makes a back end the current one for each test of the enclosing suite. */
export function useBackend(make) {
  beforeEach(async () => {
    const backend = await make();
    wrapBackend(() => backend);
  });
  afterEach(() => wrapBackend(undefined));
}

/** Runs a suite on every back end, also with even the smallest blocks sent to BLAS or the device. */
export function describeBackends(suite) {
  const on = (make) => () => {
    useBackend(make);
    suite();
  };
  describe(
    "wasm",
    on(() => wasm),
  );
  describeWith(
    needsBlas,
    "blas",
    on(() => selectBackend("blas")),
  );
  describeWith(needsBlas, "blas at all sizes", on(eagerBlas));
  describe(
    "tfjs at all sizes",
    on(async () => new TfjsBackend(wasm, await tfjsDevice(), 1)),
  );
}

/** Each instruction is its eight integers, and perhaps a weight. Returns their address. */
export function storeProgram(workspace, instructions) {
  const length = INSTRUCTION_LENGTH / 2;
  const program = workspace.allocate(length * instructions.length);
  for (const [index, fields] of instructions.entries())
    writeInstruction(workspace, program + length * index, fields.slice(0, 8), fields[8]);
  return program;
}
