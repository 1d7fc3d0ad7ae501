import { linearPrediction } from "../time/extrapolation.js";
import { splitMoments } from "./spectrum.js";

/**
 * Real Chebyshev moments continued to `count` by linear prediction (Ganahl et al., 2014).
 * @param noise their relative error
 */
export function predictMoments(moments: Float64Array, count: number, noise = 1e-7): Float64Array {
  if (count <= moments.length) return moments;
  const pairs = new Float64Array(2 * moments.length);
  for (const [order, moment] of moments.entries()) pairs[2 * order] = moment;
  return splitMoments(linearPrediction(pairs, count - moments.length, { cutoff: noise }))[0];
}
