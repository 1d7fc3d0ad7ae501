import { resolve } from "node:path";
import type { z } from "zod";
import { withArchive } from "../archive/archive.js";
import { forBothSpins } from "../dmft/initial-guess.js";
import { runDmft } from "../dmft/loop.js";
import { forNewStage, type LoopMemory } from "../dmft/loop-memory.js";
import { type LoopSetup, setUpLoop } from "../dmft/loop-setup.js";
import type {
  DmftCycle,
  DmftOptions,
  DmftProblem,
  DmftResult,
  DmftState,
} from "../dmft/loop-types.js";
import type { ImpuritySolver } from "../dmft/solver.js";
import { type FrequencyGf, onMeshes, zeroGf } from "../gf/gf.js";
import { linearCombination } from "../linalg/dense.js";
import { identity } from "../linalg/matrix.js";
import { blockShapes, type ImpurityProblem } from "../models/impurity-problem.js";
import type { PlainData } from "../runtime/executor.js";
import { type BandPath, bandPath } from "./green/bands.js";
import { impurityReading } from "./green/reading.js";
import { axisEntries, solutionFigures, solutionRecord } from "./green/record.js";
import { Results } from "./green/results.js";
import { commonKeys } from "./input/common.js";
import { loopSchema } from "./input/dmft.js";
import { buildInteraction, interactionSchema } from "./input/interaction.js";
import { buildLattice, latticeSchema } from "./input/lattice.js";
import { table } from "./input/schema.js";
import { exactlyOne } from "./input/validate.js";
import { physicsOf, solverPhysics } from "./physics.js";
import { createSolver, solverSchema } from "./solvers.js";
import type { Figures, Plan, Session, Setting, Snapshot, Task } from "./task.js";

const schema = table({
  ...commonKeys("dmft"),
  lattice: latticeSchema,
  interaction: interactionSchema,
  solver: solverSchema,
  dmft: loopSchema,
});

type Input = z.output<typeof schema>;

/** What an archive keeps for resuming. */
interface SavedLoop {
  readonly loop: DmftState;
  /** The numerical settings that the loop ran with, as text. */
  readonly numerics: string;
}

/** What stays the same throughout a run. */
interface Job {
  readonly setup: LoopSetup;
  readonly options: DmftOptions;
  readonly bands: BandPath;
  readonly numerics: string;
}

/** For the estimate: typical cycles at the first accuracy, and at each later one. */
const TYPICAL_CYCLES = { first: 8, later: 3 };

function impurityAt(
  { lattice, interaction }: DmftProblem,
  mu: number,
  hybridization: FrequencyGf,
): ImpurityProblem {
  const { orbitals, localEnergy } = lattice;
  const oneBody = forBothSpins(linearCombination(1, localEnergy, -mu, identity(orbitals)));
  const bath = { kind: "hybridization", hybridization } as const;
  return { orbitals, spinOrbit: false, oneBody, interaction, bath };
}

/** A problem with the shape of those in the loop, for the solver to check and size up. */
function trialProblem({ problem, meshes }: LoopSetup): ImpurityProblem {
  const { lattice } = problem;
  const mu = (lattice.bandEdges.min + lattice.bandEdges.max) / 2;
  const shapes = blockShapes({ orbitals: lattice.orbitals, spinOrbit: false });
  const coarse = {
    imaginary: { ...meshes.imaginary, size: 32 },
    real: meshes.real && { ...meshes.real, size: 33 },
  };
  const hybridization = onMeshes(
    coarse,
    (mesh) => lattice.localFunctions(zeroGf(mesh, shapes), mu).hybridization,
  );
  return impurityAt(problem, mu, hybridization);
}

function forecast(setup: LoopSetup): Pick<Plan, "estimate"> & { solverSettings: Figures } {
  const { solver, scales, meshes, executor } = setup;
  const problem = trialProblem(setup);
  solver.check(problem);
  const stages = solver.stages.flatMap(
    (accuracy) =>
      solver.estimate?.(problem, { scales, accuracy, threads: executor.concurrency }) ?? [],
  );
  const solverSettings = { broadening: meshes.real?.broadening, ...stages.at(-1)?.settings };
  if (stages.length === 0) return { solverSettings };
  const seconds = stages.reduce(
    (sum, stage, index) => sum + stage.seconds * TYPICAL_CYCLES[index === 0 ? "first" : "later"],
    0,
  );
  return {
    solverSettings,
    estimate: { seconds, bytes: Math.max(...stages.map(({ bytes }) => bytes)) },
  };
}

function loopSettings({ settings }: LoopSetup): Figures {
  return {
    max_iterations: settings.maxIterations,
    tolerance: settings.tolerance,
    mixing: settings.mixing,
    mixing_factor: settings.mixingFactor,
    convergence_beta: settings.convergenceBeta,
    averaged_cycles: settings.averagedCycles,
  };
}

