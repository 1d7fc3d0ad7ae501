import { type MaximumEntropyProblem, maximumEntropy } from "./maximum-entropy.js";

/** The fits within this factor of the chosen α are averaged. */
const ALPHA_SPREAD = 11;
/**
 * Monte Carlo noise is smooth in frequency, so a spiky spectrum can absorb nearly all of it, and
 * χ² has no kink near 1 per datum. A fit closer than this follows the noise.
 */
const CLOSEST_FIT = 0.25;

export interface AveragedFit {
  readonly weights: Float64Array;
  /** The chosen fit, and the outermost ones of the average. */
  readonly alternatives: readonly Float64Array[];
  /** χ² per datum of the chosen fit. */
  readonly misfit: number;
}

/** The ripples that a sharp edge leaves in one fit move with α, and largely cancel in the mean. */
export function averagedMaximumEntropy(problem: MaximumEntropyProblem): AveragedFit {
  const { scan, ...atKink } = maximumEntropy(problem);
  const { rows } = problem.kernel;
  const closeEnough = scan.find(({ chiSquared }) => chiSquared <= CLOSEST_FIT * rows);
  const chosen = closeEnough && closeEnough.alpha > atKink.alpha ? closeEnough : atKink;
  const fits = scan.filter(
    ({ alpha }) => Math.abs(Math.log(alpha / chosen.alpha)) < Math.log(ALPHA_SPREAD),
  );
  return {
    weights: chosen.weights.map(
      (_, at) => fits.reduce((sum, fit) => sum + fit.weights[at], 0) / fits.length,
    ),
    alternatives: [fits[0], chosen, fits[fits.length - 1]].map(({ weights }) => weights),
    misfit: chosen.chiSquared / rows,
  };
}
