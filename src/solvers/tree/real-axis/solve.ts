import type { RealFrequencyMesh } from "../../../gf/mesh.js";
import { range } from "../../../linalg/arrays.js";
import { hasDiscreteBath } from "../../../models/anderson-model.js";
import type { ImpurityProblem } from "../../../models/impurity-problem.js";
import { runDivisible } from "../../../runtime/divisible-job.js";
import { ERROR_TARGETS, spectrumError } from "../../accuracy.js";
import { realMesh } from "../../meshes.js";
import { type ErrorBudget, type Refined, refineToTarget, totalOf } from "../../refinement.js";
import type { SolveContext } from "../../solver.js";
import type { Dynamics } from "../dynamics.js";
import type { ImaginaryResult } from "../imaginary-axis/result.js";
import { lostWeight, type MeasuredClass, measureClasses } from "../measured-classes.js";
import { findGroundMultiplet, type GroundMultiplet } from "../multiplet.js";
import { searchShortcuts } from "../sector-memory.js";
import { effectiveLevels, guideOf, quasiparticleFilling } from "../sectors.js";
import { LONGEST_BATH_TIME, type TreeOptions, type TreeSettings } from "../settings.js";
import { type StarModel, starModel } from "../star-model.js";
import { readGroundStates, type SavedGroundStates, saveGroundStates } from "../warm-start.js";
import { bathJob } from "./bath-job.js";
import { MAX_LOST_WEIGHT, refineSettings } from "./resolution.js";
import { computeSpectra, type SpectraOutput } from "./spectra-job.js";

export interface RealAxisRequest<Own> {
  readonly problem: ImpurityProblem;
  readonly options: TreeOptions;
  readonly dynamics: Dynamics<Own>;
  /** The first to try. */
  readonly settings: TreeSettings;
  readonly imaginary: ImaginaryResult;
  /** For explicit levels, the model and ground states of the imaginary axis. */
  readonly explicit?: Omit<Prepared, "misfit">;
  readonly ground?: SavedGroundStates;
  readonly deadline: number;
}

/** The levels for real time, and their ground states. */
interface Prepared {
  readonly model: StarModel;
  readonly multiplet: GroundMultiplet;
  /** The largest error of Δ(t)/Δ(0) in the time window. */
  readonly misfit: number;
}

export interface RealAxisAttempt extends Prepared, SpectraOutput {
  readonly ground: SavedGroundStates;
  readonly classes: readonly MeasuredClass[];
  readonly budget: ErrorBudget;
}

/** The level spacing at the Fermi energy, over the lowest scale of the problem, that real time aims at. */
const COARSENESS = 0.3;
/** In the DMFT loop, the share of the target that the solver may use. */
const LOOP_SHARE = 0.8;

async function prepare<Own>(
  { problem, dynamics, imaginary, explicit }: RealAxisRequest<Own>,
  settings: TreeSettings,
  ground: SavedGroundStates | undefined,
  context: SolveContext,
): Promise<Prepared> {
  if (explicit) return { ...explicit, misfit: 0 };
  const { executor, meshes, scales, signal, onProgress } = context;
  const { metallicModes, lowestScale: spacing } = imaginary;
  onProgress?.({ phase: "bath" });
  const levels = effectiveLevels(problem, imaginary.selfEnergy, spacing);
  const isMetal = metallicModes.length > 0;
  const lowestScale = isMetal ? (COARSENESS * spacing) / imaginary.coarseness : undefined;
  const bath = await executor.run(
    bathJob,
    { problem, settings, meshes, effectiveLevels: levels, lowestScale },
    { signal },
  );
  const shape = {
    tree: settings.tree,
    // A singlet has no components to save, and its arms then lose more by holding both spins than SU(2) gains.
    symmetry: imaginary.diagnostics.degeneracy > 1 ? settings.symmetry : "abelian",
    modesPerSite: dynamics.modesPerSite,
    branching: imaginary.branching,
  };
  const model = starModel(bath.problem, shape, scales.halfBandwidth);
  // Only these levels are placed by the exact phase shift, which fixes their filling.
  const placedModes = settings.bathMethod === "fit" ? metallicModes : [];
  const multiplet = await findGroundMultiplet(model, {
    ...context,
    ...readGroundStates(model, ground),
    truncation: { discardedWeight: settings.groundDiscardedWeight, maxBond: settings.maxBond },
    ...searchShortcuts(problem, scales.halfBandwidth, settings.susceptibilities),
    effectiveLevels: isMetal ? guideOf(problem, model, imaginary.selfEnergy, spacing) : undefined,
    memory: imaginary.sectors,
    guess: quasiparticleFilling(model, levels),
    searchedModes: range(model.arms.length).filter((mode) => !placedModes.includes(mode)),
  });
  return { model, multiplet, misfit: bath.misfit };
}

