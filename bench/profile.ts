import type { Backend } from "../src/linalg/backends/backend.js";
import { wrapBackend } from "../src/linalg/backends/selection.js";

/** Calls and wall time by kernel, such as "svd". Kernels that were not called are left out. */
export type Profile = Record<string, { calls: number; seconds: number }>;

let profile: Profile = {};

function timed<Values extends unknown[]>(
  kernel: string,
  call: (...values: Values) => void,
): (...values: Values) => void {
  return (...values) => {
    const start = performance.now();
    call(...values);
    profile[kernel] ??= { calls: 0, seconds: 0 };
    profile[kernel].calls++;
    profile[kernel].seconds += (performance.now() - start) / 1000;
  };
}

function profiled(backend: Backend): Backend {
  return {
    name: backend.name,
    workspace: backend.workspace,
    run: timed("run", backend.run.bind(backend)),
    qr: timed("qr", backend.qr.bind(backend)),
    svd: timed("svd", backend.svd.bind(backend)),
    eigh: timed("eigh", backend.eigh.bind(backend)),
    lu: timed("lu", backend.lu.bind(backend)),
    luSolve: timed("luSolve", backend.luSolve.bind(backend)),
    dot: timed("dot", backend.dot.bind(backend)),
    axpy: timed("axpy", backend.axpy.bind(backend)),
    scale: timed("scale", backend.scale.bind(backend)),
  };
}

/** Starts timing the kernels of this thread, from zero. */
export function startProfile(): void {
  profile = {};
  wrapBackend(profiled);
}

/** Stops timing, and returns what was measured since `startProfile`. */
export function stopProfile(): Profile {
  const measured = profile;
  profile = {};
  wrapBackend(undefined);
  return measured;
}
