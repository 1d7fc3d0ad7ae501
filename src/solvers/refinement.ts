import { leastBy } from "../linalg/arrays.js";
import { WorkspaceLimitError } from "../linalg/backends/workspace.js";
import { machineMemory } from "../runtime/memory.js";
import { percent } from "./accuracy.js";

/** The sources of error, each as it is named to the user. */
export const SOURCES = {
  spacing: "the level spacing of the bath at the Fermi energy",
  bath: "the fit of the bath",
  bond: "the bond dimension",
  window: "the time window",
  step: "the time step",
  grid: "the logarithmic grid",
  cutoff: "the energy up to which states are kept",
} as const;

export type Source = keyof typeof SOURCES;

/** The error from each source, in the measure that the target bounds. */
export type ErrorBudget = Partial<Record<Source, number>>;

/** Finer settings and how many times longer they take, or what the user must do to allow them. */
export type Refinement<Resolution> =
  { readonly resolution: Resolution; readonly cost: number } | { readonly remedy: string };

export interface Refiner<Resolution, Attempt extends { readonly budget: ErrorBudget }> {
  /** What the budget measures, for messages. */
  readonly quantity: string;
  readonly target: number;
  /** What is refined towards while that is possible. Default: the target. */
  readonly aim?: number;
  /** The `performance.now()` by which it must be done. The first attempt is made in any case. */
  readonly deadline: number;
  attempt(resolution: Resolution, previous?: Attempt): Promise<Attempt>;
  refine(resolution: Resolution, source: Source, attempt: Attempt): Refinement<Resolution>;
}

export interface Refined<Resolution, Attempt> {
  readonly resolution: Resolution;
  readonly attempt: Attempt;
  /** If the target was missed: by how much, because of what, and what to change. */
  readonly failure?: string;
}

/** One refinement of the bonds enlarges them, and lowers the discarded weight, by these factors. */
export const BOND_GROWTH = 1.5;
export const WEIGHT_STEP = 10;

/** A source below this share of the target is not worth refining. */
const NEGLIGIBLE_SHARE = 0.3;

export function totalOf(budget: ErrorBudget): number {
  return Math.hypot(...Object.values(budget));
}

export function budgetDiagnostics(prefix: string, budget: ErrorBudget): Record<string, number> {
  return Object.fromEntries(
    Object.entries(budget).map(([source, error]) => [`${prefix}_${source}`, error]),
  );
}

/** One refinement leaves about this share of its source's error. */
export const REMAINING_SHARE = 0.55;

interface Obstacle {
  readonly source: Source;
  readonly remedy: string;
}

const MORE_MEMORY =
  "Larger bonds do not fit in the memory; use fewer threads, or lower solver.accuracy";

/** Why an attempt that costs this many times the last one cannot be afforded. */
function shortage(cost: number, started: number, deadline: number): string | undefined {
  const now = performance.now();
  if (now + cost * (now - started) > deadline) return "Raise solver.seconds";
  return cost * process.memoryUsage.rss() > machineMemory() ? MORE_MEMORY : undefined;
}

/**
 * The cheapest refinement that would reach the aim alone. Failing that, the one of the largest source,
 * together with any other that alone exceeds the aim.
 */
function nextStep<Resolution, Attempt extends { readonly budget: ErrorBudget }>(
  { resolution, attempt }: Refined<Resolution, Attempt>,
  refiner: Refiner<Resolution, Attempt>,
  started: number,
): { readonly resolution: Resolution } | Obstacle {
  const { target, aim = target, deadline } = refiner;
  const { budget } = attempt;
  const ranked = (Object.entries(budget) as [Source, number][]).sort(([, a], [, b]) => b - a);
  const sufficient = ranked.flatMap(([source, error]) => {
    if (!(totalOf({ ...budget, [source]: REMAINING_SHARE * error }) <= aim)) return [];
    const refinement = refiner.refine(resolution, source, attempt);
    return "cost" in refinement && !shortage(refinement.cost, started, deadline)
      ? [refinement]
      : [];
  });
  if (sufficient.length > 0) return leastBy(sufficient, ({ cost }) => cost);

  let next: { resolution: Resolution; cost: number } | undefined;
  let obstacle: Obstacle | undefined;
  let fixedError = 0;
  for (const [source, error] of ranked) {
    if (!(error > (next ? 1 : NEGLIGIBLE_SHARE) * aim) || fixedError > aim) break;
    const refinement = refiner.refine(next?.resolution ?? resolution, source, attempt);
    const cost = "cost" in refinement ? (next?.cost ?? 1) * refinement.cost : 0;
    const remedy = "cost" in refinement ? shortage(cost, started, deadline) : refinement.remedy;
    if (remedy !== undefined) {
      obstacle ??= { source, remedy };
      fixedError = Math.hypot(fixedError, error);
    } else if ("cost" in refinement) next = { resolution: refinement.resolution, cost };
  }
  return next ?? obstacle ?? { source: ranked[0][0], remedy: "Check the input" };
}

/** Refines until the errors of all sources together meet the aim, or until nothing more can be done. */
export async function refineToTarget<Resolution, Attempt extends { readonly budget: ErrorBudget }>(
  first: Resolution,
  refiner: Refiner<Resolution, Attempt>,
): Promise<Refined<Resolution, Attempt>> {
  const { quantity, target, aim = target } = refiner;
  let started = performance.now();
  let best = { resolution: first, attempt: await refiner.attempt(first) };
  const stoppedBy = ({ source, remedy }: Obstacle): Refined<Resolution, Attempt> => {
    const total = totalOf(best.attempt.budget);
    if (total <= target) return best;
    const miss = `The error of ${quantity} is ${percent(total)}, above the target of ${percent(target)}`;
    return { ...best, failure: `${miss}, and is limited by ${SOURCES[source]}. ${remedy}.` };
  };
  while (!(totalOf(best.attempt.budget) <= aim)) {
    const step = nextStep(best, refiner, started);
    if ("remedy" in step) return stoppedBy(step);
    started = performance.now();
    const { resolution } = step;
    try {
      best = { resolution, attempt: await refiner.attempt(resolution, best.attempt) };
    } catch (error) {
      if ((error as Error).name !== WorkspaceLimitError.name) throw error;
      return stoppedBy({ source: "bond", remedy: MORE_MEMORY });
    }
  }
  return best;
}