/** @param outcome a cycle, or the result of the whole loop */
function snapshotOf(
  { setup, bands, numerics }: Job,
  outcome: DmftCycle | DmftResult,
  loop: DmftState,
): Snapshot {
  const { problem, scales, settings } = setup;
  const { cycle } = loop;
  const { converged, mu, solution, z, warnings } = outcome;
  const { values, errors } = solutionFigures(solution, z);
  const { accuracy, filling, difference, threshold, seconds } = cycle;
  const isFinal = "verdict" in outcome;
  const impurity = impurityAt(problem, cycle.mu, cycle.hybridization);
  return {
    summary: {
      converged,
      iterations: cycle.index,
      mu,
      filling,
      // The energy of an auxiliary impurity and its bath says nothing about the lattice.
      ...{ ...values, ground_energy: undefined },
      errors: { mu: isFinal ? outcome.muError : undefined, ...errors, ground_energy: undefined },
      ...(isFinal ? { verdict: outcome.verdict } : { accuracy, difference, threshold, seconds }),
      warnings,
    },
    results: {
      ...solutionRecord(impurity, solution, scales, settings.convergenceBeta),
      ...axisEntries({ G_loc: cycle.localGreen }),
      mu,
      filling,
      bands,
    },
    settings: { solver: solution.settings },
    state: { loop, numerics } satisfies SavedLoop as unknown as PlainData,
  };
}

/** After a change of the numerical settings, earlier cycles no longer count towards the verdict. */
function resumedState(saved: SavedLoop | undefined, numerics: string): DmftState | undefined {
  if (!saved || saved.numerics === numerics) return saved?.loop;
  const memory = forNewStage(saved.loop.memory as unknown as LoopMemory);
  return { ...saved.loop, memory: memory as unknown as PlainData };
}

/** The solver, saving inside each solve, and beginning the first from the last run's checkpoint. */
function withCheckpoints(solver: ImpuritySolver, session: Session): ImpuritySolver {
  let { checkpoint } = session;
  return {
    name: solver.name,
    stages: solver.stages,
    meshes: (scales) => solver.meshes(scales),
    check: (problem) => solver.check(problem),
    solve(problem, context): ReturnType<ImpuritySolver["solve"]> {
      const warmStart = checkpoint ?? context.warmStart;
      checkpoint = undefined;
      return solver.solve(problem, {
        ...context,
        warmStart,
        onCheckpoint: session.offerCheckpoint,
      });
    },
  };
}

async function run(job: Job, session: Session): Promise<Snapshot> {
  const { problem, solver } = job.setup;
  const { seed, signal, onProgress } = session;
  const state = resumedState(session.state as unknown as SavedLoop | undefined, job.numerics);
  const onCycle = (cycle: DmftCycle, loop: DmftState): void =>
    session.saveIteration(snapshotOf(job, cycle, loop));
  const options = { ...job.options, seed, state };
  const result = await runDmft(problem, withCheckpoints(solver, session), options, {
    signal,
    onProgress,
    onCycle,
  });
  return snapshotOf(job, result, result.state);
}

function readSelfEnergy(path: string): Promise<FrequencyGf> {
  return withArchive(path, (archive) => new Results(archive).onAxes("Sigma"));
}

async function prepare(input: Input, { folder, executor }: Setting): Promise<Plan> {
  exactlyOne("lattice", input.lattice, ["filling", "mu"]);
  const { filling, mu } = input.lattice;
  const { lattice, hoppings, physics } = buildLattice(input.lattice, folder);
  const interaction = buildInteraction(input.interaction, lattice.orbitals);
  const solver = await createSolver(input.solver);
  const { dmft = {} } = input;
  const options: DmftOptions = {
    executor,
    maxIterations: dmft.max_iterations,
    tolerance: dmft.tolerance,
    mixing: dmft.mixing,
    mixingFactor: dmft.mixing_factor,
    convergenceBeta: dmft.convergence_beta,
    averagedCycles: dmft.averaged_cycles,
    start: dmft.start ? await readSelfEnergy(resolve(folder, dmft.start)) : undefined,
  };
  const setup = setUpLoop({ lattice, interaction, filling, mu }, solver, options);
  const { estimate, solverSettings } = forecast(setup);
  const numerics = JSON.stringify([input.solver, lattice.settings.k_points]);
  const job = { setup, options, numerics, bands: bandPath(lattice, hoppings) };
  return {
    physics: {
      ...physics,
      ...physicsOf("lattice", { filling, mu }),
      ...solverPhysics(input.interaction, input.solver),
    },
    settings: {
      lattice: { k_points: lattice.settings.k_points },
      solver: solverSettings,
      dmft: loopSettings(setup),
    },
    warnings: [],
    estimate,
    run: (session) => run(job, session),
  };
}

export const dmftTask: Task<Input> = {
  description: "Dynamical mean-field theory of a lattice",
  schema,
  prepare,
  ...impurityReading([
    "A. Georges, G. Kotliar, W. Krauth and M. J. Rozenberg, Rev. Mod. Phys. 68, 13 (1996): DMFT",
  ]),
};
