import type { FrequencyGf } from "../gf/gf.js";
import { linearCombination } from "../linalg/dense.js";
import { identity } from "../linalg/matrix.js";
import type { ImpurityProblem } from "../models/impurity-problem.js";
import type { Hooks } from "../runtime/executor.js";
import { Random } from "../runtime/random.js";
import { hybridizationWarnings, solutionWarnings } from "./causality-check.js";
import { findChemicalPotential } from "./chemical-potential.js";
import { forBothSpins } from "./initial-guess.js";
import type { LoopSetup } from "./loop-setup.js";
import type { DmftCycle, DmftProblem } from "./loop-types.js";
import { weightsOfSolution } from "./solve-impurity.js";
import type { Accuracy } from "./solver.js";
import { brokenSymmetryWarnings, symmetrizeSolution } from "./symmetrize.js";

/** A cycle before it has been judged. */
export type SolvedCycle = Omit<DmftCycle, "difference" | "threshold" | "converged" | "seconds">;

export interface CyclePlan {
  readonly selfEnergy: FrequencyGf;
  readonly accuracy: Accuracy;
  readonly previous?: DmftCycle;
}

/** μ always comes from the imaginary axis, where no broadening can bias the filling. */
function chemicalPotential({ problem, symmetry }: LoopSetup, plan: CyclePlan): number {
  const { lattice, filling, mu } = problem;
  if (filling === undefined) return mu ?? 0;
  if (symmetry.particleHole) return symmetry.particleHole.mu;
  return findChemicalPotential(lattice, plan.selfEnergy.imaginary, filling, plan.previous?.mu);
}

/** The impurity problem of a lattice site. */
export function impurityAt(
  { lattice, interaction }: DmftProblem,
  mu: number,
  hybridization: FrequencyGf,
): ImpurityProblem {
  const { orbitals, localEnergy } = lattice;
  const oneBody = forBothSpins(linearCombination(1, localEnergy, -mu, identity(orbitals)));
  const bath = { kind: "hybridization", hybridization } as const;
  return { orbitals, spinOrbit: false, oneBody, interaction, bath };
}

function embed(
  { problem }: LoopSetup,
  selfEnergy: FrequencyGf,
  mu: number,
): { localGreen: FrequencyGf; hybridization: FrequencyGf } {
  const { lattice } = problem;
  const imaginary = lattice.localFunctions(selfEnergy.imaginary, mu);
  const real = selfEnergy.real && lattice.localFunctions(selfEnergy.real, mu);
  const [localGreen, hybridization] = (["green", "hybridization"] as const).map((key) => ({
    imaginary: imaginary[key],
    ...(real && { real: real[key] }),
  }));
  return { localGreen, hybridization };
}

/** From a Σ on the lattice to the solution of its impurity problem. */
export async function solveCycle(
  setup: LoopSetup,
  plan: CyclePlan,
  { signal, onProgress }: Hooks,
): Promise<SolvedCycle> {
  const { problem, solver, executor, scales, meshes, symmetry, settings } = setup;
  const { selfEnergy, accuracy, previous } = plan;
  const index = (previous?.index ?? 0) + 1;
  onProgress?.({ phase: "lattice" });
  const mu = chemicalPotential(setup, plan);
  const { localGreen, hybridization } = embed(setup, selfEnergy, mu);
  const impurity = impurityAt(problem, mu, hybridization);
  const ofBath = hybridizationWarnings(hybridization, scales);

  solver.check(impurity);
  const raw = await solver.solve(impurity, {
    signal,
    onProgress,
    executor,
    scales,
    meshes,
    accuracy,
    seed: new Random(settings.seed, index).integer(2 ** 31),
    warmStart: previous?.solution.state,
    selfEnergyGuess: selfEnergy,
  });
  const solution = symmetrizeSolution(raw, symmetry);
  const warnings = [
    ...ofBath,
    ...raw.warnings,
    ...solutionWarnings(solution, scales),
    ...brokenSymmetryWarnings(raw.observables, solution.observables),
  ];
  return {
    index,
    accuracy,
    mu,
    filling: problem.lattice.filling(selfEnergy.imaginary, mu),
    inputSelfEnergy: selfEnergy,
    localGreen,
    hybridization,
    solution,
    z: weightsOfSolution(solution, scales),
    warnings,
  };
}
