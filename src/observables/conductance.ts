// The linear conductance of a device whose impurities are solved: their Σ(ω) enters the scattering
// matrix by the defect update.

import type { SolvedDevice } from "../dmft/correlated-device.js";
import { type FrequencyGf, valueAt } from "../gf/gf.js";
import { coordinate, intervalOf } from "../gf/mesh.js";
import { sumOf } from "../linalg/arrays.js";
import { complex } from "../linalg/complex.js";
import { blockDiagonal } from "../linalg/dense/blocks.js";
import { identity, type Matrix } from "../linalg/dense/matrix.js";
import {
  adjoint,
  largestPart,
  linearCombination,
  minus,
  plus,
  times,
} from "../linalg/dense/operations.js";
import type { Executor, Hooks } from "../runtime/executor.js";
import type { ImpuritySolution } from "../solvers/solver.js";
import { fermiWindows, type Transmitter, type Window } from "../transport/fermi-window.js";
import { type Dressed, dressedJob } from "../transport/interacting.js";
import { weightedTransmission } from "../transport/landauer.js";
import { inBatches } from "../transport/sweep.js";
import { localMoments } from "./local-moments.js";
import { temperatureOf } from "./solved-site.js";

export type CorrelatedPoint = {
  /** [to][from], the mean of both spins. */
  readonly transmission: number[][];
  /** From the solver's error of Σ, and the quadrature. */
  readonly error: number[][];
  /** The flux that the impurities scatter inelastically, summed over the leads. */
  readonly inelastic: number;
  /** Of each interacting site, both spins. */
  readonly occupations: number[];
  readonly unitarityError: number;
  readonly iterations: number;
  readonly converged: boolean;
  readonly warnings: string[];
};

/** Σ at one frequency, and the errors of its real and imaginary parts. */
type Reader = (solution: ImpuritySolution, spin: number) => { sigma: Matrix; error: Matrix };

function imaginaryAt(gf: FrequencyGf, spin: number, point: number): Matrix {
  return valueAt(gf.imaginary.blocks[spin], point);
}

/** Reads Σ and its error in the same way. */
function withError(read: (gf: FrequencyGf, spin: number) => Matrix): Reader {
  return ({ selfEnergy, errors }, spin) => ({
    sigma: read(selfEnergy, spin),
    error: read(errors.selfEnergy, spin),
  });
}

/**
 * At T = 0 a Fermi liquid scatters elastically, and Σ(0) is the limit of the Hermitian part of
 * Σ(iω). It is read where the solver's error, which grows towards ω = 0, and the change up to 2ω are
 * least. The anti-Hermitian part, extrapolated to ω = 0, counts as an error.
 */
function atFermiLevel({ selfEnergy, errors }: ImpuritySolution, spin: number): ReturnType<Reader> {
  const { mesh } = selfEnergy.imaginary;
  const octave = Math.ceil(Math.LN2 / Math.log(coordinate(mesh, 1) / coordinate(mesh, 0)));
  const ratio = coordinate(mesh, octave) / coordinate(mesh, 0);
  const part = (point: number, sign: 1 | -1): Matrix => {
    const sigma = imaginaryAt(selfEnergy, spin, point);
    return linearCombination(0.5, sigma, sign / 2, adjoint(sigma));
  };
  let best = { point: 0, cost: Number.POSITIVE_INFINITY, real: 0, imaginary: 0 };
  // Far above the bandwidth, Σ is flat again.
  for (let point = 0; point < 0.4 * mesh.size; point++) {
    const change = largestPart(minus(part(point, 1), part(point + octave, 1)));
    const real = largestPart(imaginaryAt(errors.selfEnergy, spin, point)) + change;
    const rest = linearCombination(ratio, part(point, -1), -1, part(point + octave, -1));
    const imaginary = largestPart(rest) / (ratio - 1);
    if (real + imaginary < best.cost) best = { point, cost: real + imaginary, real, imaginary };
  }
  const sigma = part(best.point, 1);
  return { sigma, error: times(complex(best.real, best.imaginary), identity(sigma.rows, true)) };
}

