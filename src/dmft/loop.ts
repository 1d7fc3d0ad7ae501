import type { FrequencyGf } from "../gf/gf.js";
import { resample } from "../gf/resample.js";
import { throwIfAborted } from "../runtime/errors.js";
import type { Accuracy, ImpuritySolver } from "../solvers/solver.js";
import { convergedCycles, hasStalled, isStochastic, settledCycles } from "./convergence.js";
import { solveCycle } from "./cycle.js";
import { initialSelfEnergy, withSeed } from "./initial-guess.js";
import { concludeCycle, forNewStage, restoreMemory, toleranceAt } from "./loop-memory.js";
import { type LoopSetup, setUpLoop } from "./loop-setup.js";
import type { DmftHooks, DmftOptions, DmftProblem, DmftResult, DmftState } from "./loop-types.js";
import { symmetrizeSelfEnergy } from "./symmetrize.js";
import { resultOf } from "./verdict.js";

const BY_RANK: readonly Accuracy[] = ["draft", "standard", "high"];

/** The accuracy of the next cycle. The last cycles that are allowed go to the final stage. */
function nextAccuracy(setup: LoopSetup, state?: DmftState): Accuracy {
  const { stages } = setup.solver;
  const { maxIterations } = setup.settings;
  const final = stages[stages.length - 1];
  const reserved = maxIterations >= 4 ? 2 : 1;
  if (maxIterations - (state?.cycle.index ?? 0) <= reserved) return final;
  if (!state) return stages[0];

  const { accuracy } = state.cycle;
  const { history } = restoreMemory(setup, state);
  const isDone = settledCycles(history, toleranceAt(setup, accuracy)) > 0 || hasStalled(history);
  if (stages.includes(accuracy) && !isDone) return accuracy;
  return stages.find((stage) => BY_RANK.indexOf(stage) > BY_RANK.indexOf(accuracy)) ?? final;
}

/** Whether the state is a result at the final accuracy, either good or as good as is allowed. */
function isFinished(setup: LoopSetup, state: DmftState): boolean {
  const { tolerance, maxIterations, averagedCycles } = setup.settings;
  const { cycle } = state;
  const { history } = restoreMemory(setup, state);
  if (cycle.accuracy !== setup.solver.stages.at(-1) || history.length === 0) return false;
  const needed = isStochastic(cycle.solution) ? averagedCycles : 1;
  return cycle.index >= maxIterations || convergedCycles(history, tolerance) >= needed;
}

/** Whether the loop has settled on a problem that the solver keeps failing at. */
function isSolverLimited(setup: LoopSetup, state: DmftState): boolean {
  const { history } = restoreMemory(setup, state);
  return (
    state.cycle.accuracy === setup.solver.stages.at(-1) &&
    settledCycles(history, setup.settings.tolerance) >= 2 &&
    history.slice(-2).every(({ solverConverged }) => !solverConverged)
  );
}

function firstSelfEnergy(setup: LoopSetup, { state, start }: DmftOptions): FrequencyGf {
  const given = state?.nextSelfEnergy ?? start;
  const selfEnergy = given ? resample(given, setup.meshes) : initialSelfEnergy(setup);
  return symmetrizeSelfEnergy(state ? selfEnergy : withSeed(setup, selfEnergy), setup.impurities);
}

/**
 * Dynamical mean-field theory: iterates until the Green's function of each impurity equals
 * the local one of its site, at each of the solver's stages in turn. A run that does not converge
 * still returns, and its `verdict` says why.
 */
export async function runDmft(
  problem: DmftProblem,
  solver: ImpuritySolver,
  options: DmftOptions,
  hooks: DmftHooks = {},
): Promise<DmftResult> {
  throwIfAborted(hooks.signal);
  const setup = setUpLoop(problem, solver, options);
  let { state } = options;
  let selfEnergy = firstSelfEnergy(setup, options);
  while (!state || !isFinished(setup, state)) {
    throwIfAborted(hooks.signal);
    const started = performance.now();
    const accuracy = nextAccuracy(setup, state);
    const previous = state?.cycle;
    const restored = restoreMemory(setup, state);
    const memory = accuracy === previous?.accuracy ? restored : forNewStage(restored);

    const solved = await solveCycle(setup, { selfEnergy, accuracy, previous }, hooks);
    state = concludeCycle(setup, solved, memory, (performance.now() - started) / 1000);
    selfEnergy = state.nextSelfEnergy;
    await hooks.onCycle?.(state.cycle, state);
    if (isSolverLimited(setup, state)) break;
  }
  return resultOf(setup, state);
}
