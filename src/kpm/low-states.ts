import type { LowestRitzPair } from "../linalg/krylov/tridiagonal.js";
import {
  combineLanczosVectors,
  findLowestRitzPair,
  type Hermitian,
} from "../linalg/krylov/two-pass-lanczos.js";
import { NumericalError } from "../runtime/errors.js";
import type { JobContext } from "../runtime/executor.js";
import {
  accumulating,
  type Block,
  BlockSpace,
  dimensionOf,
  isComplexOperator,
  type Operator,
} from "./block-space.js";
import { normalize, startBlock } from "./start-vectors.js";
import { outerBounds } from "./system.js";
import { type Context, reporting, runJob } from "./workers.js";

/** Residuals ‖Hψ − Eψ‖ as fractions of the bandwidth. An energy errs by the square over the gap. */
const STATE_RESIDUAL = 1e-10;
const ENERGY_RESIDUAL = 1e-8;
/** Levels closer than this fraction of the bandwidth count as degenerate. */
const DEGENERACY = 1e-8;
const MAX_MULTIPLET = 32;
const STEPS_PER_RESTART = 500;
const MAX_RESTARTS = 20;

export interface LowStates {
  /** Ascending. There is at least one, also if no vector was asked for. */
  readonly energies: readonly number[];
  readonly vectors: readonly Float64Array[];
}

interface Search {
  readonly hamiltonian: Operator;
  /** The number of states, or all that share the lowest energy. */
  readonly count: number | "multiplet";
}

/** Two-pass Lanczos with restarts. It leaves the vector out if its energy `isEnough`. */
function lowestState(
  space: BlockSpace,
  operator: Hermitian<Block>,
  guess: Block,
  tolerance: number,
  isEnough: (energy: number) => boolean,
): { energy: number; block?: Block } {
  const isConverged = ({ residual }: LowestRitzPair): boolean => residual <= tolerance;
  let block = guess;
  for (let restart = 0; restart < MAX_RESTARTS; restart++) {
    const pair = findLowestRitzPair(
      operator,
      space.copy(block),
      STEPS_PER_RESTART,
      isConverged,
    ) as LowestRitzPair;
    const energy = pair.value;
    if (isConverged(pair) && isEnough(energy)) return { energy };
    [block] = combineLanczosVectors(operator, block, [[pair.components]]);
    normalize(space, block);
    if (isConverged(pair)) return { energy, block };
  }
  const steps = MAX_RESTARTS * STEPS_PER_RESTART;
  throw new NumericalError(`The lowest state did not converge in ${steps} Lanczos steps.`);
}

export function findLowStates({ hamiltonian, count }: Search, job: JobContext): LowStates {
  const dimension = dimensionOf(hamiltonian);
  const space = new BlockSpace(dimension, 1, isComplexOperator(hamiltonian));
  const apply = reporting(space.load(hamiltonian), job, "ground state");
  const { min, max } = outerBounds(hamiltonian);
  const width = max - min || 1;
  const found: Block[] = [];
  const energies: number[] = [];

  /** H with the states found so far moved above its spectrum. */
  const deflated = accumulating(space, (x, y) => {
    for (const state of found) {
      const { re, im } = space.dot(state, x);
      space.combine({ re: width * re[0], im: width * im[0] }, state, 1, y);
    }
    return apply(x, y, 1, 0, 1).overlaps;
  });
  const isEnough = (energy: number): boolean =>
    count === 0 || (count === "multiplet" && energy - energies[0] > DEGENERACY * width);
  const tolerance = width * (count === 0 ? ENERGY_RESIDUAL : STATE_RESIDUAL);
  const wanted = Math.min(dimension, count === "multiplet" ? dimension : Math.max(count, 1));
  while (energies.length < wanted) {
    const guess = startBlock(space, "generic", { first: found.length });
    for (const state of found) space.project(state, guess);
    const { energy, block } = lowestState(space, deflated, guess, tolerance, isEnough);
    if (block === undefined)
      return { energies: count === 0 ? [energy] : energies, vectors: read() };
    if (count === "multiplet" && found.length === MAX_MULTIPLET) {
      const problem = `The ground state is more than ${MAX_MULTIPLET}-fold degenerate`;
      throw new NumericalError(`${problem}. Lift that with a small field, or take T > 0.`);
    }
    energies.push(energy);
    found.push(block);
  }
  return { energies, vectors: read() };

  function read(): Float64Array[] {
    return found.map((block) => space.column(block, 0));
  }
}

/** The lowest eigenpairs, found one by one, in the memory of three vectors besides the results. */
export function lowStates(
  hamiltonian: Operator,
  count: number | "multiplet",
  context: Context = {},
): Promise<LowStates> {
  return runJob(import.meta.url, findLowStates, { hamiltonian, count }, context);
}
