import { meshesOf, sameMeshes } from "../gf/arithmetic.js";
import type { FrequencyGf } from "../gf/gf.js";
import type { PlainData } from "../runtime/executor.js";
import type { Accuracy } from "../solvers/solver.js";
import { type CycleSample, sampleOf } from "./averaging.js";
import { anticipateCharge } from "./charge-mode.js";
import {
  type Assessment,
  assess,
  convergedCycles,
  GreenNorm,
  isStochastic,
  minus,
  settledCycles,
  thresholdOf,
} from "./convergence.js";
import { onLattice, type SolvedCycle } from "./cycle.js";
import { type JointSolution, jointSolution, solutionsOf } from "./joint-solution.js";
import type { LoopSetup } from "./loop-setup.js";
import type { DmftState } from "./loop-types.js";
import { type MixerHistory, mixAnderson, mixLinearly } from "./mixing.js";
import { symmetrizeSelfEnergy } from "./symmetrize.js";

/** What `DmftState.memory` holds. */
export interface LoopMemory {
  readonly convergenceBeta: number;
  /** One for each cycle of the present stage. */
  readonly history: readonly Assessment[];
  /** Samples of the last cycle's new Σ minus its old one. */
  readonly residual?: Float64Array;
  readonly mixer: MixerHistory;
  /** The latest converged cycles of a stochastic solver. */
  readonly samples: readonly CycleSample[];
}

/** Earlier stages only have to come close. */
const EARLY_TOLERANCE = 5;

/** The share of a deterministic solver's error that is taken to vary from cycle to cycle. */
const ERRATIC_SHARE = 0.05;

export function toleranceAt({ solver, settings }: LoopSetup, accuracy: Accuracy): number {
  return settings.tolerance * (accuracy === solver.stages.at(-1) ? 1 : EARLY_TOLERANCE);
}

/** The memory of a state, less whatever the present meshes and probes make meaningless. */
export function restoreMemory(setup: LoopSetup, state?: DmftState): LoopMemory {
  const { convergenceBeta } = setup.settings;
  const memory = state?.memory as unknown as LoopMemory;
  const fits =
    state &&
    sameMeshes(meshesOf(state.nextSelfEnergy), setup.meshes) &&
    memory.convergenceBeta === convergenceBeta;
  return fits ? memory : { convergenceBeta, history: [], mixer: { steps: [] }, samples: [] };
}

/** At a new accuracy, only the mixer's knowledge of how Σ responds stays true. */
export function forNewStage({ convergenceBeta, mixer }: LoopMemory): LoopMemory {
  return { convergenceBeta, history: [], mixer: { steps: mixer.steps }, samples: [] };
}

function mix(
  setup: LoopSetup,
  cycle: SolvedCycle,
  solution: JointSolution,
  norm: GreenNorm,
  { history, isAveraging }: { history: MixerHistory; isAveraging: boolean },
): { next: FrequencyGf; history: MixerHistory } {
  const { mixing, mixingFactor: factor } = setup.settings;
  const input = cycle.inputSelfEnergy;
  const output = anticipateCharge(setup, cycle, solution.selfEnergy);
  const error = Math.hypot(...norm.sample(solution.errors.green));
  const noise = error * (isStochastic(solution) ? 2 : ERRATIC_SHARE);
  const step = { input, output, norm, factor, noise };
  // Steps across a move of μ would mislead Anderson's extrapolation.
  if (cycle.isCentring) return { next: output, history: { steps: [] } };
  if (mixing === "anderson" && !isAveraging) return mixAnderson(step, history);
  return { next: mixLinearly(step), history: { steps: history.steps } };
}

/** Judges a solved cycle, and makes the Σ for the next one. */
export function concludeCycle(
  setup: LoopSetup,
  solved: SolvedCycle,
  memory: LoopMemory,
  seconds: number,
): DmftState {
  const { settings, solver } = setup;
  const { accuracy } = solved;
  const joint = jointSolution(solutionsOf(solved));
  const solution = { ...joint, selfEnergy: onLattice(setup, joint).selfEnergy };
  const norm = new GreenNorm(setup.probes, solved.localGreen, setup.blockSources);
  const residual = minus(norm.sample(solution.selfEnergy), norm.sample(solved.inputSelfEnergy));
  const assessed = assess(norm, solution, residual, memory.residual);
  // However large the error of the solver, a μ that is still moving is not a result.
  const assessment = solved.isCentring
    ? { ...assessed, change: Number.POSITIVE_INFINITY }
    : assessed;
  const history = [...memory.history, assessment];
  const tolerance = toleranceAt(setup, accuracy);
  const isFinal = accuracy === solver.stages.at(-1);
  const converged = (isFinal ? convergedCycles : settledCycles)(history, tolerance) > 0;

  const isAveraging = converged && isFinal && isStochastic(solution);
  const samples = isAveraging
    ? [...memory.samples, sampleOf(solved.mu, joint)].slice(-settings.averagedCycles)
    : [];
  const { next, history: mixer } = mix(setup, solved, solution, norm, {
    history: memory.mixer,
    isAveraging,
  });
  const updated: LoopMemory = { ...memory, history, residual, mixer, samples };
  const { difference } = assessment;
  const threshold = thresholdOf(assessment, tolerance);
  return {
    cycle: { ...solved, difference, threshold, converged, seconds },
    nextSelfEnergy: symmetrizeSelfEnergy(next, setup.impurities),
    memory: updated as unknown as PlainData,
  };
}
