import { leastBy } from "../../linalg/arrays.js";
import type { Complex } from "../../linalg/complex.js";
import { zeros } from "../../linalg/dense/matrix.js";
import { type Evaluation, levenbergMarquardt } from "../../linalg/least-squares-fit.js";
import { type ScalarContinuation, type ScalarProblem, sinhGrid } from "./samples.js";

// f(z) = constant + Σ_k w_k/(z − ε_k + iγ_k²), with complex w_k. The parameters are the constant,
// and then (Re w, Im w, ε, γ) of each pole.

const PER_POLE = 4;
const MAX_POLES = 8;
const CAUSALITY_NODES_PER_SIDE = 30;
/** Im f > 0 by this fraction of weight/reach costs as much as missing a datum by its error. */
const ACAUSAL_UNIT = 2e-3;
/** One more pole must lower the cost by this factor. */
const WORTHWHILE = 0.6;

interface PoleFit {
  readonly parameters: Float64Array;
  /** χ², and the penalty for Im f > 0 at the points where f is wanted. */
  readonly cost: number;
}

/** f(z). `gradient` takes ∂f/∂parameter as (re, im) pairs. */
function poleSum(parameters: Float64Array, z: Complex, gradient?: Float64Array): Complex {
  let [re, im] = [parameters[0], 0];
  for (let at = 1; at < parameters.length; at += PER_POLE) {
    const [u, v, gamma] = [parameters[at], parameters[at + 1], parameters[at + 3]];
    const [x, y] = [z.re - parameters[at + 2], z.im + gamma * gamma];
    const [a, b] = [x / (x * x + y * y), -y / (x * x + y * y)];
    const [termRe, termIm] = [u * a - v * b, u * b + v * a];
    re += termRe;
    im += termIm;
    if (!gradient) continue;
    const [slopeRe, slopeIm] = [termRe * a - termIm * b, termRe * b + termIm * a];
    gradient.set(
      [a, b, -b, a, slopeRe, slopeIm, 2 * gamma * slopeIm, -2 * gamma * slopeRe],
      2 * at,
    );
  }
  return { re, im };
}

function residualsOf(
  { samples, hasConstant, weight, reach }: ScalarProblem,
  probes: readonly Complex[],
  parameters: Float64Array,
  needsJacobian: boolean,
): Evaluation {
  const count = parameters.length;
  const residuals = new Float64Array(2 * samples.length + probes.length);
  const jacobian = needsJacobian ? zeros(residuals.length, count) : undefined;
  const gradient = needsJacobian ? new Float64Array(2 * count) : undefined;
  if (gradient) gradient[0] = Number(hasConstant);
  const setRow = (row: number, part: 0 | 1, difference: number, error: number): void => {
    residuals[row] = difference / error;
    for (let at = 0; jacobian && gradient && at < count; at++) {
      jacobian.data[row * count + at] = gradient[2 * at + part] / error;
    }
  };
  for (const [n, { omega, value, error }] of samples.entries()) {
    const { re, im } = poleSum(parameters, { re: 0, im: omega }, gradient);
    setRow(2 * n, 0, re - value.re, error);
    setRow(2 * n + 1, 1, im - value.im, error);
  }
  for (const [at, z] of probes.entries()) {
    const { im } = poleSum(parameters, z, gradient);
    if (im > 0) setRow(2 * samples.length + at, 1, im, (ACAUSAL_UNIT * weight) / reach);
  }
  return { residuals, jacobian };
}

function fitFrom(problem: ScalarProblem, start: readonly number[]): PoleFit {
  const { samples, reach, points } = problem;
  const nodes = sinhGrid(2 * reach, samples[0].omega, CAUSALITY_NODES_PER_SIDE);
  const probes = nodes.map((re) => ({ re, im: points[0].im }));
  const { parameters } = levenbergMarquardt({
    start: Float64Array.from(start),
    evaluate: (trial, needsJacobian) => residualsOf(problem, probes, trial, needsJacobian),
    maxIterations: 150,
    tolerance: 1e-4,
  });
  const { residuals } = residualsOf(problem, points, parameters, false);
  const share = (row: number): number =>
    row < 2 * samples.length ? 1 : probes.length / points.length;
  const cost = residuals.reduce((sum, value, row) => sum + share(row) * value ** 2, 0);
  return { parameters, cost };
}

/** Equal poles spread over the spectrum, and the last fit with one light pole more. */
function startsFor(problem: ScalarProblem, count: number, last?: PoleFit): number[][] {
  const { samples, weight, reach, hasConstant } = problem;
  const constant = hasConstant ? samples[samples.length - 1].value.re : 0;
  const spread = [0.15 * reach, 0.4 * reach].map((radius) => [
    constant,
    ...Array.from({ length: count }, (_, pole) => [
      weight / count,
      0,
      radius * Math.cos((Math.PI * (pole + 0.5)) / count),
      Math.sqrt(radius / (count + 1)),
    ]).flat(),
  ]);
  if (!last) return spread;
  const extended = [-0.2 * reach, 0, 0.2 * reach].map((energy) => [
    ...last.parameters,
    ...[1e-3 * weight, 0, energy, Math.sqrt(samples[0].omega + Math.abs(energy) / 2)],
  ]);
  return [...spread, ...extended];
}

/** The fewest poles in the lower half plane that explain the data with a positive spectrum. */
export function continueByPoles(problem: ScalarProblem): ScalarContinuation {
  const data = 2 * problem.samples.length;
  const fits: PoleFit[] = [];
  let chosen = 0;
  for (let count = 1; count <= Math.min(MAX_POLES, chosen + 3); count++) {
    const trials = startsFor(problem, count, fits.at(-1)).map((start) => fitFrom(problem, start));
    fits.push(leastBy(trials, ({ cost }) => cost));
    const gain = fits[chosen].cost - fits[count - 1].cost;
    // Noise alone lets each new parameter gain about 1.
    const isSignificant = gain > 2 * PER_POLE * (count - 1 - chosen);
    if (isSignificant && gain > (1 - WORTHWHILE) * fits[chosen].cost) chosen = count - 1;
  }
  const evaluate = ({ parameters }: PoleFit): Complex[] =>
    problem.points.map((z) => poleSum(parameters, z));
  const others = chosen + 1 < fits.length ? fits.slice(chosen + 1) : [fits[chosen - 1]];
  return {
    values: evaluate(fits[chosen]),
    alternatives: others.map(evaluate),
    misfit: fits[chosen].cost / data,
  };
}
