import { coordinate, type MatsubaraMesh } from "../../gf/mesh.js";
import { sumOf } from "../../linalg/arrays.js";
import { leastSquares } from "../../linalg/dense/factorize.js";
import { type Matrix, zeros } from "../../linalg/dense/matrix.js";
import { matmul, transpose } from "../../linalg/dense/operations.js";
import { jackknifeErrors, type Resampled } from "../../linalg/statistics.js";

/** Poles lie at (π/β) sinh(j · spacing). They then span all 1/(iω_n − x) to about 1e-7. */
const POLE_SPACING = 0.3;
/** They reach this multiple of the spectral radius, for excitations of three particles. */
const POLE_RANGE = 8;
/** No datum counts as better than this, in units of the spectral radius. */
const SMALLEST_ERROR = 1e-7;

/** A function f(z) = constant + ∫ ρ(x) dx / (z − x) with real ρ, as measured. */
export interface NoisyFunction {
  /** At the first Matsubara frequencies, as (re, im) pairs. */
  readonly values: Resampled<Float64Array>;
  /** The constant and ∫ ρ, where they are known. */
  readonly moments?: Resampled<readonly [number, number]>;
  /** A bound on ∫ |ρ|. */
  readonly weightBound: number;
}

/** How many frequencies lie within a fifth of the nth. */
export function smoothingWidth(n: number): number {
  return 2 * Math.floor(n / 5) + 1;
}

/** Averages over those frequencies, to take the noise out of a variance. */
export function smoothOverFrequency(values: Float64Array): Float64Array {
  return values.map((_, n) => {
    const reach = (smoothingWidth(n) - 1) / 2;
    const near = values.subarray(n - reach, n + reach + 1);
    return sumOf(near) / near.length;
  });
}

/**
 * Joins measured values of Σ to its exact moments, with no window or cut-off to choose. Σ is
 * written as a sum over a fixed, dense set of real poles, whose residues are found by weighted
 * least squares. Each residue is given a prior as wide as the whole spectral weight, which removes
 * only what no spectrum of that weight could produce. The fit is linear in the data, so the
 * jackknife passes through it. Low frequencies come out as measured, and high ones as the moments say.
 */
export class PoleFilter {
  private readonly poles: Float64Array;
  /** Rows: Re and Im at each frequency. Columns: the poles, and then the constant. */
  private readonly kernel: Matrix;

  constructor(
    mesh: MatsubaraMesh,
    private readonly spectralRadius: number,
  ) {
    const unit = Math.PI / mesh.beta;
    const half = Math.ceil(Math.asinh((POLE_RANGE * spectralRadius) / unit) / POLE_SPACING);
    this.poles = new Float64Array(2 * half + 1).map(
      (_, j) => unit * Math.sinh((j - half) * POLE_SPACING),
    );
    const columns = this.poles.length + 1;
    this.kernel = zeros(2 * mesh.size, columns);
    for (let n = 0; n < mesh.size; n++) {
      const omega = coordinate(mesh, n);
      for (const [j, pole] of this.poles.entries()) {
        this.kernel.data[2 * n * columns + j] = -pole / (omega * omega + pole * pole);
        this.kernel.data[(2 * n + 1) * columns + j] = -omega / (omega * omega + pole * pole);
      }
      this.kernel.data[(2 * n + 1) * columns - 1] = 1;
    }
  }

  /** For each sample, the constant, and the function on the first `size` frequencies. */
  apply(noisy: NoisyFunction, size: number): Resampled<{ constant: number; values: Float64Array }> {
    const { columns } = this.kernel;
    const scales = this.priorWidths(noisy.weightBound);
    const equations = this.equations(noisy);
    const design = zeros(equations.length + columns - 1, columns);
    const data = zeros(design.rows, noisy.values.length);
    for (const [row, { coefficients, samples, error }] of equations.entries()) {
      for (let j = 0; j < columns; j++)
        design.data[row * columns + j] = (coefficients[j] * scales[j]) / error;
      for (const [index, value] of samples.entries())
        data.data[row * data.columns + index] = value / error;
    }
    for (let j = 0; j < columns - 1; j++) design.data[(equations.length + j) * columns + j] = 1;

    const residues = leastSquares(design, data);
    for (let at = 0; at < residues.data.length; at++)
      residues.data[at] *= scales[Math.floor(at / data.columns)];
    const kernel = {
      ...this.kernel,
      rows: 2 * size,
      data: this.kernel.data.subarray(0, 2 * size * columns),
    };
    const fitted = transpose(matmul(kernel, residues)).data;
    return noisy.values.map((_, index) => ({
      constant: residues.data[(columns - 1) * data.columns + index],
      values: fitted.subarray(2 * size * index, 2 * size * (index + 1)),
    }));
  }

  /** Of each residue. The constant has no prior, and its entry is only a unit. */
  private priorWidths(weightBound: number): number[] {
    const widths = Array.from(
      this.poles,
      (pole) => weightBound / (1 + (pole / this.spectralRadius) ** 4),
    );
    return [...widths, this.spectralRadius];
  }

  private equations({ values, moments }: NoisyFunction): Equation[] {
    const { kernel, spectralRadius } = this;
    const errors = jackknifeErrors(values);
    const variances = smoothOverFrequency(
      new Float64Array(errors.length / 2).map(
        (_, n) => (errors[2 * n] ** 2 + errors[2 * n + 1] ** 2) / 2,
      ),
    );
    const equations = Array.from(
      errors,
      (_, row): Equation => ({
        coefficients: kernel.data.subarray(row * kernel.columns, (row + 1) * kernel.columns),
        samples: values.map((sample) => sample[row]),
        error: Math.hypot(Math.sqrt(variances[row >> 1]), SMALLEST_ERROR * spectralRadius),
      }),
    );
    if (!moments) return equations;
    const ofMoments = Array.from(
      jackknifeErrors(moments),
      (error, order): Equation => ({
        coefficients: [...this.poles.map(() => order), 1 - order],
        samples: moments.map((sample) => sample[order]),
        error: Math.hypot(error, SMALLEST_ERROR * spectralRadius ** (order + 1)),
      }),
    );
    return [...equations, ...ofMoments];
  }
}

interface Equation {
  readonly coefficients: ArrayLike<number>;
  readonly samples: Resampled<number>;
  readonly error: number;
}
