import { sumOf } from "../linalg/arrays.js";
import { Total } from "./bins.js";
import type { Chain } from "./chain.js";
import type { Model, Tuning } from "./model.js";
import { SEPARATION_BINS_PER_OCTAVE } from "./moves/sweep.js";

/** t_max covers this share of the accepted pairs (Shinaoka et al. 2014, §6.5). */
const COVERED_PAIRS = 0.95;
/** A narrower window is often empty, and a wider one lengthens the way from one move to the next. */
const OPERATORS_IN_WINDOW = 6;
const FEWEST_PAIRS = 40;
/** A cycle is long enough to accept this many moves for each operator. */
const ACCEPTED_PER_OPERATOR = 0.8;
const SHORTEST_CYCLE = 32;
const MOST_STEPS_PER_OPERATOR = 12;
/** η is set so that this share of the weight belongs to the worm, where it is needed least and most. */
const WORM_SHARE = { least: 0.2, most: 0.6 };
const LARGEST_WORM_STEP = 30;

export function initialTuning({ beta, atom }: Model): Tuning {
  return {
    cycleLength: 4 * SHORTEST_CYCLE,
    windows: 1,
    maxSeparation: beta / 4,
    typicalLength: beta / 16,
    wormWeight: 0.1 / (beta * beta * atom.partition.modes),
    operators: 0,
  };
}

/** The separation below which this share of the accepted pairs lie. */
function quantile(separations: Float64Array, share: number, beta: number): number {
  let longer = (1 - share) * sumOf(separations);
  const bin = separations.findIndex((count) => {
    longer -= count;
    return longer < 0;
  });
  return beta * 2 ** (-bin / SEPARATION_BINS_PER_OCTAVE);
}

/** Better settings, from the cycles that the chain has run since it was last retuned. */
export function improveTuning(chain: Chain, fixed: Partial<Tuning>): Tuning {
  const { totals, sweep } = chain;
  const { beta, wormNeed } = chain.walker.model;
  const previous = chain.state().tuning;
  const operators = (2 * totals[Total.visitedOrder]) / totals[Total.cycles];

  let { maxSeparation, typicalLength } = previous;
  if (sweep.separations && sumOf(sweep.separations) >= FEWEST_PAIRS) {
    maxSeparation = fixed.maxSeparation ?? quantile(sweep.separations, COVERED_PAIRS, beta);
    typicalLength = quantile(sweep.separations, 0.5, beta);
  }
  const windows = Math.max(1, Math.round(operators / OPERATORS_IN_WINDOW));

  const stepsPerAccepted = sumOf(sweep.proposed) / (sumOf(sweep.accepted) + 1);
  const stepsPerOperator = Math.min(
    ACCEPTED_PER_OPERATOR * stepsPerAccepted,
    MOST_STEPS_PER_OPERATOR,
  );
  const cycleLength = Math.max(SHORTEST_CYCLE, Math.round(stepsPerOperator * operators));

  const share = Math.min(totals[Total.modulus] / totals[Total.cycles], 1);
  const wormShare = WORM_SHARE.least + wormNeed * (WORM_SHARE.most - WORM_SHARE.least);
  const odds = (share / (1 - share)) * (wormShare / (1 - wormShare));
  const step = Math.min(Math.max(odds, 1 / LARGEST_WORM_STEP), LARGEST_WORM_STEP);
  const wormWeight = previous.wormWeight * (chain.walker.model.worm ? step : 1);
  return { cycleLength, windows, maxSeparation, typicalLength, wormWeight, operators, ...fixed };
}
