// The steps of one cycle, for a loop of the user's own.

import { add, inverse } from "../gf/algebra.js";
import { combineOnAxes } from "../gf/arithmetic.js";
import type { FrequencyGf } from "../gf/gf.js";
import { inlineExecutor } from "../runtime/inline-executor.js";
import type { ImpuritySolver } from "../solvers/solver.js";
import { initialSelfEnergy } from "./initial-guess.js";
import { setUpLoop } from "./loop-setup.js";
import type { DmftProblem } from "./loop-types.js";

/** The first guess of `runDmft` on the solver's meshes, less any double counting: Hartree–Fock, with a Mott pole in a surely insulating band. */
export function firstSelfEnergy(problem: DmftProblem, solver: ImpuritySolver): FrequencyGf {
  return initialSelfEnergy(setUpLoop(problem, solver, { executor: inlineExecutor() }));
}

/** 𝒢₀ = [G⁻¹ + Σ]⁻¹, from the lattice's local G. It equals [z − h − Δ]⁻¹. */
export function weissField(localGreen: FrequencyGf, selfEnergy: FrequencyGf): FrequencyGf {
  return inverse(add(inverse(localGreen), selfEnergy));
}

/** (1 − factor) · before + factor · after: linear mixing. */
export function mix(before: FrequencyGf, after: FrequencyGf, factor: number): FrequencyGf {
  return combineOnAxes([1 - factor, factor], [before, after]);
}
