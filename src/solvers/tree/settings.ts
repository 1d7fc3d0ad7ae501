import { fitMoments } from "../../gf/tail.js";
import { sumOf } from "../../linalg/arrays.js";
import { diagonalOf } from "../../linalg/dense/matrix.js";
import { frobeniusNorm } from "../../linalg/dense/operations.js";
import { hasDiscreteBath } from "../../models/anderson-model.js";
import type { EnergyScales } from "../../models/energy-scales.js";
import type { ImpurityProblem } from "../../models/impurity-problem.js";
import { isTwoBody, kanamoriMeans } from "../../models/two-body.js";
import { InputError } from "../../runtime/errors.js";
import {
  BOOLEAN,
  checkOptions,
  numberIn,
  oneOf,
  optional,
  POSITIVE,
  type Rules,
  wholeNumber,
} from "../../runtime/options.js";
import { SYMMETRY_RULE, type SymmetryChoice } from "../../tensor/symmetry-option.js";
import { ACCURACY_RULE, BROADENING_RULE } from "../common-options.js";
import type { Accuracy } from "../solver.js";
import type { TreeProblem } from "./modes/adapted-modes.js";

const BATH_METHODS = ["fit", "equal-weight", "chebyshev"] as const;
const EXTRAPOLATIONS = ["exponential", "linear-prediction"] as const;
const TREES = ["branched", "fork"] as const;

/** `accuracy` sets all that is left out. Energies and times are in the input's unit. */
export interface TreeOptions {
  /** Default "standard". */
  readonly accuracy?: Accuracy;
  /** The half width η of real-frequency output. Default: about 1% of the half bandwidth. */
  readonly broadening?: number;
  /** How the arms are joined. Default "branched"; "fork" is the backbone of the 2017 paper. */
  readonly tree?: (typeof TREES)[number];
  /** With "abelian", SU(2) is not used. Default "auto". */
  readonly symmetry?: SymmetryChoice;
  /** How a continuous bath becomes levels. Default "fit". */
  readonly bathMethod?: (typeof BATH_METHODS)[number];
  /** Levels for each spin-orbital: a limit for "fit", and otherwise their number. */
  readonly bathSites?: number;
  readonly timeStep?: number;
  /** The last time of G(t). States are evolved for half of it. */
  readonly maxTime?: number;
  readonly maxBond?: number;
  /** The weight that one truncation may discard during time evolution … */
  readonly discardedWeight?: number;
  /** … and in the ground state. */
  readonly groundDiscardedWeight?: number;
  /** How Σ(t) is continued beyond `maxTime`. Default "exponential", for explicit levels the other. */
  readonly extrapolation?: (typeof EXTRAPOLATIONS)[number];
  /** The most wall time that one solve may spend on reaching its target. Default 60, 300 or 1800 times `workOf` the problem. */
  readonly seconds?: number;
  /** Whether to compute the local spin, charge and orbital susceptibilities too. Default false. */
  readonly susceptibilities?: boolean;
  /** Whether Σ takes in the terms of h and of a continuous Δ that no choice of modes removes. Default true. */
  readonly offDiagonal?: boolean;
}

const WEIGHT = numberIn({ above: 0, max: 1e-3 });

export const TREE_RULES = {
  accuracy: ACCURACY_RULE,
  broadening: BROADENING_RULE,
  tree: optional(oneOf(TREES), 'How the arms of the network are joined. Default "branched"'),
  symmetry: SYMMETRY_RULE,
  bathMethod: optional(oneOf(BATH_METHODS), 'How a continuous bath becomes levels. Default "fit"'),
  bathSites: optional(
    wholeNumber(3, 1000),
    'Levels per spin-orbital: a limit for "fit", and otherwise their number',
  ),
  maxBond: optional(wholeNumber(2, 10_000), "The largest bond dimension"),
  discardedWeight: optional(
    WEIGHT,
    "The weight that one truncation may discard during time evolution",
  ),
  groundDiscardedWeight: optional(WEIGHT, "The same for the ground state"),
  extrapolation: optional(oneOf(EXTRAPOLATIONS), "How Σ(t) is continued beyond max_time"),
  maxTime: optional(POSITIVE, "The last time of G(t); states go half as far"),
  timeStep: optional(POSITIVE, "The step of the time evolution"),
  seconds: optional(POSITIVE, "The most wall time that one solve may spend on reaching its target"),
  susceptibilities: optional(
    BOOLEAN,
    "Also compute the local spin, charge and orbital χ(ω). Default false",
  ),
  offDiagonal: optional(
    BOOLEAN,
    "With false, Σ leaves out the off-diagonal terms of h and Δ. Default true",
  ),
} satisfies Rules<TreeOptions>;

