import { TRACE_METHODS, type TraceMethod, type Tuning } from "../../ctqmc/model.js";
import type { OperatorSum } from "../../models/operator-sum.js";
import { InputError } from "../../runtime/errors.js";
import { checkPositive } from "../meshes.js";
import type { Accuracy } from "../solver.js";

export interface CthybOptions {
  /** The inverse temperature. */
  readonly beta: number;
  /** Sets the target error and the time limit. Default "standard". */
  readonly accuracy?: Accuracy;
  /** Bound on the standard error of G at the first 20 frequencies, over the largest |G|. */
  readonly targetError?: number;
  /** Bound on the wall time of one solve. */
  readonly seconds?: number;
  /** Measure exactly this many cycles in each chain, whatever the error. */
  readonly cycles?: number;
  /** Independent Markov chains. Default: one for each thread, and at least 4. */
  readonly chains?: number;
  /** Default "auto": the segment picture where it applies, and else "window". */
  readonly trace?: TraceMethod | "auto";
  /** Functions of the occupation numbers that replace the automatic partition. */
  readonly quantumNumbers?: readonly OperatorSum[];
  /** Default true. Without the worm, G can be wrong for a small bath or off the diagonal. */
  readonly worm?: boolean;
  /** Default true. Without them, G can be wrong for an off-diagonal Δ. */
  readonly fourOperatorMoves?: boolean;
  /** Proposals between two measurements. Chosen during warm-up by default, as are the next two. */
  readonly cycleLength?: number;
  /** The sliding window has the width β / windows. */
  readonly windows?: number;
  /** t_max: the pair moves place operators at most this far apart. */
  readonly maxSeparation?: number;
}

export const ACCURACIES: Record<Accuracy, { targetError: number; seconds: number }> = {
  draft: { targetError: 5e-3, seconds: 120 },
  standard: { targetError: 1e-3, seconds: 600 },
  high: { targetError: 2e-4, seconds: 3600 },
};

/** Fewer cycles in a chain give too few bins for an error. */
export const FEWEST_CYCLES = 16;

/** When one solve stops. */
export interface StoppingRule {
  readonly targetError: number;
  readonly seconds: number;
  readonly cycles?: number;
}

function checkNumber(key: string, value: number | undefined): void {
  if (value !== undefined) checkPositive(`solver.${key}`, value);
}

function checkCount(key: string, value: number | undefined, least: number, most: number): void {
  if (value === undefined || (Number.isInteger(value) && value >= least && value <= most)) return;
  throw new InputError(
    `solver.${key}`,
    `is ${value}`,
    `Give a whole number from ${least} to ${most}`,
  );
}

function checkChoice(key: string, value: string | undefined, choices: readonly string[]): void {
  if (value === undefined || choices.includes(value)) return;
  throw new InputError(`solver.${key}`, `is "${value}"`, `Choose from ${choices.join(", ")}`);
}

export function checkOptions(options: CthybOptions): void {
  if (options.beta === undefined) {
    throw new InputError("solver.beta", "is missing", "Give the inverse temperature");
  }
  checkNumber("beta", options.beta);
  checkNumber("target_error", options.targetError);
  checkNumber("seconds", options.seconds);
  checkNumber("max_separation", options.maxSeparation);
  checkCount("cycles", options.cycles, FEWEST_CYCLES, 1e12);
  checkCount("chains", options.chains, 2, 4096);
  checkCount("cycle_length", options.cycleLength, 1, 1e9);
  checkCount("windows", options.windows, 1, 1e4);
  checkChoice("accuracy", options.accuracy, Object.keys(ACCURACIES));
  checkChoice("trace", options.trace, ["auto", ...TRACE_METHODS]);
}

/** The user's target holds at the last stage; earlier ones are never stricter than their own. */
export function stoppingRule(options: CthybOptions, stage: Accuracy): StoppingRule {
  const defaults = ACCURACIES[stage];
  const wanted = options.targetError ?? defaults.targetError;
  const isLast = stage === (options.accuracy ?? "standard");
  return {
    targetError: isLast ? wanted : Math.max(wanted, defaults.targetError),
    seconds: options.seconds ?? (options.cycles ? Number.POSITIVE_INFINITY : defaults.seconds),
    cycles: options.cycles,
  };
}

export function fixedTuning({
  cycleLength,
  windows,
  maxSeparation,
}: CthybOptions): Partial<Tuning> {
  const given = Object.entries({ cycleLength, windows, maxSeparation });
  return Object.fromEntries(given.filter(([, value]) => value !== undefined));
}
