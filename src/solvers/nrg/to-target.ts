// Which resolution a solve ends at. In a loop it aims lower than its target, by what the loop amplifies.

import { ERROR_TARGETS } from "../accuracy.js";
import { type Refined, refineToTarget, totalOf } from "../refinement.js";
import type { Accuracy } from "../solver.js";
import { type Attempt, attemptAt, type MeasuredErrors } from "./attempt.js";
import type { NrgOptions } from "./options.js";
import { finer, firstResolution, type Resolution, withOptions } from "./resolution.js";
import type { ChainRequest } from "./shifted-chains.js";

export interface EarlierSolve {
  readonly accuracy: Accuracy;
  readonly errors: MeasuredErrors;
  /** Whether refinement stopped short of its aim. */
  readonly isExhausted: boolean;
}

/** A refinement that leaves more than this share of the error has met the noise of truncation. */
const WORTHWHILE = 0.8;

export async function solveToTarget(
  request: ChainRequest,
  options: NrgOptions & { readonly seconds: number },
  earlier?: EarlierSolve,
): Promise<{ result: Refined<Resolution, Attempt>; isExhausted: boolean }> {
  const { accuracy, target: ofLoop } = request.context;
  const { error = ERROR_TARGETS[accuracy], sufficient = 0, amplification = 0 } = ofLoop ?? {};
  const same = earlier?.accuracy === accuracy ? earlier : undefined;
  const target = Math.max(error, sufficient);
  // The first Δ(ω) of a stage has the smoothing of the stage before, which makes the errors too large.
  const aim = same ? Math.max(sufficient, target / Math.hypot(1, amplification)) : target;
  let isStalled = same?.isExhausted ?? false;
  const carried =
    same && (isStalled || totalOf(same.errors.budget) <= aim) ? same.errors : undefined;
  const first =
    same?.errors.resolution ??
    firstResolution(accuracy, request.problem.orbitals, options.beta !== undefined);
  const result = await refineToTarget<Resolution, Attempt>(withOptions(first, options), {
    ...{ quantity: "Z and G(iω)", target, aim },
    deadline: performance.now() + 1000 * options.seconds,
    async attempt(resolution, previous) {
      const temperature = previous?.temperature ?? request.temperature;
      const attempt = await attemptAt({ ...request, temperature }, resolution, carried);
      if (previous) isStalled = totalOf(attempt.budget) > WORTHWHILE * totalOf(previous.budget);
      return attempt;
    },
    refine: (resolution, source, { budget, variants }) =>
      // Without variants the time of this attempt says nothing about that of the next.
      !variants || (isStalled && totalOf(budget) <= target)
        ? { remedy: "Raise solver.seconds or solver.max_kept" }
        : finer(resolution, source, options),
  });
  return { result, isExhausted: totalOf(result.attempt.budget) > aim };
}
