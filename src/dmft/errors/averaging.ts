import { onAxes } from "../../gf/arithmetic.js";
import type { FrequencyGf } from "../../gf/gf.js";
import type { SiteShape } from "../../lattice/sites.js";
import { mean, standardError } from "../../linalg/statistics.js";
import type { ImpuritySolution, Observables } from "../../solvers/solver.js";
import { type JointSolution, type Measured, measuredAt } from "../joint-solution.js";

/** What is kept of a cycle for the average. */
export interface CycleSample {
  readonly mu: number;
  readonly values: Measured;
  readonly errors: Measured;
  /** Weighted samples of its new Σ minus its old one. Archives of format 1 have none. */
  readonly residual?: Float64Array;
}

/** Makes one number of a quantity's values in several cycles, and of their errors. */
type Statistic = (values: readonly number[], errors: readonly number[]) => number;

export function sampleOf(
  mu: number,
  solution: JointSolution,
  residual?: Float64Array,
): CycleSample {
  const { green, selfEnergy, observables, errors } = solution;
  return { mu, values: { green, selfEnergy, observables }, errors, residual };
}

/** The mean step of Σ. Noise cancels in it, and a drift towards the fixed point remains. */
export function meanResidual(samples: readonly CycleSample[]): Float64Array | undefined {
  const residuals = samples.flatMap(({ residual }) => (residual ? [residual] : []));
  return residuals[0]?.map((_, at) => mean(residuals.map((residual) => residual[at])));
}

function reduceMeasured(samples: readonly CycleSample[], statistic: Statistic): Measured {
  const all = [...samples.map(({ values }) => values), ...samples.map(({ errors }) => errors)];
  const reduce = (numbers: number[]): number =>
    statistic(numbers.slice(0, samples.length), numbers.slice(samples.length));
  const ofFunction = (key: "green" | "selfEnergy"): FrequencyGf =>
    onAxes(
      all.map((measured) => measured[key]),
      (...functions) => ({
        mesh: functions[0].mesh,
        blocks: functions[0].blocks.map((block, index) => ({
          ...block,
          data: block.data.map((_, at) => reduce(functions.map((gf) => gf.blocks[index].data[at]))),
        })),
      }),
    );
  const of = (pick: (observables: Observables) => number | undefined): number =>
    reduce(all.map(({ observables }) => pick(observables) ?? 0));

  const { occupations, doubleOccupancies, groundEnergy } = all[0].observables;
  const observables = {
    occupations: occupations.map((_, mode) => of((each) => each.occupations[mode])),
    doubleOccupancies: doubleOccupancies.map((_, at) => of((each) => each.doubleOccupancies[at])),
    averageSign: of((each) => each.averageSign),
    ...(groundEnergy !== undefined && { groundEnergy: of((each) => each.groundEnergy) }),
  };
  return { green: ofFunction("green"), selfEnergy: ofFunction("selfEnergy"), observables };
}

/** The last solutions of a stochastic solver, with G, Σ and the observables averaged over cycles. */
export function averageSolutions(
  last: readonly ImpuritySolution[],
  sites: readonly SiteShape[],
  samples: readonly CycleSample[],
): ImpuritySolution[] {
  const [values, errors] = [mean, standardError].map((each) => reduceMeasured(samples, each));
  return last.map((solution, site) => ({
    ...solution,
    ...measuredAt(values, sites, site),
    errors: measuredAt(errors, sites, site),
  }));
}
