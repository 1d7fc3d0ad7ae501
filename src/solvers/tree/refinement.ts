import { percent } from "../accuracy.js";

/** The sources of error, each as it is named to the user. */
export const SOURCES = {
  spacing: "the level spacing of the bath at the Fermi energy",
  bath: "the fit of the bath",
  bond: "the bond dimension",
  window: "the time window",
  step: "the time step",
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

/** Refines the largest source, with any other that alone exceeds the target, until their sum meets it. */
export async function refineToTarget<Resolution, Attempt extends { readonly budget: ErrorBudget }>(
  first: Resolution,
  refiner: Refiner<Resolution, Attempt>,
): Promise<Refined<Resolution, Attempt>> {
  const { target, aim = target } = refiner;
  let resolution = first;
  let previous: Attempt | undefined;
  for (;;) {
    const started = performance.now();
    const attempt = await refiner.attempt(resolution, previous);
    const total = totalOf(attempt.budget);
    if (total <= aim) return { resolution, attempt };

    const ranked = (Object.entries(attempt.budget) as [Source, number][]).sort(
      ([, a], [, b]) => b - a,
    );
    const fail = (source: Source, remedy: string): Refined<Resolution, Attempt> => ({
      resolution,
      attempt,
      failure: `The error of ${refiner.quantity} is ${percent(total)}, above the target of ${percent(target)}, and is limited by ${SOURCES[source]}. ${remedy}.`,
    });
    let next = { resolution, cost: 1 };
    let obstacle: Refined<Resolution, Attempt> | undefined;
    let fixedError = 0;
    for (const [source, error] of ranked) {
      const isWanted = error > (next.resolution === resolution ? NEGLIGIBLE_SHARE : 1) * aim;
      if (!isWanted || fixedError > aim) break;
      const refinement = refiner.refine(next.resolution, source, attempt);
      const now = performance.now();
      if (
        "cost" in refinement &&
        now + next.cost * refinement.cost * (now - started) <= refiner.deadline
      ) {
        next = { resolution: refinement.resolution, cost: next.cost * refinement.cost };
        continue;
      }
      obstacle ??= fail(
        source,
        "remedy" in refinement ? refinement.remedy : "Raise solver.seconds",
      );
      fixedError = Math.hypot(fixedError, error);
    }
    if (next.resolution === resolution) {
      return total <= target
        ? { resolution, attempt }
        : (obstacle ?? fail(ranked[0][0], "Check the input"));
    }
    [resolution, previous] = [next.resolution, attempt];
  }
}
