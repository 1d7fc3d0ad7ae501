import type { FrequencyMeshes } from "../../gf/gf.js";
import { hasDiscreteBath } from "../../models/anderson-model.js";
import { checkImpurityProblem } from "../../models/check-problem.js";
import type { EnergyScales } from "../../models/energy-scales.js";
import type { ImpurityProblem } from "../../models/impurity-problem.js";
import { InputError } from "../../runtime/errors.js";
import { zeroTemperatureMeshes } from "../meshes.js";
import type { ImpuritySolver } from "../solver.js";
import { estimateSolve } from "./estimate.js";
import { hasDiagonalHybridization } from "./mode-matrices.js";
import {
  ACCURACIES,
  broadeningOf,
  checkOptions,
  type FtpsOptions,
  solverName,
  type TreeOptions,
} from "./settings.js";
import { solveOnTree } from "./solve.js";

export type { FtpsOptions } from "./settings.js";

const MAX_ORBITALS = 5;
const MAX_LEVELS_PER_MODE = 1000;

function checkProblem(problem: ImpurityProblem, options: TreeOptions): void {
  const name = solverName(options);
  checkImpurityProblem(problem);
  if (problem.orbitals > MAX_ORBITALS) {
    const fault = `"${name}" treats at most ${MAX_ORBITALS} orbitals, not ${problem.orbitals}`;
    throw new InputError("solver.name", fault, 'Correlate fewer orbitals, or use "cthyb"');
  }
  const limit = 2 * problem.orbitals * MAX_LEVELS_PER_MODE;
  if (hasDiscreteBath(problem) && problem.bath.energies.length > limit) {
    const fault = `has more than ${MAX_LEVELS_PER_MODE} levels for each orbital`;
    throw new InputError("bath.energies", fault, "Give the bath as a function, to have it fitted");
  }
  if (hasDiagonalHybridization(problem)) return;
  if (options.method === "tebd") {
    throw new InputError(
      "solver.method",
      'is "tebd", but the bath couples different orbitals',
      'Use "tdvp"',
    );
  }
}

/** A solver on the tree network, whichever way it computes the dynamics. */
export function treeSolver(options: TreeOptions): ImpuritySolver {
  checkOptions(options);
  const { accuracy = "standard" } = options;
  return {
    name: solverName(options),
    stages: ACCURACIES.slice(0, ACCURACIES.indexOf(accuracy) + 1),
    meshes: (scales: EnergyScales): FrequencyMeshes => {
      const meshes = zeroTemperatureMeshes(scales, broadeningOf(options, scales));
      return options.method === "imaginary" ? { imaginary: meshes.imaginary } : meshes;
    },
    check: (problem) => checkProblem(problem, options),
    estimate: (problem, context) => estimateSolve(problem, options, context),
    solve: async (problem, context) => {
      checkProblem(problem, options);
      return solveOnTree(problem, options, context);
    },
  };
}

/**
 * The fork tensor-product-state solver of Bauernfeind et al. (2017): real-frequency G and Σ at zero
 * temperature, from the time evolution of a tree tensor network.
 */
export function ftpsSolver(options: FtpsOptions = {}): ImpuritySolver {
  return treeSolver(options);
}
