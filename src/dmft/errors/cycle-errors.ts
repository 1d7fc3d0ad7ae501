// The errors of a DMFT result: the solver's, what the loop makes of those, and the distance that is left
// to self-consistency.

import { combine, inQuadrature, onAxes, scale } from "../../gf/arithmetic.js";
import type { FrequencyGf, Gf } from "../../gf/gf.js";
import type { RealFrequencyMesh } from "../../gf/mesh.js";
import type { SiteShape } from "../../lattice/sites.js";
import {
  lowEnergyError,
  relativeGreenError,
  relativeWeightError,
  spectrumError,
} from "../../solvers/accuracy.js";
import { propagatedError } from "../../solvers/impurity-dyson.js";
import type { ImpuritySolution } from "../../solvers/solver.js";
import type { TargetAssessment } from "../convergence.js";
import { type SolvedCycle, weightsOfSites } from "../cycle.js";
import type { GreenNorm } from "../green-norm.js";
import { type JointSolution, type Measured, measuredAt, solutionsOf } from "../joint-solution.js";
import type { LoopSetup } from "../loop-setup.js";
import type { Stage } from "../stages.js";
import { type CycleSample, meanResidual } from "./averaging.js";
import { amplified, type LoopErrors, type ResponseHistory } from "./response.js";

export interface CycleErrors {
  /** What the loop makes of the solver's error. */
  readonly ofSolver: LoopErrors;
  /** How far the result is from the fixed point. */
  readonly ofDistance: LoopErrors;
}

/** The shares of an error target that the distance from self-consistency may take. */
const DISTANCE_SHARE = { imaginary: 0.35, spectrum: 0.6 };
/** A `distance` from which on the loop is far from its fixed point. */
export const FAR = 6;
/** One step cannot tell a slow direction from a fast one. */
const LEAST_STEPS = 2;
/** A residual this small is converged even if the loop amplifies it a thousand times. */
const NEGLIGIBLE_RESIDUAL = 1e-6;

function withRealAxes(errors: LoopErrors, green: FrequencyGf, halfBandwidth: number): LoopErrors {
  const on = (values: Gf<RealFrequencyMesh>): Gf<RealFrequencyMesh> =>
    lowEnergyError(errors.selfEnergy.imaginary, values.mesh, halfBandwidth / 4);
  const selfEnergy = {
    ...errors.selfEnergy,
    real: green.real && on(green.real),
    fine: green.fine && on(green.fine),
  };
  return {
    ...errors,
    selfEnergy,
    green: { ...onAxes([green, selfEnergy], propagatedError), ...errors.green },
  };
}

function addErrors(parts: readonly Measured[]): Measured {
  const functions = (name: "green" | "selfEnergy"): FrequencyGf =>
    onAxes(
      parts.map((part) => part[name]),
      (...errors) => inQuadrature(errors),
    );
  const numbers = (name: "occupations" | "doubleOccupancies"): number[] =>
    parts[0].observables[name].map((_, at) =>
      Math.hypot(...parts.map(({ observables }) => observables[name][at])),
    );
  return {
    green: functions("green"),
    selfEnergy: functions("selfEnergy"),
    observables: {
      ...parts[0].observables,
      occupations: numbers("occupations"),
      doubleOccupancies: numbers("doubleOccupancies"),
    },
  };
}

export interface LoopRecord {
  readonly norm: GreenNorm;
  readonly response: ResponseHistory;
  /** Of the real axis, as in `SpectrumStep`. */
  readonly remaining: number;
  /** The cycles that the result is the mean of, if there are several. */
  readonly samples: readonly CycleSample[];
}

/**
 * If a cycle keeps the share λ of a deviation, the mean of some cycles misses the fixed point by
 * (ε − λr)/(1 − λ), with their mean error ε and their mean residual r.
 *
 * @param solution with its Σ as the lattice takes it
 */
