import { NumericalError } from "../runtime/errors.js";
import { addScaled, dot } from "./arrays.js";
import { solve } from "./dense/factorize.js";
import { columnVector, type Matrix, zeros } from "./dense/matrix.js";
import { matmul, transpose } from "./dense/operations.js";

export interface Evaluation {
  readonly residuals: Float64Array;
  /** ∂ residual/∂ parameter, real, residuals × parameters. Left out, it is found by differences. */
  readonly jacobian?: Matrix;
}

export interface FitOptions {
  readonly start: Float64Array;
  /** Where `needsJacobian` is false, a Jacobian is ignored and need not be computed. */
  evaluate(parameters: Float64Array, needsJacobian: boolean): Evaluation;
  /** For each parameter, a change over which the residuals stay about linear. Default: Marquardt's. */
  readonly ranges?: Float64Array;
  /** Default 200. */
  readonly maxIterations?: number;
  /** Stops when a step lowers the cost by less than this fraction. Default 1e-10. */
  readonly tolerance?: number;
}

export interface FitResult {
  readonly parameters: Float64Array;
  readonly residuals: Float64Array;
  /** The sum of the squared residuals. */
  readonly cost: number;
  readonly iterations: number;
  /** False if `maxIterations` ended the fit. */
  readonly converged: boolean;
}

const FIRST_DAMPING = 1e-3;
/** Keeps the normal equations regular where parameters are redundant. */
const MIN_DAMPING = 1e-15;
/** If even steps damped this much do not lower the cost, it is at a minimum. */
const MAX_DAMPING = 1e12;

function costOf(residuals: Float64Array): number {
  return dot(residuals, residuals);
}

function jacobianAt(options: FitOptions, parameters: Float64Array): Matrix {
  const { residuals, jacobian } = options.evaluate(parameters, true);
  if (jacobian) return jacobian;
  const differences = zeros(residuals.length, parameters.length);
  for (const [index, value] of parameters.entries()) {
    const step = 1e-5 * Math.max(Math.abs(value), 1e-2);
    const above = options.evaluate(parameters.with(index, value + step), false).residuals.slice();
    const below = options.evaluate(parameters.with(index, value - step), false).residuals;
    for (let row = 0; row < above.length; row++) {
      differences.data[row * parameters.length + index] = (above[row] - below[row]) / (2 * step);
    }
  }
  return differences;
}

/** The step s from (JᵀJ + λ D) s = −Jᵀr, and the gain in cost that the linear model expects. */
function dampedStep(
  curvature: Matrix,
  gradient: Float64Array,
  damping: Float64Array,
): { step: Float64Array; expectedGain: number } {
  const damped = { ...curvature, data: curvature.data.slice() };
  for (const [index, value] of damping.entries()) damped.data[index * (damped.rows + 1)] += value;
  let step = new Float64Array(gradient.length);
  try {
    step = solve(damped, columnVector(gradient)).data.map((value) => -value);
  } catch (error) {
    // Redundant parameters, such as a free phase, need more damping; a step of zero asks for it.
    if (!(error instanceof NumericalError)) throw error;
  }
  const expectedGain = step.reduce((gain, s, at) => gain + s * (damping[at] * s - gradient[at]), 0);
  return { step, expectedGain };
}

/**
 * Minimises the sum of squared residuals from `start` to a local minimum, with Marquardt's
 * scaling of the parameters and Nielsen's update of the damping.
 */
export function levenbergMarquardt(options: FitOptions): FitResult {
  const { maxIterations = 200, tolerance = 1e-10 } = options;
  const pointAt = (parameters: Float64Array): Omit<FitResult, "iterations" | "converged"> => {
    const residuals = options.evaluate(parameters, false).residuals.slice();
    return { parameters, residuals, cost: costOf(residuals) };
  };
  let best = pointAt(options.start.slice());
  if (!Number.isFinite(best.cost)) throw new NumericalError("A fit starts from NaN or infinity.");
  let scales: Float64Array = new Float64Array(options.start.length);
  let damping = FIRST_DAMPING;
  let converged = best.cost === 0 || scales.length === 0;
  let iterations = 0;

  for (; !converged && iterations < maxIterations; iterations++) {
    const jacobian = jacobianAt(options, best.parameters);
    const transposed = transpose(jacobian);
    const curvature = matmul(transposed, jacobian);
    const gradient = matmul(transposed, columnVector(best.residuals)).data;
    scales =
      options.ranges?.map((each) => each ** -2) ??
      scales.map((old, at) => Math.max(old, curvature.data[at * (curvature.rows + 1)]));
    const floor = options.ranges ? 0 : 1e-12 * Math.max(...scales) || 1;

    for (let growth = 2; !converged; growth *= 2) {
      const diagonal = scales.map((scale) => damping * Math.max(scale, floor));
      const { step, expectedGain } = dampedStep(curvature, gradient, diagonal);
      const trial = pointAt(best.parameters.map((value, at) => value + step[at]));
      const gain = best.cost - trial.cost;
      if (gain > 0) {
        const agreement = gain / Math.abs(expectedGain);
        damping = Math.max(MIN_DAMPING, damping * Math.max(1 / 3, 1 - (2 * agreement - 1) ** 3));
        converged = Math.max(gain, expectedGain) <= tolerance * best.cost || trial.cost === 0;
        best = trial;
        break;
      }
      damping *= growth;
      converged = damping > MAX_DAMPING;
    }
  }
  return { ...best, iterations, converged };
}

const DESCENT_SWEEPS = 2000;

/** Weights ≥ 0 that minimise |Σ weight · column − target|, by coordinate descent. */
export function nonNegativeFit(columns: readonly Float64Array[], target: Float64Array): number[] {
  const norms = columns.map((column) => dot(column, column) || 1);
  const weights = columns.map(() => 0);
  const residual = target.slice();
  for (let sweep = 0; sweep < DESCENT_SWEEPS; sweep++) {
    for (const [index, column] of columns.entries()) {
      const step = Math.max(-weights[index], dot(column, residual) / norms[index]);
      weights[index] += step;
      addScaled(residual, -step, column);
    }
  }
  return weights;
}
