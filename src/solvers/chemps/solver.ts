import type { ImpuritySolver } from "../solver.js";
import type { FtpsOptions } from "../tree/settings.js";
import { treeSolver } from "../tree/solver.js";

export interface ChempsOptions extends Omit<FtpsOptions, "method" | "timeStep"> {
  /** W*: expand only over these excitation energies, by energy truncation. Default: over all. */
  readonly window?: number;
}

/**
 * Chebyshev matrix product states (Holzner et al., 2011) as an impurity solver at zero temperature.
 * It shares the bath, the ground state and the self-energy estimator of `ftpsSolver`, but takes no
 * time steps.
 */
export function chempsSolver(options: ChempsOptions = {}): ImpuritySolver {
  return treeSolver({ ...options, method: "chemps" });
}
