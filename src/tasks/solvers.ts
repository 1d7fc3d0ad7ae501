import { z } from "zod";
import { WINDOW_RULES } from "../solvers/chemps/options.js";
import { CTHYB_RULES } from "../solvers/cthyb/options.js";
import { ED_RULES } from "../solvers/ed/options.js";
import { FTPS_RULES } from "../solvers/ftps/options.js";
import { NRG_RULES } from "../solvers/nrg/options.js";
import type { ImpuritySolver } from "../solvers/solver.js";
import { TREE_RULES } from "../solvers/tree/settings.js";
import { keysFor, type Options, optionsOf } from "./input/option-keys.js";
import { namedTable, positive, type Values } from "./input/schema.js";

interface SolverEntry<Keys extends z.ZodRawShape = z.ZodRawShape> {
  readonly keys: Keys;
  /** The papers that a user of this solver should cite. */
  readonly citations: readonly string[];
  /** Imports the solver, so that a command loads only the one it needs. */
  create(options: Options<Values<Keys>>): Promise<ImpuritySolver>;
}

function entry<Keys extends z.ZodRawShape>(solver: SolverEntry<Keys>): SolverEntry {
  return solver;
}

/** `treeKeys` are those of all solvers on tree tensor networks. */
const { max_time, time_step, susceptibilities, ...treeKeys } = keysFor(TREE_RULES);

/** It has become `beta` by the time that a solver is created. */
const temperature = z
  .union([positive, z.string()])
  .optional()
  .describe('In place of beta: an energy, or a text like "290 K"');

/** Every impurity solver, by the value of `solver.name`. */
export const solvers: Record<string, SolverEntry> = {
  ftps: entry({
    keys: keysFor(FTPS_RULES),
    citations: [
      "D. Bauernfeind, M. Zingl, R. Triebl, M. Aichhorn and H. G. Evertz (2017), arXiv:1612.05587: fork tensor-product states",
    ],
    create: async (options) => (await import("../solvers/ftps/solver.js")).ftpsSolver(options),
  }),
  chemps: entry({
    keys: { ...treeKeys, max_time, ...keysFor(WINDOW_RULES) },
    citations: [
      "A. Holzner, A. Weichselbaum, I. P. McCulloch, U. Schollwöck and J. von Delft (2011): Chebyshev matrix product states",
    ],
    create: async (options) => (await import("../solvers/chemps/solver.js")).chempsSolver(options),
  }),
  "correction-vector": entry({
    keys: treeKeys,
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
  nrg: entry({
    keys: { ...keysFor(NRG_RULES), temperature },
    citations: [
      "K. G. Wilson, Rev. Mod. Phys. 47, 773 (1975): the numerical renormalisation group",
      "A. Weichselbaum and J. von Delft, Phys. Rev. Lett. 99, 076402 (2007): the full density matrix",
      "R. Žitko and T. Pruschke, Phys. Rev. B 79, 085106 (2009): the discretisation",
      "F. B. Kugler, Phys. Rev. B 105, 245132 (2022): the estimator of Σ",
    ],
    create: async (options) => (await import("../solvers/nrg/solver.js")).nrgSolver(options),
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
  return solvers[name].create(optionsOf(keys));
}
