import { pack } from "../../../archive/packed.js";
import type { StoredGroup } from "../../../archive/values.js";
import type { JointSolution } from "../../../dmft/joint-solution.js";
import { toMatsubara } from "../../../gf/evaluate.js";
import type { FrequencyGf } from "../../../gf/gf.js";
import type { EnergyScales } from "../../../models/energy-scales.js";
import type { ImpurityProblem } from "../../../models/impurity-problem.js";
import type { PlainData } from "../../../runtime/executor.js";
import type { QuasiparticleWeights } from "../../../solvers/quasiparticle.js";
import type { ImpuritySolution, Observables } from "../../../solvers/solver.js";
import type { Figures } from "../../task.js";

// How the solution of an impurity problem is laid out in an archive. `results.ts` reads it back.

/** How many Matsubara frequencies of a zero-temperature result are stored for TRIQS. */
const STORED_MATSUBARA = 512;

/** Suffixes of a function's name, by axis. */
export const REAL_AXIS = "_w";
export const MATSUBARA = "_iw";
export const IMAGINARY_AXIS = "_imaginary_axis";

/** Marks a solver's extra function as the error of another. */
const ERROR = "_error";

/** The group of a further inequivalent site. The results of site 0 lie beside it. */
export function siteGroup(site: number): string {
  return `site_${site}`;
}

/** Each function under its name, with the suffix of each axis that it has. */
export function axisEntries(functions: Record<string, FrequencyGf>): StoredGroup {
  return Object.fromEntries(
    Object.entries(functions).flatMap(([name, { real, imaginary }]) => [
      [name + REAL_AXIS, real],
      [name + (imaginary.mesh.kind === "matsubara" ? MATSUBARA : IMAGINARY_AXIS), imaginary],
    ]),
  );
}

/** @param beta at T = 0, that of the Matsubara frequencies to store G and Σ on */
export function solutionRecord(
  problem: ImpurityProblem,
  solution: ImpuritySolution,
  scales: EnergyScales,
  beta = Number((200 / scales.halfBandwidth).toPrecision(2)),
): StoredGroup {
  const { green, selfEnergy, errors } = solution;
  const extras = Object.entries(solution.extraFunctions ?? {});
  const extraErrors = extras
    .filter(([name]) => name.endsWith(ERROR))
    .map(([name, gf]) => [name.slice(0, -ERROR.length), gf]);
  const { bath } = problem;
  const isDiscrete = bath.kind === "levels";
  return {
    ...(green.imaginary.mesh.kind === "imaginary-axis" && {
      G_iw: toMatsubara(green.imaginary, beta, STORED_MATSUBARA),
      Sigma_iw: toMatsubara(selfEnergy.imaginary, beta, STORED_MATSUBARA),
    }),
    ...axisEntries({ G: green, Sigma: selfEnergy }),
    ...(!isDiscrete && axisEntries({ Delta: bath.hybridization })),
    ...Object.fromEntries(extras.filter(([name]) => !name.endsWith(ERROR))),
    G_t: solution.greenTime,
    mode_occupations: solution.observables.occupations,
    errors: {
      ...axisEntries({ G: errors.green, Sigma: errors.selfEnergy }),
      ...Object.fromEntries(extraErrors),
      mode_occupations: errors.observables.occupations,
    },
    half_bandwidth: scales.halfBandwidth,
    spectral_radius: scales.spectralRadius,
    diagnostics: solution.diagnostics,
    problem: pack({ ...problem, bath: isDiscrete ? bath : undefined } as unknown as PlainData),
  };
}

/**
 * Adding the errors of the two spins is right if they are fully correlated, and safe if not.
 *
 * @param downSign with which n↓ enters the magnetization; without it there is none
 */
function observableFigures(
  observables: Observables,
  z: readonly number[],
  downSign?: number,
): Figures {
  const { occupations } = observables;
  const orbitals = occupations.length / 2;
  return {
    ground_energy: observables.groundEnergy,
    average_sign: observables.averageSign,
    occupations: occupations.slice(orbitals).map((down, orbital) => occupations[orbital] + down),
    magnetizations:
      downSign &&
      occupations.slice(orbitals).map((down, orbital) => occupations[orbital] + downSign * down),
    double_occupancies: observables.doubleOccupancies,
    z,
  };
}

export function solutionFigures(
  solution: JointSolution,
  z: QuasiparticleWeights,
  isMagnetic = false,
): { readonly values: Figures; readonly errors: Figures } {
  const broadening = solution.green.real?.mesh.broadening;
  return {
    values: {
      ...observableFigures(solution.observables, z.values, isMagnetic ? -1 : undefined),
      broadening,
    },
    errors: observableFigures(solution.errors.observables, z.errors, isMagnetic ? 1 : undefined),
  };
}