export function cycleErrors(
  { scales }: LoopSetup,
  cycle: SolvedCycle,
  solution: JointSolution,
  { norm, response, remaining, samples }: LoopRecord,
): CycleErrors {
  const ofGreen = norm
    .scaled(norm.sample(solution.errors.green))
    .map((error) => error / Math.sqrt(samples.length || 1));
  const [ofSolver, ofResidual] = amplified(response, solution, [
    ofGreen,
    meanResidual(samples) ?? response.last?.residual ?? ofGreen,
  ]).map((errors) => withRealAxes(errors, solution.green, scales.halfBandwidth));
  const onRealAxes = (output: FrequencyGf, input: FrequencyGf): FrequencyGf => {
    const difference = onAxes([output, input], (a, b) => combine([remaining, -remaining], [a, b]));
    return { ...difference, imaginary: scale(difference.imaginary, 0) };
  };
  const ofSpectrum = {
    green: onRealAxes(solution.green, cycle.localGreen),
    selfEnergy: onRealAxes(solution.selfEnergy, cycle.inputSelfEnergy),
    observables: {
      occupations: ofSolver.observables.occupations.map(() => 0),
      doubleOccupancies: ofSolver.observables.doubleOccupancies.map(() => 0),
    },
  };
  return { ofSolver, ofDistance: { ...addErrors([ofResidual, ofSpectrum]), mu: ofResidual.mu } };
}

/** The solutions with further errors added to their own. */
export function withErrors(
  solutions: readonly ImpuritySolution[],
  sites: readonly SiteShape[],
  added: readonly Measured[],
): ImpuritySolution[] {
  return solutions.map((solution, site) => ({
    ...solution,
    errors: addErrors([solution.errors, ...added.map((errors) => measuredAt(errors, sites, site))]),
  }));
}

/** The larger of the relative errors of Z and of G(iω). */
export function imaginaryAxisError(
  solutions: readonly ImpuritySolution[],
  { scales }: LoopSetup,
): number {
  return Math.max(
    relativeWeightError(weightsOfSites(solutions, scales)),
    ...solutions.map(({ green, errors }) =>
      relativeGreenError(green.imaginary, errors.green.imaginary),
    ),
  );
}

/** The errors against the targets of the stage, and the amplification that the solver must allow for. */
export function assessTargets(
  setup: LoopSetup,
  { target = 1, spectrumTarget }: Stage,
  cycle: SolvedCycle,
  { ofSolver, ofDistance }: CycleErrors,
  { last, steps }: ResponseHistory,
): { targets: TargetAssessment; amplification: number } {
  const { sites } = setup.problem.lattice;
  const solutions = solutionsOf(cycle);
  const alone = (errors: Measured): ImpuritySolution[] =>
    solutions.map((solution, site) => ({ ...solution, errors: measuredAt(errors, sites, site) }));
  const overTargets = (each: readonly ImpuritySolution[]): [number, number] => [
    imaginaryAxisError(each, setup) / target,
    Math.max(
      ...each.map(({ errors: { green } }) =>
        green.real && spectrumTarget ? spectrumError(green.real) / spectrumTarget : 0,
      ),
    ),
  ];
  const totals = overTargets(withErrors(solutions, sites, [ofSolver, ofDistance]));
  const [ofImaginary, ofSpectrum] = [totals[0], setup.solver.targetsSpectrum ? totals[1] : 0];
  const isMeasured =
    steps.length >= LEAST_STEPS || Math.hypot(...(last?.residual ?? [])) < NEGLIGIBLE_RESIDUAL;
  const own = Math.max(
    ...solutions.map(({ green, errors }) =>
      relativeGreenError(green.imaginary, errors.green.imaginary),
    ),
  );
  const hasFailed = solutions.some(({ converged }) => !converged);
  const distances = overTargets(alone(ofDistance));
  // Where the solver misses the target, the loop can come no closer than its noise.
  const [, spectrumNoise] = overTargets(solutions);
  return {
    targets: {
      distance: Math.max(
        isMeasured ? 0 : FAR,
        distances[0] / DISTANCE_SHARE.imaginary,
        distances[1] / Math.max(DISTANCE_SHARE.spectrum, spectrumNoise > 1 ? spectrumNoise : 0),
      ),
      total: Math.max(ofImaginary, ofSpectrum),
      isOfSpectrum: ofSpectrum > ofImaginary,
      isImaginaryAxisDone:
        isMeasured && distances[0] <= DISTANCE_SHARE.imaginary && (ofImaginary <= 1 || hasFailed),
    },
    amplification: own > 0 ? imaginaryAxisError(alone(ofSolver), setup) / own : 0,
  };
}