export interface TreeSettings extends Required<Omit<TreeOptions, "bathSites" | "offDiagonal">> {
  readonly axis: DynamicsDefaults["axis"];
  readonly bathSites?: number;
  /** The error of Δ(t)/Δ(0) that a fitted bath aims at. */
  readonly bathTolerance: number;
  /** Time steps between two measurements. */
  readonly stepsPerSample: number;
  /** Whether the fainter of G> and G< may get a smaller bond. */
  readonly sparesFaintPart: boolean;
  /** Whether the evolution may pass over samples that pairs of other times give. */
  readonly takesLongSteps: boolean;
}

/** What a way to get the dynamics changes in the default settings. */
export interface DynamicsDefaults {
  /** Where the correlators are computed. With "imaginary" the result has no real axis. */
  readonly axis: "real" | "imaginary";
  /** The default broadening, in half bandwidths. Default 0.01. */
  readonly relativeBroadening?: number;
  /** Whether correlators are computed at ω + iη, and so reach no further than t = 3/η. */
  readonly isBroadened?: boolean;
  /** A limit on the default time step, in units of 1/spectralRadius. */
  readonly longestStep?: Readonly<Record<Accuracy, number>>;
  /** Multiplies the default weight that one truncation may discard. */
  readonly weightFactor?: number;
  /** Whether the method cannot use SU(2). */
  readonly isAbelian?: boolean;
  /** Whether a step of two intervals between samples loses nothing. */
  readonly bearsLongSteps?: boolean;
}

interface Preset {
  /** In units of 1/halfBandwidth. */
  readonly maxTime: number;
  readonly maxBond: number;
  readonly discardedWeight: number;
  readonly groundDiscardedWeight: number;
}

/** Where the tree is a chain or the problem is small, the cost grows only as (bond dimension)³. */
const CHEAP: Readonly<Record<Accuracy, Preset>> = {
  draft: { maxTime: 30, maxBond: 32, discardedWeight: 1e-6, groundDiscardedWeight: 1e-7 },
  standard: { maxTime: 54, maxBond: 48, discardedWeight: 1e-7, groundDiscardedWeight: 1e-9 },
  high: { maxTime: 80, maxBond: 128, discardedWeight: 1e-9, groundDiscardedWeight: 1e-12 },
};
const SMALL: Readonly<Record<Accuracy, Preset>> = {
  draft: { maxTime: 30, maxBond: 32, discardedWeight: 1e-6, groundDiscardedWeight: 1e-8 },
  standard: { maxTime: 40, maxBond: 80, discardedWeight: 1e-7, groundDiscardedWeight: 1e-9 },
  high: { maxTime: 90, maxBond: 160, discardedWeight: 1e-9, groundDiscardedWeight: 1e-11 },
};
/** Three-legged tensors cost (bond dimension)⁴. */
const BRANCHING: Readonly<Record<Accuracy, Preset>> = {
  draft: { maxTime: 13, maxBond: 18, discardedWeight: 1e-6, groundDiscardedWeight: 1e-6 },
  standard: { maxTime: 19, maxBond: 34, discardedWeight: 1e-7, groundDiscardedWeight: 1e-8 },
  high: { maxTime: 26, maxBond: 64, discardedWeight: 1e-8, groundDiscardedWeight: 1e-9 },
};
/** Up to this many modes, bath included, a problem counts as small. */
const SMALL_PROBLEM = 32;
/** With explicit levels the energy is a result in its own right, and gets this much less weight. */
const EXPLICIT_BATH_FACTOR = 1e-2;

const BATH_TOLERANCE: Readonly<Record<Accuracy, number>> = {
  draft: 1e-2,
  standard: 3e-3,
  high: 1e-3,
};
const SECONDS: Readonly<Record<Accuracy, number>> = { draft: 60, standard: 300, high: 1800 };
const EQUAL_WEIGHT_SITES: Readonly<Record<Accuracy, number>> = {
  draft: 29,
  standard: 59,
  high: 109,
};
/** The time between two measurements, in units of 1/spectralRadius. */
const SAMPLE_STEP: Readonly<Record<Accuracy, number>> = { draft: 3.4, standard: 3, high: 2 };
/** Small problems are accurate enough for faint lines at twice the spectral radius to matter. */
const SMALL_STEP_FACTOR = 0.55;
/** Beyond this, the samples no longer determine G(t) between them. */
const LONGEST_SAMPLE_STEP = 4;
export const MIN_SAMPLES = 24;
/** Linear prediction, the default for explicit levels, costs the cube of their number. */
const DEFAULT_MAX_SAMPLES = { explicit: 170, continuous: 300 };
export const MAX_SAMPLES = 2000;
/** Δ(t) is known from Δ(ω + iη) up to about this time, in units of 1/η. */
export const LONGEST_BATH_TIME = 3;

