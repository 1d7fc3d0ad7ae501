import { asPairs } from "../../linalg/arrays.js";
import { linearPrediction } from "../time/extrapolation.js";
import { splitMoments } from "./spectrum.js";

/** Real Chebyshev moments continued to `count` by linear prediction (Ganahl et al., 2014). */
export function predictMoments(moments: Float64Array, count: number): Float64Array {
  if (count <= moments.length) return moments;

  return splitMoments(linearPrediction(asPairs(moments), count - moments.length))[0];
}
