import type { ImpuritySolver } from "../solver.js";
import type { TreeOptions } from "../tree/settings.js";
import { treeSolver } from "../tree/solver.js";
import { correlatorJob } from "./correlator-job.js";

/** The default `broadening` is a fifth of the half bandwidth. Halving it costs over ten times more. */
export type CorrectionVectorOptions = Omit<TreeOptions, "timeStep" | "maxTime">;

/**
 * The correction-vector method (Kleine, 2010) as an impurity solver at zero temperature. It shares
 * the bath, the ground state and the self-energy estimator of `ftpsSolver`.
 */
export function correctionVectorSolver(options: CorrectionVectorOptions = {}): ImpuritySolver {
  return treeSolver(options, {
    name: "correction-vector",
    axis: "real",
    own: undefined,
    modesPerSite: 3,
    relativeBroadening: 0.2,
    isBroadened: true,
    correlatorJob: { whole: correlatorJob },
    ownSettings: () => ({}),
  });
}
