import { dot, sumOf } from "../../linalg/arrays.js";
import { solve, svd } from "../../linalg/dense/factorize.js";
import { columnVector, type Matrix, zeros } from "../../linalg/dense/matrix.js";
import { matmul, submatrix, transpose } from "../../linalg/dense/operations.js";
import { InputError } from "../../runtime/errors.js";

/** data ≈ kernel · weights, with positive weights. */
export interface MaximumEntropyProblem {
  /** Real, data points × weights. Give complex data as separate real and imaginary rows. */
  readonly kernel: Matrix;
  readonly data: ArrayLike<number>;
  /** Independent standard errors of the data. Rotate correlated data to their eigenbasis first. */
  readonly errors: ArrayLike<number>;
  /** The weights in the absence of data, all positive: a density times the mesh step. */
  readonly defaultModel: ArrayLike<number>;
  /**
   * α, or how to choose it. "kink" (the default) takes the bend of ln χ² against ln α below which
   * only noise is fitted (Bergeron and Tremblay, 2016), and so does not rely on the overall size
   * of the errors. "discrepancy" takes χ² equal to the number of data points.
   */
  readonly alpha?: number | "kink" | "discrepancy";
}

export interface MaximumEntropyFit {
  readonly weights: Float64Array;
  readonly alpha: number;
  /** Far more than the number of data points if no positive weights explain the data. */
  readonly chiSquared: number;
  /** Whether the minimum at this α was reached. */
  readonly converged: boolean;
}

export interface MaximumEntropyResult extends MaximumEntropyFit {
  /** The fits on the way, by descending α. Their spread near the chosen one shows its bias. */
  readonly scan: readonly MaximumEntropyFit[];
}

const SINGULAR_CUTOFF = 1e-13;
const ALPHA_RATIO = 10 ** (1 / 3);
const MAX_ALPHAS = 120;
const MAX_NEWTON_STEPS = 200;
/** On the mean squared relative change of the weights in a Newton step. */
const NEWTON_TOLERANCE = 1e-12;
/** χ² has levelled off once d ln χ² / d ln α is below this. */
const PLATEAU_SLOPE = 0.01;
/** Data that can be fitted to this χ² per point hold no noise, and so show no kink. */
const NOISELESS = 1e-8;
/** The scale of ln α against ln χ² when the curvature is taken. */
const KINK_ASPECT = 0.2;

/**
 * The minimum of χ²/2 − αS has the form w = m exp(Kᵀv), with v in the singular space of the kernel
 * (Bryan, 1990). There v minimises the convex function α v²/2 + Σ w − v·d.
 */
class DualProblem {
  /** Above this α the data hardly move the weights. */
  readonly largestAlpha: number;
  private readonly kernel: Matrix;
  private readonly transposed: Matrix;
  private readonly data: Float64Array;
  /** The part of χ² that no weights can change. */
  private readonly unreachable: number;
  private readonly multipliers: Float64Array;
  private weights: Float64Array;

  constructor({ kernel, data, errors, defaultModel }: MaximumEntropyProblem) {
    const scaled = kernel.data.map((value, at) => value / errors[Math.floor(at / kernel.columns)]);
    const whitened = { ...kernel, data: scaled };
    const signal = columnVector(Float64Array.from(data, (value, row) => value / errors[row]));
    const { u, values } = svd(whitened);
    const kept = [...values.keys()].filter((at) => values[at] >= SINGULAR_CUTOFF * values[0]);
    const basis = submatrix(u, [...signal.data.keys()], kept);
    this.kernel = matmul(transpose(basis), whitened);
    this.transposed = transpose(this.kernel);
    this.data = matmul(transpose(basis), signal).data;
    const rest = matmul(basis, columnVector(this.data)).data.map(
      (value, at) => value - signal.data[at],
    );
    this.unreachable = dot(rest, rest);
    this.multipliers = new Float64Array(kept.length);
    this.weights = Float64Array.from(defaultModel);
    this.largestAlpha = 10 * values[0] ** 2 * this.weights.reduce((a, b) => Math.max(a, b));
  }

  /** Newton's method, from the last solution. */
  fit(alpha: number): MaximumEntropyFit {
    let converged = false;
    for (let step = 0; step < MAX_NEWTON_STEPS && !converged; step++) {
      converged = this.newtonStep(alpha) <= NEWTON_TOLERANCE;
    }
    const misfit = this.misfit();
    const chiSquared = dot(misfit, misfit) + this.unreachable;
    return { weights: this.weights, alpha, chiSquared, converged };
  }

  private misfit(): Float64Array {
    return matmul(this.kernel, columnVector(this.weights)).data.map(
      (value, at) => value - this.data[at],
    );
  }

  /** Returns the mean squared relative change of the weights that a full step would make. */
  private newtonStep(alpha: number): number {
    const { weights, multipliers } = this;
    const gradient = this.misfit().map((value, at) => value + alpha * multipliers[at]);
    const direction = this.newtonDirection(alpha, gradient);
    const change = matmul(this.transposed, columnVector(direction)).data;
    const slope = dot(gradient, direction);
    const curvature = alpha * dot(direction, direction);
    // Written as differences, which stay accurate near the minimum.
    const rise = (length: number): number =>
      change.reduce(
        (sum, value, at) => sum + weights[at] * (Math.expm1(length * value) - length * value),
        length * slope + (length ** 2 * curvature) / 2,
      );
    let length = 1;
    while (length > 1e-12 && !(rise(length) <= 0.1 * length * slope)) length /= 2;

    for (const [at, value] of direction.entries()) multipliers[at] += length * value;
    this.weights = weights.map((weight, at) =>
      Math.max(1e-300, weight * Math.exp(length * change[at])),
    );
    const squares = change.map((value) => value ** 2);
    return dot(weights, squares) / sumOf(weights);
  }

