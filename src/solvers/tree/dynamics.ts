import type { ImpurityProblem } from "../../models/impurity-problem.js";
import type { Job } from "../../runtime/executor.js";
import type { ImpuritySolution } from "../solver.js";
import type { CorrelatorInput, CorrelatorOutput } from "./correlator.js";
import type { DynamicsDefaults, TreeSettings } from "./settings.js";
import type { SpectraInput, SpectraOutput } from "./spectra-job.js";

/** How a solver on the tree gets the correlators of a ground state. All else is shared. */
export interface Dynamics<Own = unknown> extends DynamicsDefaults {
  /** The solver's name. */
  readonly name: string;
  /** The method's own options, which its job receives as `input.own`. */
  readonly own: Own;
  /** Bath modes in one node of the tree. Fewer, larger nodes halve the overhead of a sweep. */
  readonly modesPerSite: number;
  readonly correlatorJob: Job<CorrelatorInput<Own>, CorrelatorOutput>;
  readonly spectraJob: Job<SpectraInput, SpectraOutput>;
  /** Throws an `InputError` if the method cannot treat the problem. */
  check?(problem: ImpurityProblem): void;
  /** The resolved settings that not every method has, under their input keys. */
  ownSettings(settings: TreeSettings): ImpuritySolution["settings"];
}
