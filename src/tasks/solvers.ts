import { z } from "zod";
import { ACCURACY_RULE, BROADENING_RULE } from "../solvers/common-options.js";
import { CTHYB_RULES } from "../solvers/cthyb/options.js";
import { ED_RULES } from "../solvers/ed/options.js";
import type { ImpuritySolver } from "../solvers/solver.js";
import { keyFor, keysFor } from "./input/option-keys.js";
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

const accuracy = keyFor(ACCURACY_RULE);

const weight = z.number().positive();

const broadening = keyFor(BROADENING_RULE);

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
    keys: { ...keysFor(CTHYB_RULES), temperature },
    citations: [
      "P. Werner et al., Phys. Rev. Lett. 97, 076405 (2006): the hybridization expansion",
      "P. Seth, I. Krivenko, M. Ferrero and O. Parcollet (2016), arXiv:1507.00175: its general trace",
    ],
    create: async (options) => (await import("../solvers/cthyb/solver.js")).cthybSolver(options),
  }),
  ed: entry({
    keys: { ...keysFor(ED_RULES), temperature },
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
