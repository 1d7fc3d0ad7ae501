import { z } from "zod";
import { TRACE_METHODS } from "../ctqmc/model.js";
import type { ImpuritySolver } from "../solvers/solver.js";
import { choice, count, namedTable, positive, type Values } from "./input/schema.js";

type CamelCase<Name> = Name extends `${infer Head}_${infer Tail}`
  ? `${Head}${Capitalize<CamelCase<Tail>>}`
  : Name;

/** The keys of [solver] under the names that the library uses: `bath_sites` is `bathSites`. */
type Options<Keys extends z.ZodRawShape> = {
  [Key in keyof Values<Keys> as CamelCase<Key>]: Values<Keys>[Key];
};

interface SolverEntry<Keys extends z.ZodRawShape = z.ZodRawShape> {
  readonly keys: Keys;
  /** The papers that a user of this solver should cite. */
  readonly citations: readonly string[];
  /** Whether it reads a continuous Δ on the real axis, which Matsubara data cannot supply. */
  readonly needsRealAxis?: boolean;
  /** Imports the solver, so that a command loads only the one it needs. */
  create(options: Options<Keys>): Promise<ImpuritySolver>;
}

function entry<Keys extends z.ZodRawShape>(solver: SolverEntry<Keys>): SolverEntry {
  return solver;
}

const accuracy = choice("draft", "standard", "high")
  .default("standard")
  .describe('Sets all numerical choices together. Default "standard"');

const weight = z.number().positive();

const broadening = positive
  .optional()
  .describe("The Lorentzian half width η of real-frequency output");

/** Of the solvers on tree tensor networks. */
const treeKeys = {
  accuracy,
  broadening,
  tree: choice("branched", "fork")
    .optional()
    .describe('How the arms of the network are joined. Default "branched"'),
  bath_method: choice("fit", "equal-weight", "chebyshev")
    .optional()
    .describe('How a continuous bath becomes levels. Default "fit"'),
  bath_sites: count(1000, 3)
    .optional()
    .describe('Levels per spin-orbital: a limit for "fit", and otherwise their number'),
  max_bond: count(10_000, 2).optional().describe("The largest bond dimension"),
  discarded_weight: weight
    .optional()
    .describe("The weight that one truncation may discard during time evolution"),
  ground_discarded_weight: weight.optional().describe("The same for the ground state"),
  extrapolation: choice("exponential", "linear-prediction")
    .optional()
    .describe("How Σ(t) is continued beyond max_time"),
};

const maxTime = positive.optional().describe("The last time of G(t); states go half as far");

/** It has become `beta` by the time that a solver is created. */
const temperature = z
  .union([positive, z.string()])
  .optional()
  .describe('In place of beta: an energy, or a text like "290 K"');

/** Every impurity solver, by the value of `solver.name`. */
export const solvers: Record<string, SolverEntry> = {
  ftps: entry({
    keys: {
      ...treeKeys,
      max_time: maxTime,
      method: choice("tdvp", "tebd", "krylov", "imaginary")
        .optional()
        .describe('How states are evolved. Default "tdvp"'),
      time_step: positive.optional().describe("The step of the time evolution"),
      susceptibilities: z
        .boolean()
        .optional()
        .describe("Also compute the local spin and charge χ(ω). Default false"),
    },
    needsRealAxis: true,
    citations: [
      "D. Bauernfeind, M. Zingl, R. Triebl, M. Aichhorn and H. G. Evertz (2017), arXiv:1612.05587: fork tensor-product states",
    ],
    create: async (options) => (await import("../solvers/ftps/solver.js")).ftpsSolver(options),
  }),
  chemps: entry({
    keys: {
      ...treeKeys,
      max_time: maxTime,
      window: positive
        .optional()
        .describe("W* for energy truncation. Default: the whole bandwidth"),
    },
    needsRealAxis: true,
    citations: [
      "A. Holzner, A. Weichselbaum, I. P. McCulloch, U. Schollwöck and J. von Delft (2011): Chebyshev matrix product states",
    ],
    create: async (options) => (await import("../solvers/chemps/solver.js")).chempsSolver(options),
  }),
  "correction-vector": entry({
    keys: treeKeys,
    needsRealAxis: true,
    citations: [
      "A. Kleine (2010), Simulating Quantum Systems on Classical Computers with Matrix Product States (thesis)",
    ],
    create: async (options) =>
      (await import("../solvers/correction-vector/solver.js")).correctionVectorSolver(options),
  }),
  cthyb: entry({
    keys: {
      accuracy,
      beta: positive.describe("The inverse temperature"),
      temperature,
      seconds: positive.optional().describe("Bounds the wall time of one solve"),
      target_error: positive
        .optional()
        .describe("A solve stops at this relative standard error of G(iω_n), n < 20"),
      cycles: z.int().optional().describe("Measure exactly this many cycles in each chain"),
      chains: z.int().optional().describe("Markov chains. Default: one per thread, and at least 4"),
      trace: choice("auto", ...TRACE_METHODS)
        .optional()
        .describe('How the local trace is taken. Default "auto"'),
      worm: z.boolean().optional().describe("Whether to sample with a worm. Default true"),
      four_operator_moves: z.boolean().optional().describe("Default true"),
      cycle_length: z.int().optional().describe("Proposals between two measurements"),
      windows: z.int().optional().describe("The sliding window has the width β/windows"),
      max_separation: positive
        .optional()
        .describe("t_max: pair moves place operators at most this far apart"),
    },
    citations: [
      "P. Werner et al., Phys. Rev. Lett. 97, 076405 (2006): the hybridization expansion",
      "P. Seth, I. Krivenko, M. Ferrero and O. Parcollet (2016), arXiv:1507.00175: its general trace",
    ],
    create: async (options) => (await import("../solvers/cthyb/solver.js")).cthybSolver(options),
  }),
  ed: entry({
    keys: {
      accuracy,
      beta: positive.optional().describe("The inverse temperature. Without it, T = 0"),
      temperature,
      broadening,
      bath_sites: count(100, 0)
        .optional()
        .describe("Levels fitted to a continuous bath, per spin-orbital; 0 is Hubbard-I"),
    },
    citations: [
      "M. Caffarel and W. Krauth, Phys. Rev. Lett. 72, 1545 (1994): DMFT by exact diagonalisation",
    ],
    create: async (options) => (await import("../solvers/ed/solver.js")).edSolver(options),
  }),
};

const keysByName = Object.entries(solvers).map(([name, { keys }]) => [name, keys]);

/** Ignoring `beta` would silently change the temperature, so a solver without it refuses it. */
export const solverSchema = namedTable(Object.fromEntries(keysByName), ["beta"]).describe(
  "The impurity solver",
);

export type SolverInput = z.output<typeof solverSchema>;

export function createSolver({ name, ...keys }: SolverInput): Promise<ImpuritySolver> {
  const options = Object.entries(keys).map(([key, value]) => [
    key.replace(/_(.)/g, (_, letter) => letter.toUpperCase()),
    value,
  ]);
  return solvers[name].create(Object.fromEntries(options));
}