/** The half width of a band over its root mean square energy: 2 on the Bethe lattice, 2.45 on the cubic one. */
const WIDTH_PER_COUPLING = 2.5;
/** The first window of an insulator with several orbitals, over that of a metal. */
const GAPPED_WINDOW = { least: 1.5, most: 6 };
const RESOLVED_SHARE = 0.4;

function roundDown(value: number, digits: number): number {
  const unit = 10 ** (Math.floor(Math.log10(value)) - digits + 1);
  return Number((Math.floor(value / unit + 1e-9) * unit).toPrecision(digits));
}

/** The next time at or above this one that is an even number of intervals. */
export function onSamples(time: number, interval: number): number {
  return Number((2 * interval * Math.ceil(time / (2 * interval) - 1e-9)).toPrecision(12));
}

export function broadeningOf(
  { broadening }: TreeOptions,
  { relativeBroadening = 0.01 }: DynamicsDefaults,
  scales: EnergyScales,
): number {
  return broadening ?? Number((relativeBroadening * scales.halfBandwidth).toPrecision(1));
}

function checkImaginaryAxis({ susceptibilities, bathMethod }: TreeOptions): void {
  if (!susceptibilities && bathMethod !== "equal-weight") return;
  const key = susceptibilities ? "solver.susceptibilities" : "solver.bath_method";
  throw new InputError(key, "needs the real axis", 'Leave it out, or use solver.method = "tdvp"');
}

export function checkTreeOptions(options: TreeOptions, { axis }: DynamicsDefaults): void {
  checkOptions(options, TREE_RULES, "solver");
  if (axis === "imaginary") checkImaginaryAxis(options);
}

function checkTimes(settings: TreeSettings, problem: ImpurityProblem, scales: EnergyScales): void {
  const { timeStep, stepsPerSample, maxTime, broadening } = settings;
  const longestStep = roundDown(LONGEST_SAMPLE_STEP / scales.spectralRadius, 2);
  if (timeStep > longestStep) {
    const fault = `is ${timeStep}, too long for energies up to ${scales.spectralRadius.toPrecision(2)}`;
    throw new InputError("solver.time_step", fault, `Use at most ${longestStep}`);
  }
  const samples = Math.round(maxTime / (timeStep * stepsPerSample));
  if (samples < MIN_SAMPLES || samples > MAX_SAMPLES) {
    const remedy = `Choose it and solver.time_step for ${MIN_SAMPLES} to ${MAX_SAMPLES} of them`;
    throw new InputError("solver.max_time", `gives ${samples} measurements`, remedy);
  }
  if (!hasDiscreteBath(problem) && maxTime * broadening > 1.1 * LONGEST_BATH_TIME) {
    const fault = `is ${maxTime}, but a broadening of ${broadening} hides the bath at such times`;
    const remedy = `Keep max_time × broadening below ${LONGEST_BATH_TIME}`;
    throw new InputError("solver.max_time", fault, remedy);
  }
}

/**
 * The energy whose inverse sets the time window. A few strongly coupled levels act like a band as wide as
 * twice their coupling. Ligand bands widen a lattice far beyond the features of its shells.
 */
function bathWidth({ bath, orbitals }: ImpurityProblem, { halfBandwidth }: EnergyScales): number {
  if (bath.kind === "levels")
    return Math.max(halfBandwidth, (2 * frobeniusNorm(bath.couplings)) / Math.sqrt(2 * orbitals));
  if (orbitals === 1) return halfBandwidth;
  const moments = fitMoments(bath.hybridization.imaginary).flatMap(([, first]) =>
    diagonalOf(first),
  );
  const width = WIDTH_PER_COUPLING * Math.sqrt(Math.max(...moments));
  return width > 0 ? Math.min(halfBandwidth, width) : halfBandwidth;
}

/**
 * Nothing damps the multiplets of an insulator. Its window is longer than a metal's, and separates lines
 * that are a fraction of J apart, if that is within reach.
 */
function gappedWindow(ofMetal: number, { interaction, orbitals }: ImpurityProblem): number {
  const { J } = isTwoBody(interaction) ? kanamoriMeans(interaction, orbitals) : { J: 0 };
  const ofMultiplets = Math.PI / (RESOLVED_SHARE * Math.abs(J));
  const least = GAPPED_WINDOW.least * ofMetal;
  return ofMultiplets > GAPPED_WINDOW.most * ofMetal ? least : Math.max(least, ofMultiplets);
}

