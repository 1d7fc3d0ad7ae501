import { hasDiscreteBath } from "../../../models/anderson-model.js";
import type { ImpurityProblem } from "../../../models/impurity-problem.js";
import { BOND_GROWTH, type Refinement, type Source, WEIGHT_STEP } from "../../refinement.js";
import { correlatorsOf, lostWeight, type MeasuredClass } from "../measured-classes.js";
import {
  LONGEST_BATH_TIME,
  MAX_SAMPLES,
  MIN_SAMPLES,
  onSamples,
  type TreeOptions,
  type TreeSettings,
} from "../settings.js";

/** Past this loss in real time a result is not converged, whatever its estimated error. */
export const MAX_LOST_WEIGHT = 0.2;

const WINDOW_GROWTH = 1.4;
const STEP_SHRINKAGE = 0.7;
const LEAST_BATH_TOLERANCE = 1e-4;

interface Situation {
  readonly problem: ImpurityProblem;
  /** What the user has set stays as it is. */
  readonly options: TreeOptions;
  readonly attempt: { readonly classes: readonly MeasuredClass[] };
}

function withLongerWindow(settings: TreeSettings, situation: Situation): Refinement<TreeSettings> {
  const { problem, options, attempt } = situation;
  if (options.maxTime !== undefined)
    return { remedy: "Raise solver.max_time, or solver.broadening" };
  const interval = settings.timeStep * settings.stepsPerSample;
  const ofBath = hasDiscreteBath(problem)
    ? Number.POSITIVE_INFINITY
    : LONGEST_BATH_TIME / settings.broadening;
  const wanted = Math.min(WINDOW_GROWTH * settings.maxTime, ofBath, MAX_SAMPLES * interval);
  if (wanted < 1.1 * settings.maxTime) return { remedy: "Raise solver.broadening" };
  const growth = wanted / settings.maxTime;
  // The weight that is lost grows as T². Later times are of no use if truncation spoils them.
  if (lostWeight(attempt.classes) * growth ** 2 > MAX_LOST_WEIGHT)
    return withLargerBonds(settings, situation);
  return { resolution: { ...settings, maxTime: onSamples(wanted, interval) }, cost: growth ** 2 };
}

function withLargerBonds(
  settings: TreeSettings,
  { problem, options, attempt }: Situation,
): Refinement<TreeSettings> {
  const isFull = correlatorsOf(attempt.classes).some(
    ({ largestBond }) => largestBond >= settings.maxBond,
  );
  if (isFull && options.maxBond !== undefined) return { remedy: "Raise solver.max_bond" };
  if (!isFull && options.discardedWeight !== undefined)
    return { remedy: "Lower solver.discarded_weight" };
  const resolution = {
    ...settings,
    maxBond: isFull ? Math.round(BOND_GROWTH * settings.maxBond) : settings.maxBond,
    discardedWeight:
      options.discardedWeight ??
      settings.discardedWeight / (isFull ? Math.sqrt(WEIGHT_STEP) : WEIGHT_STEP),
    groundDiscardedWeight:
      options.groundDiscardedWeight ?? settings.groundDiscardedWeight / WEIGHT_STEP,
  };
  return { resolution, cost: problem.orbitals === 1 ? 2 : 3 };
}

function withShorterStep(settings: TreeSettings, { options }: Situation): Refinement<TreeSettings> {
  const timeStep = Number((STEP_SHRINKAGE * settings.timeStep).toPrecision(2));
  const interval = timeStep * settings.stepsPerSample;
  if (options.timeStep !== undefined || settings.maxTime > MAX_SAMPLES * interval)
    return { remedy: "Lower solver.time_step" };
  const discardedWeight = options.discardedWeight ?? STEP_SHRINKAGE ** 2 * settings.discardedWeight;
  const maxTime = onSamples(settings.maxTime - interval, interval);
  return {
    resolution: { ...settings, timeStep, maxTime, discardedWeight },
    cost: 1 / STEP_SHRINKAGE,
  };
}

function withBetterBath(settings: TreeSettings, { options }: Situation): Refinement<TreeSettings> {
  if (options.bathSites !== undefined)
    return { remedy: "Raise solver.bath_sites, or shorten solver.max_time" };
  if (settings.bathTolerance < LEAST_BATH_TOLERANCE) return { remedy: "Shorten solver.max_time" };
  const bathSites = settings.bathSites && Math.round(WINDOW_GROWTH * settings.bathSites);
  return {
    resolution: { ...settings, bathSites, bathTolerance: settings.bathTolerance / 3 },
    cost: 1.4,
  };
}

/** One refinement back, in the window and in the bonds. */
export function coarserSettings(settings: TreeSettings, options: TreeOptions): TreeSettings {
  const interval = settings.timeStep * settings.stepsPerSample;
  const window = Math.max(settings.maxTime / WINDOW_GROWTH, MIN_SAMPLES * interval);
  return {
    ...settings,
    maxTime: options.maxTime === undefined ? onSamples(window, interval) : settings.maxTime,
    maxBond: options.maxBond ?? Math.round(settings.maxBond / BOND_GROWTH),
    discardedWeight: options.discardedWeight ?? settings.discardedWeight * Math.sqrt(WEIGHT_STEP),
  };
}

/** The settings of real time that lower one source of error. */
export function refineSettings(
  settings: TreeSettings,
  source: Source,
  situation: Situation,
): Refinement<TreeSettings> {
  if (source === "window") return withLongerWindow(settings, situation);
  if (source === "bond") return withLargerBonds(settings, situation);
  if (source === "step") return withShorterStep(settings, situation);
  return withBetterBath(settings, situation);
}
