import type { Executor } from "../../../src/runtime/executor.js";
import type { ImpuritySolution } from "../../../src/solvers/solver.js";
import { atMost, type Row } from "../../check.js";
import { benchmarkGreen } from "../../problems/benchmark-green.js";
import { BENCHMARKS, type Benchmark } from "../../problems/benchmarks.js";
import { exactReference, FINITE_TEMPERATURE_REFERENCES } from "../../problems/exact-references.js";
import { onWorkers } from "../../workers.js";
import { attractiveAnderson } from "./problems.js";
import {
  type Comparison,
  compareFunctions,
  compareSolutions,
  compareWithAnswer,
  extraFunction,
  largestSigma,
  solveByMonteCarlo,
  solveExactly,
} from "./support.js";

const CYCLES = 2 ** 15;

/** All 50 stored frequencies, or τ = β/10 … 9β/10, and the stored occupations. */
async function compareWithBenchmark(
  solution: ImpuritySolution,
  benchmark: Benchmark,
): Promise<Comparison[]> {
  const expected = await benchmarkGreen(benchmark);
  const { observables, errors } = solution;
  const occupations = benchmark.occupations.map((value, mode) => ({
    measured: observables.occupations[mode],
    error: errors.observables.occupations[mode],
    expected: value,
  }));
  if (expected.mesh.kind === "matsubara") {
    const functions = {
      measured: solution.green.imaginary,
      errors: errors.green.imaginary,
      expected,
    };
    return [...occupations, ...compareFunctions(functions, [...Array(expected.mesh.size).keys()])];
  }
  const functions = {
    measured: extraFunction(solution, "G_tau"),
    errors: extraFunction(solution, "G_tau_error"),
    expected,
  };
  const tenths = (size: number): number[] =>
    Array.from({ length: 9 }, (_, at) => ((at + 1) * (size - 1)) / 10);
  return [
    ...occupations,
    ...compareFunctions(
      functions,
      tenths(functions.measured.mesh.size),
      tenths(expected.mesh.size),
    ),
  ];
}

async function* rows(executor: Executor): AsyncIterable<Row> {
  for (const name of FINITE_TEMPERATURE_REFERENCES) {
    const { problem, answer } = exactReference(name);
    const solution = await solveByMonteCarlo(
      problem,
      { beta: answer.beta, seconds: 30 },
      1,
      executor,
    );
    const comparisons = compareWithAnswer(solution, answer);
    const deviation = Math.max(
      ...comparisons.map(({ measured, expected }) => Math.abs(measured - expected)),
    );
    yield atMost(
      "exact",
      `${name}, 30 s: largest deviation in errors`,
      largestSigma(comparisons),
      4,
    );
    yield atMost("exact", `${name}, 30 s: largest deviation`, deviation, 1e-2);
  }
  for (const benchmark of BENCHMARKS) {
    const { problem, beta, name } = benchmark;
    const solution = await solveByMonteCarlo(problem, { beta, cycles: CYCLES }, 1, executor);
    const comparisons = await compareWithBenchmark(solution, benchmark);
    yield atMost("exact", `${name}: largest deviation in errors`, largestSigma(comparisons), 4);
  }
  const [problem, beta] = [attractiveAnderson(), 20];
  const solution = await solveByMonteCarlo(problem, { beta, cycles: CYCLES }, 1, executor);
  const comparisons = Object.values(
    compareSolutions(solution, await solveExactly(problem, beta)),
  ).flat();
  yield atMost("ed", "attractive U: largest deviation in errors", largestSigma(comparisons), 4);
}

export default function check(): AsyncIterable<Row> {
  return onWorkers(rows);
}
