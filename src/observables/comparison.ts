import { evaluateOnImaginaryAxis } from "../gf/evaluate.js";
import type { FrequencyGf } from "../gf/gf.js";
import { range, sumOf } from "../linalg/arrays.js";
import { blockDiagonal } from "../linalg/dense/blocks.js";
import type { Matrix } from "../linalg/dense/matrix.js";
import { frobeniusNorm, linearCombination, matmul, minus } from "../linalg/dense/operations.js";
import type { ImpuritySolution } from "../solvers/solver.js";
import { type Finding, limitOf, worst } from "./finding.js";
import { type SolvedSite, temperatureOf } from "./solved-site.js";

const FREQUENCIES = 20;
/** Relative, of interpolating between the meshes of two solvers. */
const OWN_ERROR = 1e-3;

function at({ imaginary }: FrequencyGf, omega: number): Matrix {
  return blockDiagonal(evaluateOnImaginaryAxis(imaginary, omega));
}

/**
 * The change that a temperature makes in the Σ of a colder solution. In a Fermi liquid, Im Σ has the term
 * A (ω² − π²T²), so that is the part of Σ(iπT) that is neither linear in ω nor, in a Mott insulator, a pole.
 */
function thermalChange({ selfEnergy }: ImpuritySolution, temperature: number): Matrix {
  const [quarter, half, whole] = [0.25, 0.5, 1].map((share) =>
    at(selfEnergy, share * Math.PI * temperature),
  );
  const [lower, upper] = [minus(half, quarter), minus(whole, half)];
  // For Aω² these two steps are 3/16 and 12/16 of A π²T².
  const [ofMetal, ofInsulator] = [2, 0.5].map((ratio) =>
    linearCombination(8 / 3, upper, (-8 / 3) * ratio, lower),
  );
  return frobeniusNorm(ofMetal) < frobeniusNorm(ofInsulator) ? ofMetal : ofInsulator;
}

/** Compares G(iω_n) and the charge with another solution, at the higher of the two temperatures. */
export function compareSolutions(
  { solution, matsubara }: SolvedSite,
  other: ImpuritySolution,
): Finding[] {
  const both = [solution, other];
  const [colder, warmer] = both.toSorted((a, b) => temperatureOf(a) - temperatureOf(b));
  const temperature = temperatureOf(warmer) || 1 / matsubara.beta;
  const omegas = range(FREQUENCIES).map((n) => (2 * n + 1) * Math.PI * temperature);
  const change =
    temperatureOf(colder) < temperatureOf(warmer) ? thermalChange(colder, temperature) : undefined;
  const rows = omegas.map((omega) => {
    const green = at(solution.green, omega);
    const size = frobeniusNorm(green);
    const thermal = change ? frobeniusNorm(matmul(green, matmul(change, green))) : 0;
    const errors = both.map(({ errors }) => frobeniusNorm(at(errors.green, omega)) / size);
    return {
      difference: frobeniusNorm(minus(green, at(other.green, omega))) / size,
      limit: limitOf(OWN_ERROR + (2 * thermal) / size, ...errors),
      thermal,
    };
  });

  const [electrons, otherElectrons] = both.map(({ observables }) => sumOf(observables.occupations));
  // n = 2T Σ_n Re Tr G(iω_n) + constant
  const ofTemperature =
    2 *
    temperature *
    Math.sqrt(solution.observables.occupations.length) *
    sumOf(rows.map(({ thermal }) => thermal));
  const errors = both.map(({ errors }) => sumOf(errors.observables.occupations));
  const beta = Number((1 / temperature).toPrecision(4));
  return [
    worst(
      `relative difference in G(iω_n), n < ${FREQUENCIES}, β = ${beta}`,
      rows.map(({ difference }) => difference),
      rows.map(() => 0),
      rows.map(({ limit }) => limit),
    ),
    {
      name: "electrons on the impurity",
      measured: otherElectrons,
      expected: electrons,
      tolerance: limitOf(OWN_ERROR * electrons + 2 * ofTemperature, ...errors),
    },
  ];
}
