import type { ExplicitProblem } from "../../models/bosons/oscillators.js";
import { InputError } from "../../runtime/errors.js";
import { checkOptions } from "../../runtime/options.js";
import type { ImpuritySolution, ImpuritySolver } from "../solver.js";
import type { Dynamics } from "../tree/dynamics.js";
import { hasDiagonalHybridization } from "../tree/mode-matrices.js";
import type { TreeSettings } from "../tree/settings.js";
import { treeSolver } from "../tree/solver.js";
import { correlatorJob } from "./correlator-job.js";
import type { Propagator } from "./evolution-jobs.js";
import { FTPS_RULES, type FtpsOptions } from "./options.js";

/** In units of 1/spectralRadius. */
const TROTTER_STEP = { draft: 0.7, standard: 0.3, high: 0.12 };

function requireStarBath(problem: ExplicitProblem): void {
  if (!problem.oscillators && hasDiagonalHybridization(problem)) return;
  const fault = `is "tebd", but ${problem.oscillators ? "there are bosons" : "the bath couples different orbitals"}`;
  throw new InputError("solver.method", fault, 'Use "tdvp"');
}

function settingsWith(method: string): (settings: TreeSettings) => ImpuritySolution["settings"] {
  return ({ timeStep, maxTime }) => ({ method, time_step: timeStep, max_time: maxTime });
}

export function realTimeDynamics(propagator: Propagator): Dynamics<Propagator> {
  const shared = {
    name: "ftps",
    axis: "real",
    own: propagator,
    correlatorJob,
    targetsSpectrum: true,
    ownSettings: settingsWith(propagator),
  } as const;
  // Swap gates need one mode per node.
  return propagator === "tebd"
    ? {
        ...shared,
        modesPerSite: 1,
        isAbelian: true,
        longestStep: TROTTER_STEP,
        check: requireStarBath,
      }
    : { ...shared, modesPerSite: 3, bearsLongSteps: propagator === "tdvp" };
}

const IMAGINARY_AXIS_ALONE: Dynamics<Propagator> = {
  ...realTimeDynamics("tdvp"),
  axis: "imaginary",
  ownSettings: () => ({ method: "imaginary" }),
};

/**
 * The fork tensor-product-state solver of Bauernfeind et al. (2017): real-frequency G and Σ at zero
 * temperature, from the time evolution of a tree tensor network.
 */
export function ftpsSolver({ method = "tdvp", ...options }: FtpsOptions = {}): ImpuritySolver {
  checkOptions({ method }, FTPS_RULES, "solver");
  return method === "imaginary"
    ? treeSolver(options, IMAGINARY_AXIS_ALONE)
    : treeSolver(options, realTimeDynamics(method));
}
