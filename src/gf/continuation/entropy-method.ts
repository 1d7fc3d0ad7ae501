import { sumOf } from "../../linalg/arrays.js";
import type { Complex } from "../../linalg/complex.js";
import { zeros } from "../../linalg/dense/matrix.js";
import { hilbertTransform } from "../hilbert-transform.js";
import { averagedMaximumEntropy } from "./averaged-entropy.js";
import { type ScalarContinuation, type ScalarProblem, sinhGrid } from "./samples.js";

const NODES_PER_SIDE = 120;
/** The standard deviation of the Gaussian default model, as a fraction of the reach. */
const DEFAULT_WIDTH = 0.3;

/** ρ is linear between the nodes of a grid, and its unknowns are the areas of their hats. */
export function continueByEntropy(problem: ScalarProblem): ScalarContinuation {
  const { samples, weight, hasConstant, reach, points } = problem;
  const nodes = sinhGrid(reach, Math.min(samples[0].omega, reach / 10), NODES_PER_SIDE);
  const hats = nodes.slice(2).map((_, at) => nodes.slice(at, at + 3));
  const areas = hats.map(([left, , right]) => (right - left) / 2);
  const responses = hats.map((hat, at) =>
    samples.map(({ omega }) => hilbertTransform(hat, [0, 1 / areas[at], 0], { re: 0, im: omega })),
  );

  // The best constant is the weighted mean of the real residuals, so that mean drops out.
  const precision = samples.reduce((sum, { error }) => sum + error ** -2, 0);
  const meanOf = (values: readonly Complex[]): number =>
    hasConstant
      ? values.reduce((sum, { re }, n) => sum + re / samples[n].error ** 2, 0) / precision
      : 0;
  const rowsOf = (values: readonly Complex[]): number[] => {
    const mean = meanOf(values);
    return values.flatMap(({ re, im }) => [re - mean, im]);
  };
  const kernel = zeros(2 * samples.length, hats.length);
  for (const [column, response] of responses.entries()) {
    for (const [row, value] of rowsOf(response).entries()) {
      kernel.data[row * hats.length + column] = value;
    }
  }

  const gaussian = hats.map(
    ([, x], at) => areas[at] * Math.exp(-0.5 * (x / (DEFAULT_WIDTH * reach)) ** 2),
  );
  const norm = sumOf(gaussian);
  const measured = samples.map(({ value }) => value);
  const best = averagedMaximumEntropy({
    kernel,
    data: rowsOf(measured),
    errors: samples.flatMap(({ error }) => [error, error]),
    defaultModel: gaussian.map((value) => (weight * value) / norm),
  });

  const means = responses.map(meanOf);
  const evaluate = (weights: Float64Array): Complex[] => {
    const constant = weights.reduce((rest, area, at) => rest - area * means[at], meanOf(measured));
    const density = [0, ...weights.map((area, at) => area / areas[at]), 0];
    return points.map((z) => {
      const { re, im } = hilbertTransform(nodes, density, z);
      return { re: re + constant, im };
    });
  };
  return {
    values: evaluate(best.weights),
    alternatives: best.alternatives.map(evaluate),
    misfit: best.misfit,
  };
}
