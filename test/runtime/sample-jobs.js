import { threadId } from "node:worker_threads";
import { InputError, NumericalError } from "../../dist/src/runtime/errors.js";

let setups = 0;

export function setUp(increment) {
  setups += increment;
}

export function double(values, context) {
  for (const fraction of [0.5, 1]) context.report({ phase: "doubling", fraction });
  values.set(values.map((value) => 2 * value));
  return { values, setups, threadId };
}

export function fail(kind) {
  if (kind === "input") throw new InputError("solver.beta", "it is missing", "Add it");
  if (kind === "numerical") throw new NumericalError("No convergence");
  process.exit(7);
}

export function spin(_input, context) {
  for (;;) {
    context.report({ phase: "spinning" });
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
  }
}

export async function deviceCounts() {
  return (await import("../../dist/src/linalg/backends/selection.js")).currentBackend().counts;
}

export function whereAmI(values) {
  return { pid: process.pid, values: values.reverse() };
}
