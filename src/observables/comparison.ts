import { toMatsubara } from "../gf/evaluate.js";
import { type FrequencyGf, valueAt } from "../gf/gf.js";
import { range, sumOf } from "../linalg/arrays.js";
import type { ImpuritySolution } from "../solvers/solver.js";
import { type SolvedSite, temperatureOf } from "./solved-site.js";
import type { Finding } from "./sum-rules.js";

const FREQUENCIES = 20;
/** Relative, on top of the solvers' own errors. It doubles if their temperatures differ. */
const TOLERANCE = 0.02;
const STANDARD_ERRORS = 3;

/** Compares G(iω_n) and the charge with another solution, at the higher of the two temperatures. */
export function compareSolutions(
  { solution, matsubara }: SolvedSite,
  other: ImpuritySolution,
): Finding[] {
  const temperatures = [solution, other].map(temperatureOf);
  const tolerance = TOLERANCE * (temperatures[0] === temperatures[1] ? 1 : 2);
  const beta = 1 / (Math.max(...temperatures) || 1 / matsubara.beta);
  const sampled = ({ imaginary }: FrequencyGf): number[][] => {
    const { blocks } = toMatsubara(imaginary, beta, FREQUENCIES);
    return range(FREQUENCIES).map((n) => blocks.flatMap((block) => [...valueAt(block, n).data]));
  };
  const [first, second] = [solution.green, other.green].map(sampled);
  const relative = (parts: number[][]): number =>
    Math.max(...parts.map((values, n) => Math.hypot(...values) / Math.hypot(...first[n])));
  const differences = first.map((values, n) => values.map((value, at) => value - second[n][at]));
  const errors = [solution, other].map(({ errors: { green } }) => relative(sampled(green)));
  const electrons = sumOf(solution.observables.occupations);
  return [
    {
      name: `relative difference in G(iω_n), n < ${FREQUENCIES}, β = ${Number(beta.toPrecision(4))}`,
      measured: relative(differences),
      expected: 0,
      tolerance: tolerance + STANDARD_ERRORS * Math.hypot(...errors),
    },
    {
      name: "electrons on the impurity",
      measured: sumOf(other.observables.occupations),
      expected: electrons,
      tolerance:
        tolerance * electrons + STANDARD_ERRORS * sumOf(other.errors.observables.occupations),
    },
  ];
}
