import type { Benchmark } from "./benchmark.js";

/** Every benchmark, by name. One line each: `name: () => import("./name.js")`. */
export const cases: Record<string, () => Promise<{ default: Benchmark }>> = {
  "ftps-srvo3": () => import("./ftps/srvo3.js"),
  "ftps-kondo": async () => ({ default: (await import("./ftps/strong-coupling.js")).oneOrbital }),
  "ftps-hund": async () => ({ default: (await import("./ftps/strong-coupling.js")).hundMetal }),
  "materials-sr2ruo4": async () => (await import("./ftps/materials.js")).ofMaterial("sr2ruo4"),
  "materials-spin-orbit": async () => (await import("./ftps/materials.js")).ofMaterial("spinOrbit"),
  "materials-lavo3": async () => (await import("./ftps/materials.js")).ofMaterial("lavo3"),
  "materials-nio": async () => (await import("./ftps/materials.js")).ofMaterial("nio"),
  "materials-sriro3": async () => (await import("./ftps/materials.js")).ofMaterial("sriro3"),
  "ftps-methods": () => import("./ftps/methods.js"),
  "ftps-scaling": () => import("./ftps/scaling.js"),
  nrg: () => import("./nrg.js"),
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
