import { toMatsubara } from "../../src/gf/evaluate.js";
import { fromRows } from "../../src/linalg/dense/matrix.js";
import { type DiscreteProblem, spinDegenerateBath } from "../../src/models/anderson-model.js";
import { densityDensity, kanamori } from "../../src/models/interactions.js";
import { Random } from "../../src/runtime/random.js";
import type { ImpuritySolution } from "../../src/solvers/solver.js";
import { bothSpins } from "./benchmarks.js";

/**
 * A diagonal problem at any filling and with either interaction. Half of them have identical
 * orbitals, and so ground multiplets that are degenerate in the orbital as well as in the spin.
 */
export function randomImpurity(seed: number, orbitals: number, sites: number): DiscreteProblem {
  const random = new Random(seed);
  const between = (low: number, high: number): number => low + (high - low) * random.uniform();
  const U = between(1, 4);
  const J = between(0, U / 5);
  const level = -between(0, 2 * orbitals - 1) * (U - 1.5 * J);
  const draw = (): { level: number; energies: number[]; couplings: number[] } => ({
    level: level + between(-0.3, 0.3),
    energies: Array.from({ length: sites }, () => between(-1.2, 1.2)),
    couplings: Array.from({ length: sites }, () => between(0.15, 0.55)),
  });
  const shared = random.uniform() < 0.5 ? draw() : undefined;
  const arms = Array.from({ length: orbitals }, () => shared ?? draw());
  return {
    orbitals,
    spinOrbit: false,
    oneBody: fromRows(
      bothSpins(arms.map((arm, a) => arms.map((_, b) => (a === b ? arm.level : 0)))),
    ),
    interaction: (random.uniform() < 0.6 ? kanamori : densityDensity)({ orbitals, U, J }),
    bath: spinDegenerateBath(
      arms.flatMap(({ energies }) => energies),
      arms.map((_, a) =>
        arms.flatMap(({ couplings }, b) => couplings.map((value) => (a === b ? value : 0))),
      ),
    ),
  };
}

export interface Differences {
  readonly energy: number;
  /** At the first 20 Matsubara frequencies of β = 20. */
  readonly green: number;
  /** Occupations and double occupancies. */
  readonly densities: number;
}

/** The largest differences between two solutions at zero temperature. */
export function differencesBetween(first: ImpuritySolution, second: ImpuritySolution): Differences {
  const largest = (read: (solution: ImpuritySolution) => readonly number[]): number => {
    const others = read(second);
    return Math.max(...read(first).map((value, at) => Math.abs(value - others[at])));
  };
  return {
    energy: largest(({ observables }) => [observables.groundEnergy ?? Number.NaN]),
    green: largest(({ green }) =>
      toMatsubara(green.imaginary, 20, 20).blocks.flatMap(({ data }) => [...data]),
    ),
    densities: largest(({ observables }) => [
      ...observables.occupations,
      ...observables.doubleOccupancies,
    ]),
  };
}
