// Σ(t) up to a time T, and Σ(iω) at all ω, are both linear in one density ρ(x) ≥ 0. The first resolves
// 1/T at all energies, and the second a fixed fraction of |x| however small that is. Here
// ρ = model · exp f. The model holds the fine structure that the times show; f is smooth in ln |x|, and is
// fitted to both.
import { asPairs, dot, range, sumOf } from "../../linalg/arrays.js";
import * as C from "../../linalg/complex.js";
import { zeros } from "../../linalg/dense/matrix.js";
import { type Evaluation, levenbergMarquardt } from "../../linalg/least-squares-fit.js";
import type { HatFunctions } from "../hat-functions.js";
import type { ExponentialTerm } from "../time/exponential-fit.js";

export interface ImaginarySample {
  readonly omega: number;
  /** ∫ ρ(x) dx/(iω − x) */
  readonly value: C.Complex;
  /** Of each part. */
  readonly error: C.Complex;
}

export interface TimeData {
  readonly step: number;
  /** ∫ ρ(x) exp(−ixt) dx at t = 0, step, …, as (re, im) pairs. */
  readonly values: Float64Array;
  /** Exponentials that fit and continue them. */
  readonly terms: readonly ExponentialTerm[];
}

export interface JointData {
  /** Ascending, with a constant ratio. */
  readonly imaginary: readonly ImaginarySample[];
  readonly time?: TimeData;
  /** The density ends here, unless the times say otherwise. */
  readonly spectralRadius: number;
  /** Whether ρ has a gap or is a set of lines, and so no Fermi-liquid form at low energy. */
  readonly isGapped: boolean;
}

export interface JointFit {
  /** At each node. */
  readonly density: Float64Array;
  /** What the density leaves of the time data. */
  readonly timeResidual: Float64Array;
}

/** The distance between the knots of f, in ln |x|. */
const KNOT_SPACING = 0.4;
/** The expected size of f, and of its second difference between knots. */
const EXPECTED = { value: 1.5, curvature: 0.3 };
/** In units of 1/T. The times give the model where they resolve more than the knots: π/T. */
const CROSSOVER = Math.PI / KNOT_SPACING;
/** The expected error of the time data at t = 0 and at T, as a fraction of the weight. It grows as t². */
const TIME_ERROR = { first: 1e-3, last: 1.5e-2 };
/** Where the times give less than this share of the smooth estimate, that stands in. */
const LEAST_SHARE = { metal: 3e-3, gapped: 1e-6 };

/**
 * −(ω²/π) d/dω [Im Σ(iω)/ω] is ρ smoothed over about a decade, and exact where ρ ∝ x². It is cut off at
 * the spectral radius, beyond which it would fall only as 1/|x|.
 */
function smoothDensity(
  { imaginary, spectralRadius }: JointData,
  nodes: Float64Array,
): Float64Array {
  const logStep = Math.log(imaginary[1].omega / imaginary[0].omega);
  const estimates = imaginary.slice(1).map((upper, at) => {
    const lower = imaginary[at];
    const rise = upper.value.im / upper.omega - lower.value.im / lower.omega;
    const floor = (1e-3 * Math.abs(upper.value.im) * upper.omega) / (upper.omega + spectralRadius);
    return Math.max(floor, (Math.sqrt(upper.omega * lower.omega) * rise) / logStep) / Math.PI;
  });
  return nodes.map((node) => {
    const position = Math.log(Math.abs(node) / imaginary[0].omega) / logStep - 0.5;
    if (position < 0) return estimates[0] * Math.exp(2 * logStep * position);
    const below = Math.min(Math.floor(position), estimates.length - 2);
    const ratio = (estimates[below + 1] / estimates[below] || 1) ** Math.min(1, position - below);
    return (estimates[below] * ratio) / (1 + (node / (0.7 * spectralRadius)) ** 8);
  });
}

