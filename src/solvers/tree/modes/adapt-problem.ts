import { onAxes, subtract } from "../../../gf/arithmetic.js";
import { resampleImaginary } from "../../../gf/evaluate.js";
import type { FrequencyGf } from "../../../gf/gf.js";
import type { ImaginaryAxisMesh } from "../../../gf/mesh.js";
import type { Matrix } from "../../../linalg/dense/matrix.js";
import { adjoint, largestPart, minus } from "../../../linalg/dense/operations.js";
import { hybridizationOf } from "../../../models/anderson-model.js";
import type { ContinuousProblem } from "../../../models/equivalent-blocks.js";
import type { ImpurityProblem } from "../../../models/impurity-problem.js";
import { isTwoBody } from "../../../models/two-body.js";
import { percent, relativeGreenError } from "../../accuracy.js";
import { dysonGreen, impurityGreen } from "../../impurity-dyson.js";
import type { ImpuritySolution, SolveContext } from "../../solver.js";
import { meanField } from "../mean-field.js";
import type { TreeOptions } from "../settings.js";
import {
  type AdaptedModes,
  errorInGivenModes,
  functionInFrame,
  functionInModes,
  isUnchanged,
  phasesInGivenModes,
  problemInModes,
  type TreeProblem,
  withoutLinks,
} from "./adapted-modes.js";
import { chooseModes } from "./choose-modes.js";

export interface Adaptation {
  readonly modes?: AdaptedModes;
  readonly problem: TreeProblem;
  readonly selfEnergyGuess?: FrequencyGf;
  /** @param given the problem, with its bath on the meshes of the solution */
  inGivenModes(solution: ImpuritySolution, given: ImpurityProblem): ImpuritySolution;
}

interface Circumstances extends Pick<SolveContext, "scales" | "selfEnergyGuess"> {
  readonly mesh: ImaginaryAxisMesh;
  readonly earlier?: AdaptedModes;
  readonly options: TreeOptions;
}

/** The observables are measured in the given modes already. */
function rotatedBack(frame: Matrix, solution: ImpuritySolution): ImpuritySolution {
  const { greenTime, lowEnergy, errors, observables } = solution;
  const back = (gf: FrequencyGf): FrequencyGf =>
    onAxes([gf], (values) => functionInFrame(adjoint(frame), values));
  const ofErrors = (gf: FrequencyGf): FrequencyGf =>
    onAxes([gf], (values) => errorInGivenModes(frame, values));
  return {
    ...solution,
    green: back(solution.green),
    selfEnergy: back(solution.selfEnergy),
    greenTime: greenTime && functionInFrame(adjoint(frame), greenTime),
    lowEnergy: lowEnergy && {
      ...lowEnergy,
      phases: phasesInGivenModes(frame, lowEnergy.phases, observables.occupations),
    },
    errors: { ...errors, green: ofErrors(errors.green), selfEnergy: ofErrors(errors.selfEnergy) },
  };
}

/** Σ of the problem without links, G with all of them, and a statement of how large they are. */
function withLinksRestored(
  solution: ImpuritySolution,
  { oneBody, bath }: ContinuousProblem,
  ofLevels: number,
): ImpuritySolution {
  const green = impurityGreen(oneBody, bath.hybridization, solution.selfEnergy);
  const ofGreen = relativeGreenError(
    green.imaginary,
    subtract(green.imaginary, solution.green.imaginary),
  );
  const warning =
    `Σ leaves out off-diagonal terms of up to ${ofLevels.toPrecision(2)} in h, which with those of Δ make up ` +
    `${percent(ofGreen)} of G. The stated errors do not include that. Set solver.off_diagonal = true to keep them.`;
  return {
    ...solution,
    green,
    diagnostics: { ...solution.diagnostics, dropped_level: ofLevels, dropped_green: ofGreen },
    warnings: [...solution.warnings, ...(ofGreen > 1e-6 ? [warning] : [])],
  };
}

/** A problem in the modes of the tree. Explicit levels, and terms other than c† c† c c, keep the given ones. */
export function adaptProblem(
  given: ImpurityProblem,
  { scales, selfEnergyGuess: guess, mesh, earlier, options }: Circumstances,
): Adaptation {
  if (given.bath.kind === "levels" || !isTwoBody(given.interaction))
    return { problem: given, selfEnergyGuess: guess, inGivenModes: (solution) => solution };
  const problem = given as ContinuousProblem;
  const selfEnergy = guess ? resampleImaginary(guess.imaginary, mesh) : meanField(problem, mesh);
  const green = dysonGreen(problem.oneBody, hybridizationOf(problem, mesh), selfEnergy);
  const modes = chooseModes(problem, green, scales, earlier);
  const whole = problemInModes(modes, problem);
  const isWhole = options.offDiagonal ?? true;
  const used = isWhole ? modes : withoutLinks(modes);
  const adapted = isWhole ? whole : problemInModes(used, problem);
  return {
    modes,
    problem: adapted,
    selfEnergyGuess: functionInModes(used, { imaginary: selfEnergy }),
    inGivenModes(solution, original): ImpuritySolution {
      const rotated = isUnchanged(modes) ? solution : rotatedBack(modes.frame, solution);
      const dropped = largestPart(minus(whole.oneBody, adapted.oneBody));
      return isWhole ? rotated : withLinksRestored(rotated, original as ContinuousProblem, dropped);
    },
  };
}