/**
 * The mesh on which ∫ |δA| is judged. The lines of explicit levels have no width of their own, so
 * unless the user has set one, they are judged at the width that the first time window resolves.
 */
function judgedMesh<Own>(
  { problem, options, settings }: RealAxisRequest<Own>,
  { meshes, scales }: SolveContext,
): RealFrequencyMesh {
  const resolved = LONGEST_BATH_TIME / settings.maxTime;
  const isOwn =
    !hasDiscreteBath(problem) ||
    options.broadening !== undefined ||
    resolved <= settings.broadening;
  return isOwn ? (meshes.real as RealFrequencyMesh) : realMesh(scales, resolved);
}

async function attemptAt<Own>(
  request: RealAxisRequest<Own>,
  settings: TreeSettings,
  ground: SavedGroundStates | undefined,
  context: SolveContext,
): Promise<RealAxisAttempt> {
  const { problem, dynamics, imaginary } = request;
  const { executor, scales, signal, onProgress, seed } = context;
  const prepared = await prepare(request, settings, ground, context);
  const { model, multiplet } = prepared;
  const shared = { settings, own: dynamics.own, spectralRadius: scales.spectralRadius, seed };
  const classes = await measureClasses(model, multiplet, context, (input, hooks, jobs) => {
    // G> and G< differ in cost, so even as many jobs as threads would not end together.
    const leavesThreadsIdle = executor.concurrency > 1 && jobs < 2 * executor.concurrency;
    return runDivisible(
      executor,
      dynamics.correlatorJob,
      { ...input, ...shared },
      { ...hooks, leavesThreadsIdle },
    );
  });
  onProgress?.({ phase: "self-energy" });
  const { real, fine } = context.meshes;
  const judged = judgedMesh(request, context);
  const meshes = [...new Set([real as RealFrequencyMesh, ...(fine ? [fine] : []), judged])];
  const output = await computeSpectra(
    { problem, settings, scales, meshes, classes, imaginary, misfit: prepared.misfit },
    executor,
    signal,
  );
  const { budget: parts, greenError } = output.spectra[meshes.indexOf(judged)];
  // The parts are scaled to the integral of the error that is stated.
  const factor = spectrumError(greenError) / (totalOf(parts) || 1);
  const budget = Object.fromEntries(
    Object.entries(parts).map(([source, error]) => [source, factor * error]),
  );
  // So large a loss spoils the estimates of the error too.
  const lost = lostWeight(classes);
  if (lost > MAX_LOST_WEIGHT)
    budget.bond = Math.max(
      budget.bond,
      (ERROR_TARGETS[settings.accuracy] * lost) / MAX_LOST_WEIGHT,
    );
  return { ...prepared, ...output, ground: saveGroundStates(model, multiplet), classes, budget };
}

/** The spectrum from real time, joined to the imaginary axis, and refined if the method has a target. */
export function solveRealAxis<Own>(
  request: RealAxisRequest<Own>,
  context: SolveContext,
): Promise<Refined<TreeSettings, RealAxisAttempt>> {
  const { problem, options, dynamics, deadline } = request;
  const target = ERROR_TARGETS[context.accuracy] * (context.target ? LOOP_SHARE : 1);
  return refineToTarget(request.settings, {
    quantity: "the spectrum, ∫ |δA| dω,",
    target: dynamics.targetsSpectrum ? target : Number.POSITIVE_INFINITY,
    deadline,
    attempt: (settings, previous?: RealAxisAttempt) =>
      attemptAt(request, settings, previous?.ground ?? request.ground, context),
    refine: (settings, source, attempt) =>
      refineSettings(settings, source, { problem, options, attempt }),
  });
}