/** The density of the exponentials, averaged under each hat, so that the sharpest keep their weight. */
function densityOfTerms(terms: readonly ExponentialTerm[], hats: HatFunctions): Float64Array {
  const density = new Float64Array(hats.nodes.length);
  const transforms = new Float64Array(2 * density.length);
  for (const { amplitude, pole } of terms) {
    hats.transforms(C.complex(pole.re, Math.abs(pole.im)), transforms);
    for (let at = 0; at < density.length; at++) {
      const part = amplitude.im * transforms[2 * at] - amplitude.re * transforms[2 * at + 1];
      density[at] += part / (Math.PI * hats.weights[at]);
    }
  }
  return density;
}

function modelOf(data: JointData, hats: HatFunctions): Float64Array {
  const { time, isGapped } = data;
  const smooth = smoothDensity(data, hats.nodes);
  if (!time) return smooth;
  const crossover = CROSSOVER / (time.step * (time.values.length / 2 - 1));
  return densityOfTerms(time.terms, hats).map((resolved, at) => {
    const share = isGapped ? 0 : 1 / (1 + (hats.nodes[at] / crossover) ** 4);
    const least = LEAST_SHARE[isGapped ? "gapped" : "metal"] * smooth[at];
    return share * smooth[at] + (1 - share) * Math.max(least, resolved);
  });
}

/** The real data, each over its error, and how each depends on the density at the nodes. */
function equationsOf(
  { imaginary, time }: JointData,
  hats: HatFunctions,
): { targets: number[]; rows: Float64Array[]; timeErrors: number[] } {
  const { nodes, weights } = hats;
  const targets: number[] = [];
  const rows: Float64Array[] = [];
  /** @param kernel (re, im) pairs */
  const add = (value: C.Complex, error: C.Complex, kernel: Float64Array): void => {
    for (const [part, name] of (["re", "im"] as const).entries()) {
      const [row, scale] = [new Float64Array(nodes.length), 1 / error[name]];
      for (let at = 0; at < row.length; at++) row[at] = scale * kernel[2 * at + part];
      targets.push(scale * value[name]);
      rows.push(row);
    }
  };
  for (const { omega, value, error } of imaginary)
    add(value, error, hats.transforms(C.complex(0, omega)));
  if (!time) return { targets, rows, timeErrors: [] };
  const samples = time.values.length / 2;
  const timeErrors = range(samples).map(
    (sample) => time.values[0] * (TIME_ERROR.first + TIME_ERROR.last * (sample / samples) ** 2),
  );
  // A hat transforms as weight · exp(−ixt − (weight · t)²/12), which goes from each sample to the next by a factor.
  const kernel = asPairs(weights);
  const turns = Float64Array.from(
    [...nodes].flatMap((x) => [Math.cos(x * time.step), -Math.sin(x * time.step)]),
  );
  const firstDecays = weights.map((weight) => Math.exp(-((weight * time.step) ** 2) / 12));
  const decays = firstDecays.slice();
  const advance = (): void => {
    for (let node = 0, at = 0; node < nodes.length; node++, at += 2) {
      const re = decays[node] * kernel[at];
      const im = decays[node] * kernel[at + 1];
      kernel[at] = re * turns[at] - im * turns[at + 1];
      kernel[at + 1] = re * turns[at + 1] + im * turns[at];
      decays[node] *= firstDecays[node] ** 2;
    }
  };
  for (const [sample, timeError] of timeErrors.entries()) {
    if (sample > 0) advance();
    const value = C.complex(time.values[2 * sample], time.values[2 * sample + 1]);
    add(value, C.complex(timeError, timeError), kernel);
  }
  return { targets, rows, timeErrors };
}

/** Quadratic B-splines that are uniform in asinh(x/lowest). Each node lies under three of them. */
class Splines {
  readonly count: number;
  private readonly firsts: Int32Array;
  private readonly values: Float64Array;
  /** Of each run of nodes that lie under the same splines. */
  private readonly ends: number[];

  constructor(nodes: Float64Array, lowest: number) {
    const positions = nodes.map((node) => Math.asinh(node / lowest) / KNOT_SPACING);
    const outermost = Math.round(positions[nodes.length - 1]);
    this.count = 2 * outermost + 3;
    this.firsts = Int32Array.from(positions, (x) => Math.max(0, Math.round(x) + outermost));
    this.ends = range(nodes.length, 1).filter((end) => this.firsts[end] !== this.firsts[end - 1]);
    this.values = Float64Array.from(
      [...positions].flatMap((position) => {
        const x = position - Math.round(position);
        return [(x - 0.5) ** 2 / 2, 0.75 - x * x, (x + 0.5) ** 2 / 2];
      }),
    );
  }

