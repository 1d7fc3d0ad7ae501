import type { FrequencyGf } from "../gf/gf.js";
import type { MatsubaraMesh } from "../gf/mesh.js";
import { range } from "../linalg/arrays.js";
import { entry, type Matrix } from "../linalg/dense/matrix.js";
import type { EnergyScales } from "../models/energy-scales.js";
import type { ImpurityProblem } from "../models/impurity-problem.js";
import type { ImpuritySolution } from "../solvers/solver.js";

/** An impurity problem with its solution: a single impurity, or one site of a lattice. */
export interface SolvedSite {
  readonly problem: ImpurityProblem;
  readonly solution: ImpuritySolution;
  readonly scales: EnergyScales;
  /** The solver's frequencies. At T = 0, those of the fictitious β at which results are sampled. */
  readonly matsubara: MatsubaraMesh;
  /** The lattice's G on this site. */
  readonly localGreen?: FrequencyGf;
  /** The electrons that the lattice holds on this site. */
  readonly filling?: number;
}

export function temperatureOf({ green }: ImpuritySolution): number {
  const { beta } = green.imaginary.mesh;
  return beta ? 1 / beta : 0;
}

/** The diagonal elements of all blocks, by mode: all up, then all down. */
export function diagonalOf(blocks: readonly Matrix[], part: "re" | "im" = "re"): number[] {
  return blocks.flatMap((block) => range(block.rows).map((at) => entry(block, at, at)[part]));
}
