// The linear conductance of a device whose impurities are solved: their Σ(ω) enters the scattering
// matrix by the defect update.

import type { SolvedDevice } from "../dmft/correlated-device.js";
import { type FrequencyGf, valueAt } from "../gf/gf.js";
import { coordinate, intervalOf } from "../gf/mesh.js";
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
import { dressedJob } from "../transport/interacting.js";
import { fermiWindow, weightedTransmission } from "../transport/landauer.js";
import { inBatches } from "../transport/sweep.js";
import { localMoments } from "./local-moments.js";
import { temperatureOf } from "./solved-site.js";

export type CorrelatedPoint = {
  /** [to][from], the mean of both spins. */
  readonly transmission: number[][];
  /** From the solver's error of Σ. */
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

/** A frequency of the Fermi window. */
interface QuadratureNode {
  readonly omega: number;
  readonly weight: number;
  /** Σ there, and the errors of its real and imaginary parts. */
  read(solution: ImpuritySolution, spin: number): { sigma: Matrix; error: Matrix };
}

function imaginaryAt(gf: FrequencyGf, spin: number, point: number): Matrix {
  return valueAt(gf.imaginary.blocks[spin], point);
}

/** Reads Σ and its error in the same way. */
function withError(read: (gf: FrequencyGf, spin: number) => Matrix): QuadratureNode["read"] {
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
function atFermiLevel(
  { selfEnergy, errors }: ImpuritySolution,
  spin: number,
): ReturnType<QuadratureNode["read"]> {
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

function nodesOf({ selfEnergy, lowEnergy }: ImpuritySolution): QuadratureNode[] {
  if (lowEnergy)
    return [{ omega: 0, weight: 1, read: withError((gf, spin) => imaginaryAt(gf, spin, 0)) }];
  const {
    imaginary: { mesh },
    real,
  } = selfEnergy;
  if (mesh.kind === "imaginary-axis") return [{ omega: 0, weight: 1, read: atFermiLevel }];
  const temperature = 1 / mesh.beta;
  if (!real) {
    // The line through the first two Matsubara frequencies, at ω = 0.
    const read = withError((gf, spin) =>
      linearCombination(1.5, imaginaryAt(gf, spin, 0), -0.5, imaginaryAt(gf, spin, 1)),
    );
    const { indices, weights } = fermiWindow(0, temperature, temperature / 4);
    return indices.map((index, at) => ({
      omega: (index * temperature) / 4,
      weight: weights[at],
      read,
    }));
  }
  const spacing = coordinate(real.mesh, 1) - real.mesh.min;
  const step = Math.min(temperature / 4, spacing);
  const { indices, weights } = fermiWindow(0, temperature, step);
  return indices.map((index, at) => {
    const omega = index * step;
    const { point: below, share } = intervalOf(real.mesh, omega);
    const read = withError((gf, spin) => {
      const [lower, upper] = [below, below + 1].map((point) =>
        valueAt((gf.real ?? real).blocks[spin], point),
      );
      return linearCombination(1 - share, lower, share, upper);
    });
    return { omega, weight: weights[at], read };
  });
}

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
  const { sites, gate, solutions, iterations } = solved;
  const nodes = nodesOf(solutions[0]);
  const points = nodes.map(({ omega, read }) => ({
    energy: sites.fermiEnergy + omega,
    // For each spin: Σ, then Σ moved by its real error, and by its imaginary one towards damping.
    selfEnergies: [0, 1].flatMap((spin) => {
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
    }),
  }));
  const dressed = await inBatches(
    dressedJob,
    points,
    (batch) => ({ device: sites.device, sites: sites.sites, points: batch }),
    { ...options, phase: "conductance" },
  );
  const weights = nodes.flatMap(({ weight }) => [weight / 2, weight / 2]);
  const ofVariant = (variant: number): (typeof dressed)[0]["results"] =>
    dressed.flatMap(({ results: all }) => [all[variant], all[3 + variant]]);
  const [transmission, ...moved] = [0, 1, 2].map((variant) =>
    weightedTransmission(
      ofVariant(variant).map(({ total }) => total),
      weights,
    ),
  );
  const error = transmission.map((row, to) =>
    row.map((value, from) => Math.hypot(...moved.map((other) => other[to][from] - value))),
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
    unitarityError: Math.max(...dressed.map(({ unitarityError }) => unitarityError)),
    iterations,
    converged: solved.converged && isResolved,
    warnings,
  };
}