  at(coefficients: Float64Array, node: number): number {
    const { firsts, values } = this;
    const first = firsts[node];
    return (
      coefficients[first] * values[3 * node] +
      coefficients[first + 1] * values[3 * node + 1] +
      coefficients[first + 2] * values[3 * node + 2]
    );
  }

  /** a_i B_k(x_i) of the three splines above each node. */
  times(a: Float64Array): Float64Array {
    const products = new Float64Array(this.values.length);
    for (let at = 0; at < products.length; at++) products[at] = this.values[at] * a[(at / 3) | 0];
    return products;
  }

  /** into[k] += Σ_i b_i a_i B_k(x_i), with the products from `times`. */
  project(b: Float64Array, products: Float64Array, into: Float64Array): void {
    const { ends, firsts } = this;
    for (let piece = 0, node = 0; piece < ends.length; piece++) {
      const first = firsts[node];
      let lower = 0;
      let middle = 0;
      let upper = 0;
      for (const end = ends[piece]; node < end; node++) {
        lower += b[node] * products[3 * node];
        middle += b[node] * products[3 * node + 1];
        upper += b[node] * products[3 * node + 2];
      }
      into[first] += lower;
      into[first + 1] += middle;
      into[first + 2] += upper;
    }
  }
}

/** The penalty on the size and the curvature of f, as rows of a matrix. */
function penaltiesOf(count: number): Float64Array[] {
  const row = (first: number, stencil: readonly number[], size: number): Float64Array => {
    const values = new Float64Array(count);
    values.set(
      stencil.map((weight) => weight / size),
      first,
    );
    return values;
  };
  return [
    ...range(count).map((knot) => row(knot, [1], EXPECTED.value)),
    ...range(count - 2).map((knot) => row(knot, [1, -2, 1], EXPECTED.curvature)),
  ];
}

/** The density on symmetric nodes that fits imaginary frequencies and, if there are any, real times. */
export function fitJointly(data: JointData, hats: HatFunctions): JointFit {
  const model = modelOf(data, hats);
  const { targets, rows, timeErrors } = equationsOf(data, hats);
  const splines = new Splines(hats.nodes, 3 * data.imaginary[0].omega);
  const penalties = penaltiesOf(splines.count);
  const densityOf = (coefficients: Float64Array): Float64Array =>
    model.map((value, node) => value * Math.exp(splines.at(coefficients, node)));

  // The splines add up to 1, so each row of the Jacobian adds up to its datum, and one pass gives both.
  let last: { coefficients: Float64Array; evaluation: Evaluation } | undefined;
  const evaluate = (coefficients: Float64Array): Evaluation => {
    if (last?.coefficients === coefficients) return last.evaluation;
    const products = splines.times(densityOf(coefficients));
    const jacobian = zeros(rows.length + penalties.length, splines.count);
    const residuals = new Float64Array(jacobian.rows);
    for (const [at, row] of rows.entries()) {
      const slopes = jacobian.data.subarray(at * splines.count, (at + 1) * splines.count);
      splines.project(row, products, slopes);
      residuals[at] = sumOf(slopes) - targets[at];
    }
    for (const [at, row] of penalties.entries()) {
      jacobian.data.set(row, (rows.length + at) * splines.count);
      residuals[rows.length + at] = dot(row, coefficients);
    }
    last = { coefficients, evaluation: { residuals, jacobian } };
    return last.evaluation;
  };
  const start = new Float64Array(splines.count);
  const ranges = start.map(() => 1e-3);
  const { parameters, residuals } = levenbergMarquardt({
    start,
    ranges,
    evaluate,
    maxIterations: 150,
    tolerance: 1e-4,
  });
  const timeResidual = residuals
    .slice(2 * data.imaginary.length, rows.length)
    .map((value, at) => -timeErrors[at >> 1] * value);
  return { density: densityOf(parameters), timeResidual };
}
