import type { ImpurityProblem } from "../../models/impurity-problem.js";
import type { Progress } from "../../runtime/executor.js";
import type { ImpuritySolution, SolveContext } from "../solver.js";
import { bathJob } from "./bath-job.js";
import { blockClasses, type Component } from "./components.js";
import type { CorrelatorOutput } from "./correlator.js";
import type { Dynamics } from "./dynamics.js";
import { measurementJob } from "./ground-state-job.js";
import { findGroundMultiplet, type GroundMultiplet } from "./multiplet.js";
import { quasiparticleFilling } from "./sectors.js";
import { resolveSettings, type TreeOptions, type TreeSettings } from "./settings.js";
import { assembleSolution } from "./solution.js";
import type { MeasuredClass } from "./spectra-job.js";
import { type StarModel, starModel } from "./star-model.js";
import { measureSusceptibilities } from "./susceptibilities.js";
import { readWarmStart, writeWarmStart } from "./warm-start.js";

/** Evolves every inequivalent component, with an added and with a removed electron, all at once. */
function measureCorrelators<Own>(
  { correlatorJob, own }: Dynamics<Own>,
  model: StarModel,
  multiplet: GroundMultiplet,
  settings: TreeSettings,
  { executor, meshes, scales, signal, onProgress, seed }: SolveContext,
): Promise<MeasuredClass[]> {
  const fractions: number[] = [];
  const start = (
    { member, modes }: Component,
    addsElectron: boolean,
  ): Promise<CorrelatorOutput> => {
    const index = fractions.push(0) - 1;
    const report = (progress: Progress): void => {
      fractions[index] = progress.fraction ?? 0;
      onProgress?.({ ...progress, fraction: fractions.reduce((a, b) => a + b) / fractions.length });
    };
    const ground = { state: member.state, energy: member.energy };
    const input = {
      model,
      settings,
      own,
      ground,
      modes,
      addsElectron,
      mesh: meshes.imaginary,
      spectralRadius: scales.spectralRadius,
      seed,
    };
    return executor.run(correlatorJob, input, { signal, onProgress: report });
  };
  const started = new Map<Component, Promise<CorrelatorOutput>[]>();
  const classes = blockClasses(model, multiplet).map(async ({ blocks, shares }) => {
    const parts = shares.flatMap(({ component, places, weight }) => {
      const jobs = started.get(component) ?? [start(component, true), start(component, false)];
      started.set(component, jobs);
      return jobs.map(async (job) => ({ correlator: await job, places, weight }));
    });
    return { blocks, parts: await Promise.all(parts) };
  });
  return Promise.all(classes);
}

/** Bath levels, ground multiplet, time evolution, spectra: each a job for the executor. */
export async function solveOnTree<Own>(
  problem: ImpurityProblem,
  options: TreeOptions,
  dynamics: Dynamics<Own>,
  context: SolveContext,
): Promise<ImpuritySolution> {
  const { executor, meshes, scales, signal, onProgress, seed } = context;
  const settings = resolveSettings(options, dynamics, problem, scales, context.accuracy);

  onProgress?.({ phase: "bath" });
  const selfEnergyGuess = context.selfEnergyGuess?.imaginary;
  const bath = await executor.run(
    bathJob,
    { problem, settings, meshes, scales, selfEnergyGuess },
    { signal },
  );
  const shape = { tree: settings.tree, modesPerSite: dynamics.modesPerSite };
  const model = starModel(bath.problem, shape, scales.halfBandwidth);

  const multiplet = await findGroundMultiplet(model, {
    executor,
    signal,
    onProgress,
    seed,
    truncation: { discardedWeight: settings.groundDiscardedWeight, maxBond: settings.maxBond },
    guess: quasiparticleFilling(model, bath.effectiveLevels),
    ...readWarmStart(model, context.warmStart),
  });
  const state = writeWarmStart(model, multiplet);
  await context.onCheckpoint?.(state);

  // The measurements queue behind the evolutions, for the thread that is free first.
  const [classes, susceptibilities, ...measurements] = await Promise.all([
    measureCorrelators(dynamics, model, multiplet, settings, context),
    measureSusceptibilities(model, multiplet, settings, context),
    ...multiplet.members.map((member) =>
      executor.run(measurementJob, { model, state: member.state }, { signal }),
    ),
  ]);
  onProgress?.({ phase: "self-energy" });
  const spectra = await executor.run(
    dynamics.spectraJob,
    { problem, settings, meshes, classes },
    { signal },
  );
  const setting = { dynamics, problem, settings, bath, model };
  const found = { multiplet, classes, measurements, spectra, susceptibilities, state };
  return assembleSolution({ ...setting, ...found });
}
