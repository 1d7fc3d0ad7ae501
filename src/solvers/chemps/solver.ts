import { checkOptions } from "../../runtime/options.js";
import type { ImpuritySolver } from "../solver.js";
import { treeSolver } from "../tree/solver.js";
import { correlatorJob } from "./correlator-job.js";
import { type ChempsOptions, WINDOW_RULES } from "./options.js";

/**
 * Chebyshev matrix product states (Holzner et al., 2011) as an impurity solver at zero temperature.
 * It shares the bath, the ground state and the self-energy estimator of `ftpsSolver`, but takes no
 * time steps.
 */
export function chempsSolver({ window, ...options }: ChempsOptions = {}): ImpuritySolver {
  checkOptions({ window }, WINDOW_RULES, "solver");
  return treeSolver(options, {
    name: "chemps",
    axis: "real",
    own: { window },
    modesPerSite: 3,
    // The recursion takes many more steps than TDVP, and so must lose less in each.
    weightFactor: 0.1,
    correlatorJob: { whole: correlatorJob },
    ownSettings: ({ maxTime }) => ({ ...(window && { window }), max_time: maxTime }),
  });
}