  /** Solves (α + K diag(w) Kᵀ) x = −gradient, scaled to a unit diagonal. */
  private newtonDirection(alpha: number, gradient: Float64Array): Float64Array {
    const { rows, columns } = this.kernel;
    const weighted = zeros(rows, columns);
    for (let at = 0; at < weighted.data.length; at++) {
      weighted.data[at] = this.kernel.data[at] * this.weights[at % columns];
    }
    const hessian = matmul(weighted, this.transposed);
    const scales = gradient.map((_, row) => (hessian.data[row * (rows + 1)] + alpha) ** -0.5);
    for (let at = 0; at < hessian.data.length; at++) {
      const scale = scales[Math.floor(at / rows)] * scales[at % rows];
      // The excess over 1 keeps the matrix regular when α is lost to rounding.
      hessian.data[at] = at % (rows + 1) === 0 ? 1 + 1e-13 : hessian.data[at] * scale;
    }
    const scaled = solve(hessian, columnVector(gradient.map((value, row) => -value * scales[row])));
    return scaled.data.map((value, row) => value * scales[row]);
  }
}

function check({ kernel, data, errors, defaultModel, alpha }: MaximumEntropyProblem): void {
  const isPositive = (value: number): boolean => value > 0 && Number.isFinite(value);
  const expectations = [
    ["data", data, kernel.rows, Number.isFinite, "finite"],
    ["errors", errors, kernel.rows, isPositive, "positive"],
    ["defaultModel", defaultModel, kernel.columns, isPositive, "positive"],
  ] as const;
  for (const [name, values, length, isValid, kind] of expectations) {
    if (values.length === length && length > 0 && Array.from(values).every(isValid)) continue;
    throw new InputError(name, "does not fit the kernel", `Give ${length} ${kind} numbers`);
  }
  if (kernel.isComplex || kernel.data.every((value) => value === 0)) {
    throw new InputError("kernel", "is complex or zero", "Give one real row per data point");
  }
  if (typeof alpha === "number" && !isPositive(alpha)) {
    throw new InputError("alpha", `is ${alpha}`, 'Give a positive number, "kink" or "discrepancy"');
  }
}

/** The fit where ln χ² bends upwards most sharply. */
function atKink(scan: readonly MaximumEntropyFit[]): MaximumEntropyFit {
  const spacing = KINK_ASPECT * Math.log(ALPHA_RATIO);
  const logs = scan.map(({ chiSquared }) => Math.log(chiSquared));
  let sharpest = { curvature: 0, fit: scan[0] };
  for (let at = 1; at + 1 < scan.length; at++) {
    const slope = (logs[at - 1] - logs[at + 1]) / (2 * spacing);
    const bend = (logs[at - 1] - 2 * logs[at] + logs[at + 1]) / spacing ** 2;
    const curvature = bend / (1 + slope ** 2) ** 1.5;
    // A bend far above the final χ² is a shoulder, where one more feature gets resolved.
    const isNearPlateau = logs[at] < logs[logs.length - 1] + 1.5;
    if (isNearPlateau && curvature > sharpest.curvature) sharpest = { curvature, fit: scan[at] };
  }
  return sharpest.fit;
}

function hasLevelledOff(scan: readonly MaximumEntropyFit[], points: number): boolean {
  if (scan.length < 12) return false;
  const last = scan[scan.length - 1].chiSquared;
  // Well above the noise, a level stretch must be long before it counts as the end.
  const span = last < 2 * points ? 3 : 11;
  const fall = Math.log(scan[scan.length - 1 - span].chiSquared / last);
  return fall < PLATEAU_SLOPE * span * Math.log(ALPHA_RATIO);
}

/**
 * The weights w that minimise χ²/2 − αS, with χ² = Σ ((data − kernel · w) / errors)² and the
 * entropy S = Σ (w − m − w ln(w/m)) relative to the default model m.
 */
export function maximumEntropy(problem: MaximumEntropyProblem): MaximumEntropyResult {
  check(problem);
  const { alpha: rule = "kink" } = problem;
  const points = problem.kernel.rows;
  const dual = new DualProblem(problem);
  const scan: MaximumEntropyFit[] = [];
  let alpha = dual.largestAlpha;
  if (typeof rule === "number") {
    for (; alpha > rule; alpha /= ALPHA_RATIO) scan.push(dual.fit(alpha));
    return { ...dual.fit(rule), scan };
  }
  const goal = rule === "kink" ? NOISELESS * points : points;
  for (; scan.length < MAX_ALPHAS; alpha /= ALPHA_RATIO) {
    const fit = dual.fit(alpha);
    if (!fit.converged && scan.length > 0) break;
    scan.push(fit);
    if (fit.chiSquared <= goal) break;
    if (hasLevelledOff(scan, points)) return { ...atKink(scan), scan };
  }
  return { ...(scan.find(({ chiSquared }) => chiSquared <= points) ?? atKink(scan)), scan };
}
