import { mapValues, onAxes } from "../gf/arithmetic.js";
import { evaluateOnImaginaryAxis } from "../gf/evaluate.js";
import { type FrequencyGf, type Gf, valueAt } from "../gf/gf.js";
import type { Mesh } from "../gf/mesh.js";
import { range, sumOf } from "../linalg/arrays.js";
import { blockDiagonal } from "../linalg/dense/blocks.js";
import { submatrix } from "../linalg/dense/operations.js";
import type { Spin } from "../models/impurity-problem.js";
import type { QuasiparticleWeights } from "../solvers/quasiparticle.js";
import { weightsOfSolution } from "../solvers/solve-impurity.js";
import type { ImpuritySolution } from "../solvers/solver.js";
import { diagonalOf, type SolvedSite } from "./solved-site.js";

interface ByOrbital {
  readonly values: number[];
  readonly errors: number[];
}

export interface Quasiparticles {
  readonly z: QuasiparticleWeights;
  /** Γ = −Im Σ(0). */
  readonly scatteringRates: ByOrbital;
  /** The energy at which a quasiparticle's half width equals its energy. 0 if no Fermi liquid was found. */
  readonly fermiLiquidScales: ByOrbital;
}

/** Lagrange weights that extrapolate from ω₀, ω₁ = 3ω₀ and ω₂ = 5ω₀ to ω = 0. */
const QUADRATIC_EXTRAPOLATION = [15 / 8, -10 / 8, 3 / 8];
const LINEAR_EXTRAPOLATION = [3 / 2, -1 / 2, 0];

/** f_σσ in both spin blocks, so that a spin average gives that of σ alone. */
function withOneSpin<M extends Mesh>(gf: Gf<M>, spin: Spin): Gf<M> {
  const { mesh, blocks } = gf;
  const index = Number(spin === "down");
  if (blocks.length === 2) {
    return { mesh, blocks: blocks.map(({ name }) => ({ ...blocks[index], name })) };
  }
  const modes = range(blocks[0].size / 2, (index * blocks[0].size) / 2);
  return mapValues(gf, ({ data }, point) => {
    const part = submatrix(valueAt(blocks[0], point), modes, modes);
    data.set(blockDiagonal([part, part]).data);
  });
}

function solutionOfSpin(solution: ImpuritySolution, spin: Spin): ImpuritySolution {
  const { errors, greenTime } = solution;
  const of = (gf: FrequencyGf): FrequencyGf => onAxes([gf], (axis) => withOneSpin(axis, spin));
  return {
    ...solution,
    green: of(solution.green),
    selfEnergy: of(solution.selfEnergy),
    greenTime: greenTime && withOneSpin(greenTime, spin),
    errors: { ...errors, green: of(errors.green), selfEnergy: of(errors.selfEnergy) },
  };
}

/** Im f(iω) of each orbital, averaged over spin. */
function dampingAt({ imaginary }: FrequencyGf, omega: number): number[] {
  const modes = diagonalOf(evaluateOnImaginaryAxis(imaginary, omega), "im");
  return range(modes.length / 2).map((up) => (modes[up] + modes[up + modes.length / 2]) / 2);
}

/** Extrapolated quadratically. The error holds the solver's, and the difference from a straight line. */
function scatteringRates({ selfEnergy, errors }: ImpuritySolution, lowest: number): ByOrbital {
  const weightedSum = (gf: FrequencyGf, weights: readonly number[]): number[] => {
    const samples = weights.map((_, n) => dampingAt(gf, (2 * n + 1) * lowest));
    return samples[0].map((_, at) => sumOf(samples.map((values, n) => weights[n] * values[at])));
  };
  const quadratic = weightedSum(selfEnergy, QUADRATIC_EXTRAPOLATION);
  const linear = weightedSum(selfEnergy, LINEAR_EXTRAPOLATION);
  const noise = weightedSum(errors.selfEnergy, QUADRATIC_EXTRAPOLATION.map(Math.abs));
  return {
    values: quadratic.map((value) => -value),
    errors: quadratic.map((value, at) => Math.hypot(value - linear[at], noise[at])),
  };
}

/**
 * Im Σ(ω) = −ω²/ZE on the real axis gives [1 − Im Σ(iω)/ω]⁻¹ = Z (1 + ω/E) on the imaginary one. The slope
 * is taken at the lowest resolved frequency; its error is the change over two octaves, and what the
 * error of Z(ω) makes of it if that varies within the lowest resolved frequency.
 */
function fermiLiquidScales(
  { selfEnergy, lowEnergy }: ImpuritySolution,
  z: QuasiparticleWeights,
): ByOrbital {
  const { phases = [], lowestScale = 1 } = lowEnergy ?? {};
  const weightsAt = (omega: number): number[] =>
    dampingAt(selfEnergy, omega).map((part) => 1 / (1 - part / omega));
  const [near, far] = [lowestScale / 2, 2 * lowestScale].map((omega) => {
    const [lower, upper] = [omega, 2 * omega].map(weightsAt);
    return z.values.map((weight, at) => (weight * omega) / (upper[at] - lower[at]));
  });
  const values = near.map((scale, at) =>
    phases[at] === "fermi-liquid" && scale > 0 && Number.isFinite(scale) ? scale : 0,
  );
  const errors = values.map((scale, at) => {
    const ofWeight = (z.errors[at] / z.values[at]) * (scale / lowestScale);
    return scale && Math.hypot(far[at] - scale, scale * ofWeight);
  });
  return { values, errors };
}

/** Of one spin, or from the spin average of Σ. Only frequencies that the solver resolves are used. */
export function quasiparticles(site: SolvedSite, spin?: Spin): Quasiparticles {
  const solution = spin ? solutionOfSpin(site.solution, spin) : site.solution;
  const { phases = [], lowestScale = 0 } = solution.lowEnergy ?? {};
  const isMetal = phases.some((phase) => phase === "fermi-liquid" || phase === "unresolved");
  const z = weightsOfSolution(solution, site.scales);
  return {
    z,
    scatteringRates: scatteringRates(
      solution,
      isMetal ? lowestScale / 2 : Math.PI / site.matsubara.beta,
    ),
    fermiLiquidScales: fermiLiquidScales(solution, z),
  };
}
