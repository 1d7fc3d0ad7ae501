import type { Check } from "./check.js";

/** Every long check, by name. One line each: `name: () => import("./name.js")`. */
export const checks: Record<string, () => Promise<{ default: Check }>> = {
  "ftps-exact": () => import("./ftps-exact.js"),
  "ftps-general": () => import("./ftps-general.js"),
  "ftps-random": () => import("./ftps-random.js"),
  "ftps-bethe": () => import("./ftps-bethe.js"),
  "ftps-srvo3": () => import("./ftps-srvo3.js"),
  "ftps-five-orbitals": () => import("./ftps-five-orbitals.js"),
  ed: () => import("./ed.js"),
  "cthyb-exact": () => import("./cthyb-exact.js"),
  "cthyb-errors": () => import("./cthyb-errors.js"),
  "cthyb-papers": () => import("./cthyb-papers.js"),
  "cthyb-srvo3": () => import("./cthyb-srvo3.js"),
  "cthyb-bethe": () => import("./cthyb-bethe.js"),
  "cthyb-ftps": () => import("./cthyb-ftps.js"),
  "chain-tenpy": () => import("./chain-tenpy.js"),
  "chain-thesis": () => import("./chain-thesis.js"),
  "chain-chebyshev": () => import("./chain-chebyshev.js"),
  "kpm-transport": () => import("./kpm-transport.js"),
  "kpm-many-body": () => import("./kpm-many-body.js"),
  "cthyb-mps": () => import("./cthyb-mps.js"),
  "chemps-exact": async () => ({ default: (await import("./tree-solvers.js")).exact }),
  "chemps-bethe": async () => ({ default: (await import("./tree-solvers.js")).onBetheLattice }),
};
