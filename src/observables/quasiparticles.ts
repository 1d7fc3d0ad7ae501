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

/** By orbital. */
export interface Quasiparticles {
  readonly z: QuasiparticleWeights;
  /** Γ = −Im Σ(0). */
  readonly scatteringRates: { readonly values: number[]; readonly errors: number[] };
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

/**
 * Z and Γ of one spin, or from the spin average of Σ. Γ is extrapolated quadratically; its error
 * holds the solver's, and the difference from the linear extrapolation.
 */
export function quasiparticles(site: SolvedSite, spin?: Spin): Quasiparticles {
  const { problem, scales, matsubara } = site;
  const solution = spin ? solutionOfSpin(site.solution, spin) : site.solution;
  const weightedSum = ({ imaginary }: FrequencyGf, weights: readonly number[]): number[] => {
    const samples = weights.map((_, n) =>
      diagonalOf(
        evaluateOnImaginaryAxis(imaginary, ((2 * n + 1) * Math.PI) / matsubara.beta),
        "im",
      ),
    );
    return range(problem.orbitals).map((up) =>
      sumOf(
        samples.map((modes, n) => (weights[n] * (modes[up] + modes[up + problem.orbitals])) / 2),
      ),
    );
  };
  const quadratic = weightedSum(solution.selfEnergy, QUADRATIC_EXTRAPOLATION);
  const linear = weightedSum(solution.selfEnergy, LINEAR_EXTRAPOLATION);
  const noise = weightedSum(solution.errors.selfEnergy, QUADRATIC_EXTRAPOLATION.map(Math.abs));
  return {
    z: weightsOfSolution(solution, scales),
    scatteringRates: {
      values: quadratic.map((value) => -value),
      errors: quadratic.map((value, at) => Math.hypot(value - linear[at], noise[at])),
    },
  };
}
