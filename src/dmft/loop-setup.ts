import type { FrequencyMeshes } from "../gf/gf.js";
import { InputError } from "../runtime/errors.js";
import type { Executor } from "../runtime/executor.js";
import { probeFrequencies } from "./convergence.js";
import { latticeScales } from "./energy-scales.js";
import type { DmftOptions, DmftProblem, MixingMethod } from "./loop-types.js";
import type { EnergyScales, ImpuritySolver } from "./solver.js";
import { type ProblemSymmetry, problemSymmetry } from "./symmetrize.js";

export interface LoopSettings {
  readonly maxIterations: number;
  readonly tolerance: number;
  readonly mixing: MixingMethod;
  readonly mixingFactor: number;
  readonly convergenceBeta: number;
  readonly averagedCycles: number;
  readonly seed: number;
}

/** What stays the same from cycle to cycle. */
export interface LoopSetup {
  readonly problem: DmftProblem;
  readonly solver: ImpuritySolver;
  readonly executor: Executor;
  readonly settings: LoopSettings;
  readonly scales: EnergyScales;
  readonly meshes: FrequencyMeshes;
  readonly symmetry: ProblemSymmetry;
  /** The imaginary frequencies at which cycles are compared. */
  readonly probes: readonly number[];
}

/** The settings under their input keys. */
export function settingsByKey(settings: LoopSettings): { [key: string]: number | string } {
  return {
    max_iterations: settings.maxIterations,
    tolerance: settings.tolerance,
    mixing: settings.mixing,
    mixing_factor: settings.mixingFactor,
    convergence_beta: settings.convergenceBeta,
    averaged_cycles: settings.averagedCycles,
  };
}

function demand<T>(
  key: string,
  value: T | undefined,
  isValid: (value: T) => boolean,
  remedy: string,
): void {
  if (value !== undefined && !isValid(value)) throw new InputError(key, `is ${value}`, remedy);
}

function checkProblem({ lattice, interaction, filling, mu }: DmftProblem): void {
  if ((filling === undefined) === (mu === undefined)) {
    const problem = `${mu === undefined ? "neither filling nor mu is" : "both filling and mu are"} given`;
    throw new InputError("lattice", problem, "Give exactly one of them");
  }
  const range = `Give the electrons per cell, both spins, above 0 and below ${lattice.capacity}`;
  demand("lattice.filling", filling, (value) => value > 0 && value < lattice.capacity, range);
  demand("lattice.mu", mu, Number.isFinite, "Give a finite number");
  const modes = 2 * lattice.orbitals;
  if (interaction.terms.some(({ factors }) => factors.some(({ mode }) => mode >= modes))) {
    const remedy = `Build it for the lattice's ${lattice.orbitals} orbitals`;
    throw new InputError("interaction", "acts on more orbitals than the lattice has", remedy);
  }
}

function checkOptions(options: DmftOptions): void {
  const isCount = (value: number): boolean => Number.isInteger(value) && value >= 1;
  const isPositive = (value: number): boolean => Number.isFinite(value) && value > 0;
  const isShare = (value: number): boolean => value > 0 && value <= 1;
  const isMethod = (name: string): boolean => name === "anderson" || name === "linear";
  const [count, positive] = ["Give a whole number of at least 1", "Give a positive number"];
  demand("dmft.max_iterations", options.maxIterations, isCount, count);
  demand("dmft.averaged_cycles", options.averagedCycles, isCount, count);
  demand("dmft.tolerance", options.tolerance, isPositive, positive);
  demand("dmft.convergence_beta", options.convergenceBeta, isPositive, positive);
  demand("dmft.mixing", options.mixing, isMethod, 'Give "anderson" or "linear"');
  demand("dmft.mixing_factor", options.mixingFactor, isShare, "Give a number above 0, at most 1");
}

function checkStart({ lattice }: DmftProblem, { start, state }: DmftOptions): void {
  const sizes = (state?.nextSelfEnergy ?? start)?.imaginary.blocks.map(({ size }) => size);
  if (!sizes || (sizes.length === 2 && sizes.every((size) => size === lattice.orbitals))) return;
  const problem = `the self-energy has blocks of size ${sizes.join(" and ")}`;
  throw new InputError("dmft.start", problem, `Start from a run with ${lattice.orbitals} orbitals`);
}

export function setUpLoop(
  problem: DmftProblem,
  solver: ImpuritySolver,
  options: DmftOptions,
): LoopSetup {
  checkProblem(problem);
  checkOptions(options);
  checkStart(problem, options);
  const scales = latticeScales(problem);
  const meshes = solver.meshes(scales);
  const mixing = options.mixing ?? "anderson";
  const settings = {
    maxIterations: options.maxIterations ?? 30,
    tolerance: options.tolerance ?? 1e-3,
    mixing,
    mixingFactor: options.mixingFactor ?? (mixing === "linear" ? 0.7 : 1),
    convergenceBeta:
      meshes.imaginary.kind === "matsubara"
        ? meshes.imaginary.beta
        : (options.convergenceBeta ?? Number((200 / scales.halfBandwidth).toPrecision(2))),
    averagedCycles: options.averagedCycles ?? 4,
    seed: options.seed ?? 0,
  };
  return {
    problem,
    solver,
    executor: options.executor,
    settings,
    scales,
    meshes,
    symmetry: problemSymmetry(problem),
    probes: probeFrequencies(settings.convergenceBeta),
  };
}
