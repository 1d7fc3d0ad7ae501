import type { ImpurityProblem } from "../../models/impurity-problem.js";
import { byKey } from "../../runtime/options.js";
import type { EstimateContext, SolveEstimate } from "../solver.js";
import type { NrgOptions } from "./options.js";
import { firstResolution, withOptions } from "./resolution.js";

/** Of one chain with SU(2) that keeps `kept` multiplets, for one orbital and for two. */
const CHAIN = [
  { kept: 500, seconds: 0.25, bytes: 1.2e8 },
  { kept: 2400, seconds: 4, bytes: 4.5e8 },
];
/** With the two coarser runs for the errors. */
const RUNS = 2.3;

export function estimateSolve(
  { orbitals }: ImpurityProblem,
  options: NrgOptions,
  { accuracy, threads }: EstimateContext,
): SolveEstimate {
  const resolution = withOptions(
    firstResolution(accuracy, orbitals, options.beta !== undefined),
    options,
  );
  const { shifts, maxKept } = resolution;
  const { kept, seconds, bytes } = CHAIN[orbitals - 1];
  const [size, workers] = [(maxKept / kept) ** 2, Math.min(threads, shifts)];
  return {
    seconds: (RUNS * shifts * seconds * size) / workers,
    bytes: workers * bytes * Math.max(1, size),
    settings: byKey(resolution),
  };
}
