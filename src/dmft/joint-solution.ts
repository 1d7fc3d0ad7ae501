import { joinSites, type SiteShape, splitBySite } from "../lattice/sites.js";
import type { ImpuritySolution, Observables } from "../solvers/solver.js";
import type { DmftCycle } from "./loop-types.js";

// The loop judges, mixes and averages all sites together, as if they were one large impurity.

export type Measured = ImpuritySolution["errors"];

export type JointSolution = Measured & Pick<ImpuritySolution, "errors" | "converged">;

/** The solution of each inequivalent site. */
export function solutionsOf({
  solution,
  otherSolutions = [],
}: Pick<DmftCycle, "solution" | "otherSolutions">): ImpuritySolution[] {
  return [solution, ...otherSolutions];
}

/** The reverse of `solutionsOf`. */
export function solutionFields([solution, ...otherSolutions]: readonly ImpuritySolution[]): Pick<
  DmftCycle,
  "solution" | "otherSolutions"
> {
  return { solution, ...(otherSolutions.length > 0 && { otherSolutions }) };
}

function joinObservables(parts: readonly Observables[]): Observables {
  const ofSpin = (spin: number): number[] =>
    parts.flatMap(({ occupations, doubleOccupancies: { length } }) =>
      occupations.slice(spin * length, (spin + 1) * length),
    );
  const signs = parts.flatMap(({ averageSign }) => averageSign ?? []);
  return {
    occupations: [...ofSpin(0), ...ofSpin(1)],
    doubleOccupancies: parts.flatMap(({ doubleOccupancies }) => doubleOccupancies),
    ...(signs.length > 0 && { averageSign: signs.reduce((a, b) => a + b) / signs.length }),
  };
}

function joinMeasured(parts: readonly Measured[]): Measured {
  return {
    green: joinSites(parts.map(({ green }) => green)),
    selfEnergy: joinSites(parts.map(({ selfEnergy }) => selfEnergy)),
    observables: joinObservables(parts.map(({ observables }) => observables)),
  };
}

/** Blocks and orbitals follow each other site by site. The sign is the mean over the sites. */
export function jointSolution(solutions: readonly ImpuritySolution[]): JointSolution {
  if (solutions.length === 1) return solutions[0];
  return {
    ...joinMeasured(solutions),
    errors: joinMeasured(solutions.map(({ errors }) => errors)),
    converged: solutions.every(({ converged }) => converged),
  };
}

/** One site's part of joint values. */
export function measuredAt(joint: Measured, sites: readonly SiteShape[], site: number): Measured {
  const first = sites.slice(0, site).reduce((sum, { orbitals }) => sum + orbitals, 0);
  const { occupations, doubleOccupancies } = joint.observables;
  const own = (values: readonly number[], offset = 0): number[] =>
    values.slice(offset + first, offset + first + sites[site].orbitals);
  return {
    green: splitBySite(joint.green, sites)[site],
    selfEnergy: splitBySite(joint.selfEnergy, sites)[site],
    observables: {
      ...joint.observables,
      occupations: [...own(occupations), ...own(occupations, doubleOccupancies.length)],
      doubleOccupancies: own(doubleOccupancies),
    },
  };
}
