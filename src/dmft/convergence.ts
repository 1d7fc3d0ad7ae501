import { evaluateOnImaginaryAxis } from "../gf/evaluate.js";
import type { FrequencyGf } from "../gf/gf.js";
import { dot, range } from "../linalg/arrays.js";
import { multiplyInto } from "../linalg/dense/small-matrix.js";
import type { JointSolution } from "./joint-solution.js";

/** The first Matsubara frequencies judge convergence; some higher ones help the mixer. */
const JUDGED_FREQUENCIES = 20;
const HIGHER_FREQUENCIES = 8;

/**
 * The largest of 20 noisy values lies near 2.5 standard errors, and the lattice G carries the noise
 * of the cycle before.
 */
const NOISE_ALLOWANCE = 2.5 * Math.SQRT2;

/** Within a systematic error, Σ may still change by this many tolerances. */
const SYSTEMATIC_ALLOWANCE = 3;

/** However large a solver's systematic error, G must agree better than this. */
const MAX_EXCUSED = 0.1;

/** Successive changes of Σ with a larger cosine than this point the same way. */
const ALIGNED = 0.5;

export function probeFrequencies(beta: number): number[] {
  const higher = Array.from(
    { length: HIGHER_FREQUENCIES },
    (_, step) => JUDGED_FREQUENCIES * 1.5 ** (step + 0.5),
  );
  return [...range(JUDGED_FREQUENCIES), ...higher].map(
    (n) => ((2 * Math.round(n) + 1) * Math.PI) / beta,
  );
}

export function minus(a: Float64Array, b: Float64Array): Float64Array {
  return a.map((value, at) => value - b[at]);
}

/** Measures local functions at the probe frequencies, on the scale of the lattice G. */
export class GreenNorm {
  /** One representative of each set of equivalent blocks. */
  readonly blocks: readonly number[];
  /** Where the matrix of each probe and block lies in a sample. */
  private readonly matrices: { probe: number; start: number; size: number }[] = [];
  private readonly green: Float64Array;

  /** @param sources for each block, its representative */
  constructor(
    private readonly probes: readonly number[],
    localGreen: FrequencyGf,
    readonly sources: readonly number[],
  ) {
    this.blocks = [...new Set(sources)];
    let start = 0;
    for (const probe of probes.keys()) {
      for (const block of this.blocks) {
        const { size } = localGreen.imaginary.blocks[block];
        this.matrices.push({ probe, start, size });
        start += 2 * size ** 2;
      }
    }
    this.green = this.sample(localGreen);
  }

  /** Indexed [probe][block][row][column][re, im]. */
  sample({ imaginary }: FrequencyGf): Float64Array {
    return Float64Array.from(
      this.probes.flatMap((omega) => {
        const values = evaluateOnImaginaryAxis(imaginary, omega);
        return this.blocks.flatMap((block) => [...values[block].data]);
      }),
    );
  }

  /** G·δΣ·G: the change in G that samples of δΣ cause. */
  weigh(change: Float64Array): Float64Array {
    const result = new Float64Array(change.length);
    for (const { start, size } of this.matrices) {
      const [green, half] = [this.green.subarray(start), new Float64Array(2 * size ** 2)];
      multiplyInto(half, green, change.subarray(start), size);
      multiplyInto(result.subarray(start), half, green, size);
    }
    return result;
  }

  /** The largest |δG_ab|/√|G_aa G_bb| at the judged frequencies. */
  relative(change: Float64Array): number {
    const { green } = this;
    let largest = 0;
    for (const { probe, start, size } of this.matrices) {
      if (probe >= JUDGED_FREQUENCIES) break;
      const modulus = (data: Float64Array, row: number, column: number): number => {
        const at = start + 2 * (row * size + column);
        return Math.hypot(data[at], data[at + 1]);
      };
      for (let a = 0; a < size; a++) {
        for (let b = 0; b < size; b++) {
          const scale = Math.sqrt(modulus(green, a, a) * modulus(green, b, b));
          largest = Math.max(largest, modulus(change, a, b) / scale);
        }
      }
    }
    return largest;
  }

  difference(green: FrequencyGf): number {
    return this.relative(minus(this.sample(green), this.green));
  }

