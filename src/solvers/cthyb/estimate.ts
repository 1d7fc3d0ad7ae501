import { blockDimensions } from "../../ctqmc/partition.js";
import type { ImpurityProblem } from "../../models/impurity-problem.js";
import type { EstimateContext, SolveEstimate } from "../solver.js";
import { type CthybOptions, stoppingRule } from "./options.js";
import { planTrace } from "./setup.js";

/** Core seconds × (relative error)², for one orbital at β × half bandwidth = 1. */
const COST = 1e-6;
const WARM_UP_SECONDS = 3;

/** A scaling law through a few measured solves. It knows nothing of the sign problem. */
export function estimateSolve(
  problem: ImpurityProblem,
  options: CthybOptions,
  { scales, accuracy, threads }: EstimateContext,
): SolveEstimate {
  const { partition, trace, bytes } = planTrace(problem, options);
  const largestBlock = blockDimensions(partition).reduce((most, size) => Math.max(most, size));
  const { targetError, seconds } = stoppingRule(options, accuracy);
  const work = problem.orbitals * largestBlock * options.beta * scales.halfBandwidth;
  return {
    seconds: Math.min(seconds, WARM_UP_SECONDS + (COST * work) / targetError ** 2 / threads),
    bytes: threads * bytes,
    settings: { target_error: targetError, ...(Number.isFinite(seconds) && { seconds }), trace },
  };
}
