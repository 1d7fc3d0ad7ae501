// The linear conductance of a device whose impurities are solved: their Σ(ω) enters the scattering
// matrix by the defect update.
import { type FrequencyGf, valueAt } from "../../../gf/gf.js";
import { coordinate } from "../../../gf/mesh.js";
import { blockDiagonal, plus } from "../../../linalg/blocks.js";
import { linearCombination } from "../../../linalg/dense.js";
import { identity, type Matrix } from "../../../linalg/matrix.js";
import { dressedJob } from "../../../transport/interacting.js";
import { fermiWindow, weightedTransmission } from "../../../transport/landauer.js";
import { inBatches } from "../../../transport/sweep.js";
import type { CorrelatedOptions, ImpuritySites } from "./impurities.js";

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

/** A frequency of the Fermi window, and how to read a function there. */
interface Node {
  readonly omega: number;
  readonly weight: number;
  read(gf: FrequencyGf, spin: number): Matrix;
}

/** At T = 0 the foot of the imaginary axis stands for ω = 0: unlike the real axis, it is not broadened. */
function nodesOf({ imaginary: { mesh }, real }: FrequencyGf): Node[] {
  const imaginaryAt = (gf: FrequencyGf, spin: number, point: number): Matrix =>
    valueAt(gf.imaginary.blocks[spin], point);
  if (mesh.kind === "imaginary-axis") {
    return [{ omega: 0, weight: 1, read: (gf, spin) => imaginaryAt(gf, spin, 0) }];
  }
  const temperature = 1 / mesh.beta;
  if (!real) {
    // The line through the first two Matsubara frequencies, at ω = 0.
    const read: Node["read"] = (gf, spin) =>
      linearCombination(1.5, imaginaryAt(gf, spin, 0), -0.5, imaginaryAt(gf, spin, 1));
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
    const place = Math.min(Math.max((omega - real.mesh.min) / spacing, 0), real.mesh.size - 1);
    const below = Math.min(Math.floor(place), real.mesh.size - 2);
    const read: Node["read"] = (gf, spin) => {
      const [lower, upper] = [below, below + 1].map((point) =>
        valueAt((gf.real ?? real).blocks[spin], point),
      );
      return linearCombination(below + 1 - place, lower, place - below, upper);
    };
    return { omega, weight: weights[at], read };
  });
}

const CONSTANT_SELF_ENERGY =
  "This solver has no real axis, so Σ is extrapolated to ω = 0 and held there across the Fermi " +
  "window. That holds only well below the Kondo temperature.";

/** Solves the impurities with `gate` added to their sites, and gives what the device conducts. */
export async function correlatedConductance(
  sites: ImpuritySites,
  gate: number,
  options: CorrelatedOptions,
): Promise<CorrelatedPoint> {
  const { results, iterations, isSelfConsistent } = await sites.solve(gate, options);
  const solutions = results.map(({ solution }) => solution);
  const nodes = nodesOf(solutions[0].selfEnergy);
  const points = nodes.map(({ omega, read }) => ({
    energy: sites.mu + omega,
    // For each spin: Σ, then Σ moved by its real error, and by its imaginary one towards damping.
    selfEnergies: [0, 1].flatMap((spin) => {
      const sigma = blockDiagonal(solutions.map(({ selfEnergy }) => read(selfEnergy, spin)));
      const error = blockDiagonal(solutions.map(({ errors }) => read(errors.selfEnergy, spin)));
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
    (batch) => ({ device: sites.problem.device, sites: sites.sites, points: batch }),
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
  const warnings = results.flatMap((result) => result.warnings);
  if (!solutions[0].selfEnergy.real) warnings.push(CONSTANT_SELF_ENERGY);
  if (!isSelfConsistent) {
    warnings.push(
      `The impurities disagree after ${iterations} iterations. Raise correlated.max_iterations.`,
    );
  }
  return {
    transmission,
    error: transmission.map((row, to) =>
      row.map((value, from) => Math.hypot(...moved.map((other) => other[to][from] - value))),
    ),
    inelastic: ofVariant(0).reduce((sum, { inelastic }, at) => sum + weights[at] * inelastic, 0),
    occupations: solutions.flatMap(({ observables: { occupations } }) => {
      const orbitals = occupations.length / 2;
      return occupations
        .slice(0, orbitals)
        .map((up, orbital) => up + occupations[orbitals + orbital]);
    }),
    unitarityError: Math.max(...dressed.map(({ unitarityError }) => unitarityError)),
    iterations,
    converged: isSelfConsistent && solutions.every(({ converged }) => converged),
    warnings,
  };
}
