import type { Benchmark } from "./benchmark.js";

/** Every benchmark, by name. One line each: `name: () => import("./name.js")`. */
export const cases: Record<string, () => Promise<{ default: Benchmark }>> = {
  "ftps-srvo3": () => import("./ftps-srvo3.js"),
  "ftps-kondo": async () => ({ default: (await import("./ftps-strong-coupling.js")).oneOrbital }),
  "ftps-hund": async () => ({ default: (await import("./ftps-strong-coupling.js")).hundMetal }),
  "ftps-methods": () => import("./ftps-methods.js"),
  "ftps-scaling": () => import("./ftps-scaling.js"),
  tenpy: () => import("./tenpy.js"),
  transport: () => import("./transport.js"),
  kernels: () => import("./kernels.js"),
  cthyb: () => import("./cthyb.js"),
  "cthyb-peer": () => import("./cthyb-peer.js"),
  "cthyb-threads": () => import("./cthyb-threads.js"),
  "cthyb-traces": () => import("./cthyb-traces.js"),
  reading: () => import("./reading.js"),
  "start-up": () => import("./start-up.js"),
  mpi: () => import("./mpi.js"),
  scaling: () => import("./scaling.js"),
  tfjs: () => import("./tfjs.js"),
  kpm: () => import("./kpm.js"),
};
