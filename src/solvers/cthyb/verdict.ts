import { ACCURACIES, type CthybOptions, type StoppingRule } from "./options.js";
import type { Sampled } from "./sampling.js";
import type { Setup } from "./setup.js";

const LOW_SIGN = 0.1;
/** A sign this few standard errors from zero makes every ratio meaningless. */
const RESOLVED_SIGN = 8;
const LARGEST_DRIFT = 1e-3;

const BETTER_SIGN =
  "Try a basis in which h and Δ are closer to diagonal, a smaller solver.beta, or the solver ftps or ed";
const MORE_TIME = "Raise solver.seconds or solver.cycles, or use more threads";

/** Warnings about switching off what the problem needs. */
export function riskyOptions({ problem, model, hasDiagonalBath }: Setup): string[] {
  const isBlind = hasDiagonalBath && model.groups.some((group) => group.length > 1);
  const warnings: string[] = [];
  if (!model.worm && (isBlind || problem.bath.kind === "levels")) {
    warnings.push(
      "Without the worm, G can be wrong by more than its errors for this bath. Remove solver.worm.",
    );
  }
  if (!model.fourOperatorMoves && !hasDiagonalBath) {
    warnings.push(
      "Pair moves alone can miss part of G for an off-diagonal Δ. Remove solver.four_operator_moves.",
    );
  }
  return warnings;
}

/**
 * Whether the result can be relied on, and what to try if not. A user who sets a time or a cycle
 * count and no target error has asked for that effort: the draft error is then enough.
 */
export function judge(
  { health, warmedUp, largestDrift, restarts }: Sampled,
  options: CthybOptions,
  rule: StoppingRule,
): { converged: boolean; warnings: string[] } {
  const faults: string[] = [];
  const remarks: string[] = [];
  const sign = `The average sign is ${health.sign.toPrecision(2)} ± ${health.signError.toPrecision(1)}`;
  if (!(health.sign > RESOLVED_SIGN * health.signError)) {
    faults.push(
      `${sign}: it has collapsed, and neither results nor errors can be trusted. ${BETTER_SIGN}.`,
    );
  } else if (health.sign < LOW_SIGN) {
    remarks.push(
      `${sign}, and the time for a given error grows as its inverse square. ${BETTER_SIGN}.`,
    );
  }
  if (!warmedUp) faults.push(`Warm-up ended before the expansion order had settled. ${MORE_TIME}.`);
  if (!health.chainsAgree) {
    faults.push(
      "The Markov chains disagree by more than their errors, so some are trapped in one state of the impurity. " +
        `${MORE_TIME}; if it persists, approach this solver.beta from a smaller one.`,
    );
  } else if (!health.binsIndependent) {
    faults.push(
      `The run is short against its autocorrelation time, so the errors may be too small. ${MORE_TIME}.`,
    );
  }
  if (restarts > 0 || largestDrift > LARGEST_DRIFT) {
    (restarts > 0 ? faults : remarks).push(
      `Round-off disturbed the determinants (drift ${largestDrift.toPrecision(1)}, ${restarts} restarts). ` +
        "Try a smaller solver.cycle_length, or the solver ed if the bath has few levels.",
    );
  }
  if (!(health.relativeError <= rule.targetError)) {
    const setsEffort =
      options.targetError === undefined && (options.seconds ?? options.cycles) !== undefined;
    const isEnough = setsEffort && health.relativeError <= 2 * ACCURACIES.draft.targetError;
    const reached = health.relativeError.toExponential(1);
    (isEnough ? remarks : faults).push(
      `The relative error of G is ${reached}, above the target of ${rule.targetError}. ${MORE_TIME}.`,
    );
  }
  return { converged: faults.length === 0, warnings: [...faults, ...remarks] };
}
