import type { ImpurityProblem } from "../../models/impurity-problem.js";
import type { Progress } from "../../runtime/executor.js";
import { correlatorJob as chemps } from "../chemps/correlator-job.js";
import { correlatorJob as correctionVector } from "../correction-vector/correlator-job.js";
import { correlatorJob as ftps } from "../ftps/correlator-job.js";
import * as imaginaryTime from "../ftps/imaginary-time.js";
import type { ImpuritySolution, SolveContext } from "../solver.js";
import { bathJob } from "./bath-job.js";
import { blockClasses, type Component } from "./components.js";
import type { CorrelatorOutput } from "./correlator.js";
import { measurementJob } from "./ground-state-job.js";
import { findGroundMultiplet, type GroundMultiplet } from "./multiplet.js";
import { quasiparticleFilling } from "./sectors.js";
import { type FtpsSettings, resolveSettings, solverName, type TreeOptions } from "./settings.js";
import { assembleSolution } from "./solution.js";
import type { MeasuredClass } from "./spectra-job.js";
import { spectraJob as realTimeSpectraJob } from "./spectra-job.js";
import { type StarModel, starModel } from "./star-model.js";
import { measureSusceptibilities } from "./susceptibilities.js";
import { readWarmStart, writeWarmStart } from "./warm-start.js";

/** Fewer, larger nodes halve TDVP's overhead on the arms; swap gates need one mode per node. */
const MODES_PER_SITE = {
  tdvp: 3,
  tebd: 1,
  imaginary: 3,
  krylov: 3,
  chemps: 3,
  "correction-vector": 3,
} as const;

/** Evolves every inequivalent component, with an added and with a removed electron, all at once. */
function measureCorrelators(
  model: StarModel,
  multiplet: GroundMultiplet,
  settings: FtpsSettings,
  { executor, meshes, scales, signal, onProgress, seed }: SolveContext,
): Promise<MeasuredClass[]> {
  const correlatorJob =
    settings.method === "imaginary"
      ? imaginaryTime.correlatorJob
      : { ftps, chemps, "correction-vector": correctionVector }[solverName(settings) as "ftps"];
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
export async function solveOnTree(
  problem: ImpurityProblem,
  options: TreeOptions,
  context: SolveContext,
): Promise<ImpuritySolution> {
  const { executor, meshes, scales, signal, onProgress, seed } = context;
  const settings = resolveSettings(options, problem, scales, context.accuracy);

  onProgress?.({ phase: "bath" });
  const selfEnergyGuess = context.selfEnergyGuess?.imaginary;
  const bath = await executor.run(
    bathJob,
    { problem, settings, meshes, scales, selfEnergyGuess },
    { signal },
  );
  const shape = { tree: settings.tree, modesPerSite: MODES_PER_SITE[settings.method] };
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
    measureCorrelators(model, multiplet, settings, context),
    measureSusceptibilities(model, multiplet, settings, context),
    ...multiplet.members.map((member) =>
      executor.run(measurementJob, { model, state: member.state }, { signal }),
    ),
  ]);
  onProgress?.({ phase: "self-energy" });
  const spectraJob =
    settings.method === "imaginary" ? imaginaryTime.spectraJob : realTimeSpectraJob;
  const spectra = await executor.run(
    spectraJob,
    { problem, settings, meshes, classes },
    { signal },
  );
  return assembleSolution({
    problem,
    settings,
    bath,
    model,
    multiplet,
    classes,
    measurements,
    spectra,
    susceptibilities,
    state,
  });
}
