import type { Gf } from "../../../src/gf/gf.js";
import type { MatsubaraMesh } from "../../../src/gf/mesh.js";
import { matsubaraToTime } from "../../../src/gf/time/imaginary-time.js";
import type { ImpurityProblem } from "../../../src/models/impurity-problem.js";
import type { Executor } from "../../../src/runtime/executor.js";
import { inlineExecutor } from "../../../src/runtime/inline-executor.js";
import { type CthybOptions, cthybSolver } from "../../../src/solvers/cthyb/solver.js";
import { edSolver } from "../../../src/solvers/ed/solver.js";
import { solveImpurity } from "../../../src/solvers/solve-impurity.js";
import type { ImpuritySolution } from "../../../src/solvers/solver.js";
import type { ExactAnswer } from "../../problems/exact-references.js";

/** The accuracy of the exact references. It is added to the errors, which can be zero. */
const REFERENCE_ERROR = 1e-7;

export async function solveByMonteCarlo(
  problem: ImpurityProblem,
  options: CthybOptions,
  seed = 1,
  executor: Executor = inlineExecutor(),
): Promise<ImpuritySolution> {
  return (await solveImpurity(problem, cthybSolver(options), { executor, seed })).solution;
}

export async function solveExactly(
  problem: ImpurityProblem,
  beta: number,
): Promise<ImpuritySolution> {
  return (await solveImpurity(problem, edSolver({ beta }), { executor: inlineExecutor() }))
    .solution;
}

export function extraFunction(solution: ImpuritySolution, name: string): Gf {
  const gf = solution.extraFunctions?.[name];
  if (!gf) throw new Error(`The solution has no ${name}`);
  return gf;
}

/** A measured number beside the true one. */
export interface Comparison {
  readonly measured: number;
  readonly error: number;
  readonly expected: number;
}

/** By symmetry, and not by the chance of a noisy value, so that all seeds leave out the same. */
function vanishes({ measured, error, expected }: Comparison): boolean {
  return error < 1e-12 && Math.abs(measured) + Math.abs(expected) <= REFERENCE_ERROR;
}

/** All real and imaginary parts at some points, except those that vanish on both sides. */
export function compareFunctions(
  { measured, errors, expected }: { measured: Gf; errors: Gf; expected: Gf },
  points: readonly number[],
  expectedPoints = points,
): Comparison[] {
  return measured.blocks.flatMap(({ data, size }, block) => {
    const width = 2 * size * size;
    return points.flatMap((point, index) =>
      Array.from({ length: width }, (_, at) => ({
        measured: data[point * width + at],
        error: errors.blocks[block].data[point * width + at],
        expected: expected.blocks[block].data[expectedPoints[index] * width + at],
      })).filter((pair) => !vanishes(pair)),
    );
  });
}

/** G, Σ, G(τ) and the occupations of a Monte Carlo solution beside those of an exact one. */
export function compareSolutions(
  sampled: ImpuritySolution,
  exact: ImpuritySolution,
): Record<string, Comparison[]> {
  const onFrequencies = (name: "green" | "selfEnergy"): Comparison[] =>
    compareFunctions(
      {
        measured: sampled[name].imaginary,
        errors: sampled.errors[name].imaginary,
        expected: exact[name].imaginary,
      },
      [0, 1, 2, 5, 10, 20, 49, 127],
    );
  const [measured, errors] = ["G_tau", "G_tau_error"].map((name) => extraFunction(sampled, name));
  const expected = matsubaraToTime(exact.green.imaginary as Gf<MatsubaraMesh>, 11);
  const tenths = [1, 3, 5, 7, 9];
  const points = tenths.map((tenth) => (tenth * (measured.mesh.size - 1)) / 10);
  const observable = (name: "occupations" | "doubleOccupancies"): Comparison[] =>
    sampled.observables[name].map((value, at) => ({
      measured: value,
      error: sampled.errors.observables[name][at],
      expected: exact.observables[name][at],
    }));
  return {
    "G(iω)": onFrequencies("green"),
    "Σ(iω)": onFrequencies("selfEnergy"),
    "G(τ)": compareFunctions({ measured, errors, expected }, points, tenths),
    occupations: [...observable("occupations"), ...observable("doubleOccupancies")],
  };
}

/** Each deviation in units of its standard error. */
export function sigmas(comparisons: readonly Comparison[]): number[] {
  return comparisons.map(
    ({ measured, error, expected }) => (measured - expected) / Math.hypot(error, REFERENCE_ERROR),
  );
}

export function largestSigma(comparisons: readonly Comparison[]): number {
  return Math.max(...sigmas(comparisons).map(Math.abs));
}

export function rootMeanSquare(values: readonly number[]): number {
  return Math.sqrt(values.reduce((sum, value) => sum + value * value, 0) / values.length);
}

/** A figure among the diagnostics, such as "mean_order", or one entry of a table of them. */
export function diagnostic(
  { diagnostics }: ImpuritySolution,
  name: string,
  entry?: string,
): number {
  const value = diagnostics[name];
  return Number(entry === undefined ? value : (value as Record<string, number>)[entry]);
}

/** The stored answer of one of the exact references beside a solution. */
export function compareWithAnswer(solution: ImpuritySolution, answer: ExactAnswer): Comparison[] {
  const [{ size, data }] = solution.green.imaginary.blocks;
  const [errors] = solution.errors.green.imaginary.blocks;
  const green = Object.entries(answer.giw).flatMap(([orbitals, values]) => {
    const [a, b] = orbitals.split(",").map(Number);
    return values.flatMap((pair, n) =>
      pair.map((expected, part) => {
        const at = 2 * ((n * size + a) * size + b) + part;
        return { measured: data[at], error: errors.data[at], expected };
      }),
    );
  });
  const { observables } = solution;
  const occupations = answer.occupations.map((expected, a) => ({
    measured: observables.occupations[a] + observables.occupations[size + a],
    error: 2 * solution.errors.observables.occupations[a],
    expected,
  }));
  const doubles = answer.double_occupancies.map((expected, a) => ({
    measured: observables.doubleOccupancies[a],
    error: solution.errors.observables.doubleOccupancies[a],
    expected,
  }));
  return [...green, ...occupations, ...doubles];
}