  /** Whether two changes of Σ point the same way. */
  areAligned(first: Float64Array, second: Float64Array): boolean {
    const [a, b] = [this.weigh(first), this.weigh(second)];
    return dot(a, b) > ALIGNED * Math.sqrt(dot(a, a) * dot(b, b));
  }
}

/** What one cycle contributes to the verdict, whatever the tolerance. */
export interface Assessment {
  /** Between the impurity and the lattice G, relative. */
  readonly difference: number;
  /** How much of a difference the solver's own error explains. */
  readonly solverError: number;
  /** The relative change in G that the new Σ would cause. */
  readonly change: number;
  /** Whether Σ moved the same way as in the cycle before. */
  readonly keptDirection: boolean;
  readonly isStochastic: boolean;
  readonly solverConverged: boolean;
}

export function isStochastic({ observables }: JointSolution): boolean {
  return observables.averageSign !== undefined;
}

/** @param residual samples of the new Σ minus the old, as `previousResidual` of the cycle before */
export function assess(
  norm: GreenNorm,
  solution: JointSolution,
  residual: Float64Array,
  previousResidual?: Float64Array,
): Assessment {
  const error = norm.relative(norm.sample(solution.errors.green));
  return {
    difference: norm.difference(solution.green),
    solverError: isStochastic(solution) ? NOISE_ALLOWANCE * error : Math.min(error, MAX_EXCUSED),
    change: norm.relative(norm.weigh(residual)),
    keptDirection: previousResidual !== undefined && norm.areAligned(residual, previousResidual),
    isStochastic: isStochastic(solution),
    solverConverged: solution.converged,
  };
}

export function thresholdOf({ solverError }: Assessment, tolerance: number): number {
  return Math.max(tolerance, solverError);
}

/** Whether three cycles without a common direction have made the change of Σ no smaller. */
export function hasStalled(history: readonly Assessment[]): boolean {
  const [earlier, recent] = [history.slice(0, -3), history.slice(-3)];
  const best = (cycles: readonly Assessment[]): number =>
    Math.min(...cycles.map(({ change }) => change));
  const drifts = recent.filter(({ keptDirection }) => keptDirection).length > 1;
  return earlier.length > 1 && !drifts && best(recent) > 0.7 * best(earlier);
}

/**
 * The bound on |G δΣ G|/|G| in the last of these cycles, if δΣ has no drift: the noise of a
 * stochastic solver; else min(solver's error, 3 × tolerance), or that error once the loop stalls.
 */
function excusedChange(history: readonly Assessment[], tolerance: number): number {
  const { solverError, isStochastic: isNoisy } = history[history.length - 1];
  if (hasStalled(history)) return solverError;
  const systematic = Math.min(solverError, SYSTEMATIC_ALLOWANCE * tolerance);
  // The first cycle of a stage has no direction yet, so it must lie well inside the noise.
  const statistical = history.length > 1 ? solverError : solverError / NOISE_ALLOWANCE;
  return isNoisy ? Math.max(statistical, systematic) : systematic;
}

/**
 * How many of the last cycles of a stage were self-consistent, leaving the solver's own verdict
 * aside. G must agree within the threshold, and Σ must have stopped drifting.
 */
export function settledCycles(history: readonly Assessment[], tolerance: number): number {
  let count = 0;
  for (const [index, cycle] of history.entries()) {
    // Noise keeps its direction now and then, so it takes two such steps to end a settled stretch.
    const drifts = cycle.keptDirection && (count === 0 || history[index - 1].keptDirection);
    const excused = drifts ? 0 : excusedChange(history.slice(0, index + 1), tolerance);
    const agrees = cycle.difference <= thresholdOf(cycle, tolerance);
    count = agrees && cycle.change <= Math.max(tolerance, excused) ? count + 1 : 0;
  }
  return count;
}

/** The settled cycles since the solver last missed its own target. */
export function convergedCycles(history: readonly Assessment[], tolerance: number): number {
  const sinceFailure =
    history.length - 1 - history.findLastIndex((cycle) => !cycle.solverConverged);
  return Math.min(sinceFailure, settledCycles(history, tolerance));
}
