import { addScaled, concatenate, dot, largestModulus } from "../../linalg/arrays.js";
import { solve } from "../../linalg/dense/factorize.js";
import { fromRows } from "../../linalg/dense/matrix.js";
import { type GreenNorm, minus } from "../green-norm.js";
import type { Measured } from "../joint-solution.js";

/** A cycle, or the difference between two. */
interface Point {
  /** Weighted samples of the new Σ minus the old. */
  readonly residual: Float64Array;
  /** Samples of G, in the same units. */
  readonly green: Float64Array;
  /** μ, the observables, and G and Σ on the imaginary axis. */
  readonly figures: Float64Array;
  /** The length that noise alone gives to the residual. */
  readonly noise: number;
}

export interface ResponseHistory {
  readonly last?: Point;
  /** Newest first. */
  readonly steps: readonly Point[];
}

/** The errors that the loop adds to a result. */
export interface LoopErrors extends Measured {
  readonly mu: number;
}

const DEPTH = 8;
/** Steps count while G differed from today's by less than this fraction. */
const LINEAR_RANGE = 0.35;
/** The share of a step that is taken to be nonlinear. */
const NONLINEAR_SHARE = 0.07;

function figuresOf(mu: number, { green, selfEnergy, observables }: Measured): Float64Array {
  const functions = [green, selfEnergy].flatMap(({ imaginary }) =>
    imaginary.blocks.map(({ data }) => data),
  );
  return concatenate([[mu], observables.occupations, observables.doubleOccupancies, ...functions]);
}

/** The inverse of `figuresOf`. */
function asErrors(figures: Float64Array, like: Measured): LoopErrors {
  let end = 0;
  const take = ({ length }: ArrayLike<number>): Float64Array => {
    end += length;
    return figures.slice(end - length, end);
  };
  const [mu] = take([0]);
  const [occupations, doubleOccupancies] = [
    like.observables.occupations,
    like.observables.doubleOccupancies,
  ].map((values) => [...take(values)]);
  const [green, selfEnergy] = [like.green, like.selfEnergy].map(
    ({ imaginary: { mesh, blocks } }) => ({
      imaginary: { mesh, blocks: blocks.map((block) => ({ ...block, data: take(block.data) })) },
    }),
  );
  return { mu, green, selfEnergy, observables: { occupations, doubleOccupancies } };
}

export interface ResponseInput {
  readonly norm: GreenNorm;
  readonly mu: number;
  readonly solution: Measured;
  /** Weighted. */
  readonly residual: Float64Array;
  readonly noise: number;
}

/** The history with one more cycle. */
export function withCycle(
  { last, steps }: ResponseHistory,
  { norm, mu, solution, residual, noise }: ResponseInput,
): ResponseHistory {
  const point = {
    residual,
    green: norm.sample(solution.green),
    figures: figuresOf(mu, solution),
    noise,
  };
  if (!last) return { last: point, steps };
  const newest = {
    residual: minus(residual, last.residual),
    green: minus(point.green, last.green),
    figures: minus(point.figures, last.figures),
    noise: Math.hypot(noise, last.noise),
  };
  const kept = [newest];
  const travelled = newest.green.slice();
  for (const step of steps) {
    if (norm.largest(addScaled(travelled, 1, step.green)) > LINEAR_RANGE) break;
    kept.push(step);
  }
  // Steps that are lost in the noise must not push out those that show something.
  const signal = (step: Point): number => Math.hypot(...step.residual) / step.noise;
  const weakest =
    kept.length > DEPTH ? (kept.findLast((step) => signal(step) < 2) ?? kept.at(-1)) : undefined;
  return { last: point, steps: kept.filter((step) => step !== weakest) };
}

/**
 * How far the result may move for each of some perturbations of the new Σ. These are weighted samples,
 * of which only the moduli count.
 */
export function amplified(
  { steps }: ResponseHistory,
  like: Measured,
  perturbations: readonly Float64Array[],
): LoopErrors[] {
  const count = figuresOf(0, like).length;
  const errors = perturbations.map(() => new Float64Array(count));
  const useful = steps.filter(({ residual }) => largestModulus(residual) > 0);
  if (useful.length === 0) return errors.map((figures) => asErrors(figures, like));

  const normal = useful.map((a) =>
    useful.map((b) => {
      const product = dot(a.residual, b.residual);
      return a === b ? product * (1 + NONLINEAR_SHARE ** 2) + a.noise ** 2 : product;
    }),
  );
  // The least-squares weight of each step in a perturbation, by sample.
  const weights = solve(fromRows(normal), fromRows(useful.map(({ residual }) => [...residual])));
  const slopes = new Float64Array(weights.columns);
  // Equal orbitals and spins have equal figures, and most off-diagonal ones are zero.
  const byNewestStep = new Map<number, number>();
  for (let figure = 0; figure < count; figure++) {
    const twin = byNewestStep.get(useful[0].figures[figure]);
    if (twin !== undefined && useful.every(({ figures }) => figures[figure] === figures[twin])) {
      for (const error of errors) error[figure] = error[twin];
      continue;
    }
    byNewestStep.set(useful[0].figures[figure], figure);
    slopes.fill(0);
    for (const [index, { figures }] of useful.entries()) {
      addScaled(
        slopes,
        figures[figure],
        weights.data.subarray(index * slopes.length, (index + 1) * slopes.length),
      );
    }
    for (const [index, perturbation] of perturbations.entries()) {
      for (let at = 0; at < slopes.length; at++)
        errors[index][figure] += Math.abs(slopes[at] * perturbation[at]);
    }
  }
  return errors.map((figures) => asErrors(figures, like));
}