function readerAt(
  { selfEnergy: { imaginary, real, fine = real }, lowEnergy }: ImpuritySolution,
  omega: number,
): Reader {
  if (lowEnergy) return withError((gf, spin) => imaginaryAt(gf, spin, 0));
  if (!imaginary.mesh.beta) return atFermiLevel;
  // The line through the first two Matsubara frequencies, at ω = 0.
  if (!fine)
    return withError((gf, spin) =>
      linearCombination(1.5, imaginaryAt(gf, spin, 0), -0.5, imaginaryAt(gf, spin, 1)),
    );
  const { point: below, share } = intervalOf(fine.mesh, omega);
  return withError((gf, spin) => {
    const [lower, upper] = [below, below + 1].map((point) =>
      valueAt((gf.fine ?? gf.real ?? fine).blocks[spin], point),
    );
    return linearCombination(1 - share, lower, share, upper);
  });
}

/** For each spin: Σ, then Σ moved by its real error, and by its imaginary one towards damping. */
function selfEnergiesAt({ gate, solutions }: SolvedDevice, omega: number): Matrix[] {
  const read = readerAt(solutions[0], omega);
  return [0, 1].flatMap((spin) => {
    const parts = solutions.map((solution) => read(solution, spin));
    const sigma = blockDiagonal(parts.map((part) => part.sigma));
    const error = blockDiagonal(parts.map((part) => part.error));
    const gated = linearCombination(1, sigma, gate, identity(sigma.rows));
    const part = (which: number): Matrix => ({
      ...error,
      data: error.data.map((value, at) =>
        at % 2 === which ? (1 - 2 * which) * Math.abs(value) : 0,
      ),
    });
    return [gated, plus(gated, part(0)), plus(gated, part(1))];
  });
}

const MAX_ENERGIES = 20_000;
const LARGEST_ERROR = 0.1;
const UNRESOLVED =
  `The solver does not resolve Σ at the Fermi level: T is uncertain by more than ${LARGEST_ERROR}. ` +
  "Raise solver.accuracy.";

const CONSTANT_SELF_ENERGY =
  "This solver has no real axis, so Σ is extrapolated to ω = 0 and held there across the Fermi " +
  "window. That holds only well below the Kondo temperature.";

/** The transmission between the leads, averaged over −∂f/∂ω and spin. */
export async function correlatedConductance(
  solved: SolvedDevice,
  options: Hooks & { readonly executor: Executor },
): Promise<CorrelatedPoint> {
  const { sites, solutions, iterations } = solved;
  const solvedPoints: Dressed[] = [];
  const transmit: Transmitter = async (omegas) => {
    const more = await inBatches(
      dressedJob,
      omegas.map((omega) => ({
        energy: sites.fermiEnergy + omega,
        selfEnergies: selfEnergiesAt(solved, omega),
      })),
      (batch) => ({ device: sites.device, sites: sites.sites, points: batch }),
      { ...options, phase: "conductance" },
    );
    for (const point of more) solvedPoints.push(point);
    return more.map(({ results }) => [
      weightedTransmission([results[0].total, results[3].total], [0.5, 0.5]),
    ]);
  };
  const temperature = temperatureOf(solutions[0]);
  if (temperature === 0) await transmit([0]);
  const [window]: Window[] =
    temperature > 0
      ? await fermiWindows([0], transmit, { temperature, maxEnergies: MAX_ENERGIES })
      : [{ points: [0], weights: [1] }];
  const dressed = window.points.map((point) => solvedPoints[point]);
  const weights = window.weights.flatMap((weight) => [weight / 2, weight / 2]);
  const ofVariant = (variant: number): (typeof dressed)[0]["results"] =>
    dressed.flatMap(({ results: all }) => [all[variant], all[3 + variant]]);
  const [transmission, ...moved] = [0, 1, 2].map((variant) =>
    weightedTransmission(
      ofVariant(variant).map(({ total }) => total),
      weights,
    ),
  );
  const error = transmission.map((row, to) =>
    row.map((value, from) =>
      Math.hypot(window.error?.[to][from] ?? 0, ...moved.map((other) => other[to][from] - value)),
    ),
  );
  const isResolved = error.flat().every((value) => value <= LARGEST_ERROR);
  const warnings = [...solved.warnings];
  if (!isResolved) warnings.push(UNRESOLVED);
  if (!solutions[0].selfEnergy.real && temperatureOf(solutions[0]) > 0)
    warnings.push(CONSTANT_SELF_ENERGY);
  return {
    transmission,
    error,
    inelastic: ofVariant(0).reduce((sum, { inelastic }, at) => sum + weights[at] * inelastic, 0),
    occupations: solutions.flatMap(({ observables }) => localMoments(observables).occupations),
    unitarityError: sumOf(
      dressed.map(({ unitarityError }, at) => window.weights[at] * unitarityError),
    ),
    iterations,
    converged: solved.converged && isResolved,
    warnings,
  };
}