/** About how many times more a solve costs than one of three equal orbitals, and at least 1. */
export function workOf({ orbitals, classes }: TreeProblem): number {
  const measured = classes
    ? sumOf(classes.map(([{ modes }]) => (modes.length > 1 ? 2 * modes.length : 1)))
    : 1;
  return orbitals === 1 ? 1 : measured * Math.ceil(orbitals / 3);
}

/** A smaller bond holds so few multiplets that two truncations hardly differ, which hides their error. */
const LEAST_SPINFUL_BOND = 16;

/** With SU(2), S_z would lead from a ground multiplet back into itself, which χ(ω) must leave out. */
function symmetryOf(options: TreeOptions, { isAbelian }: DynamicsDefaults): SymmetryChoice {
  const { symmetry = "auto", susceptibilities, maxBond = LEAST_SPINFUL_BOND } = options;
  return isAbelian || susceptibilities || maxBond < LEAST_SPINFUL_BOND ? "abelian" : symmetry;
}

/** Fills in what the user left open. */
export function resolveSettings(
  options: TreeOptions,
  dynamics: DynamicsDefaults,
  problem: ImpurityProblem,
  scales: EnergyScales,
  accuracy: Accuracy,
  isGapped = false,
): TreeSettings {
  const isExplicit = hasDiscreteBath(problem);
  const isSmall =
    isExplicit && 2 * problem.orbitals + problem.bath.energies.length <= SMALL_PROBLEM;
  const presets = problem.orbitals === 1 ? CHEAP : isSmall ? SMALL : BRANCHING;
  const preset = presets[accuracy];
  const { bathMethod = "fit" } = options;
  const { axis, weightFactor = 1 } = dynamics;
  const broadening = broadeningOf(options, dynamics, scales);

  const isUnlimited = isExplicit && !dynamics.isBroadened;
  const longestTime =
    options.maxTime ?? (isUnlimited ? Number.POSITIVE_INFINITY : LONGEST_BATH_TIME / broadening);
  const sampleStep = Math.min(
    ((presets === SMALL ? SMALL_STEP_FACTOR : 1) * SAMPLE_STEP[accuracy]) / scales.spectralRadius,
    longestTime / MIN_SAMPLES,
  );
  const longestStep = (dynamics.longestStep?.[accuracy] ?? Infinity) / scales.spectralRadius;
  const timeStep = options.timeStep ?? roundDown(Math.min(longestStep, sampleStep), 2);
  const stepsPerSample = Math.max(1, Math.floor(sampleStep / timeStep + 1e-9));
  const interval = timeStep * stepsPerSample;
  const ofMetal = preset.maxTime / bathWidth(problem, scales);
  const window =
    isGapped && !isExplicit && presets === BRANCHING ? gappedWindow(ofMetal, problem) : ofMetal;
  const wantedTime =
    options.maxTime ??
    Math.min(
      Math.max(window, MIN_SAMPLES * interval),
      DEFAULT_MAX_SAMPLES[isExplicit ? "explicit" : "continuous"] * interval,
      longestTime,
    );

  const defaultSites = bathMethod === "fit" ? undefined : EQUAL_WEIGHT_SITES;
  const settings: TreeSettings = {
    accuracy,
    broadening,
    axis,
    susceptibilities: options.susceptibilities ?? false,
    tree: options.tree ?? "branched",
    symmetry: symmetryOf(options, dynamics),
    bathMethod,
    bathSites: options.bathSites ?? defaultSites?.[accuracy],
    bathTolerance: BATH_TOLERANCE[accuracy],
    timeStep,
    stepsPerSample,
    sparesFaintPart: !isExplicit && options.maxBond === undefined,
    takesLongSteps:
      dynamics.bearsLongSteps === true && !isExplicit && options.timeStep === undefined,
    maxTime: onSamples(wantedTime, interval),
    seconds: options.seconds ?? SECONDS[options.accuracy ?? "standard"] * workOf(problem),
    maxBond: options.maxBond ?? preset.maxBond,
    // A short step feeds a new state with a weight ∝ Δt², which truncation must not take at once.
    discardedWeight:
      options.discardedWeight ?? (weightFactor * preset.discardedWeight) / stepsPerSample ** 2,
    groundDiscardedWeight:
      options.groundDiscardedWeight ??
      preset.groundDiscardedWeight *
        (isExplicit && presets !== BRANCHING ? EXPLICIT_BATH_FACTOR : 1),
    extrapolation: options.extrapolation ?? (isExplicit ? "linear-prediction" : "exponential"),
  };
  checkTimes(settings, problem, scales);
  return settings;
}
