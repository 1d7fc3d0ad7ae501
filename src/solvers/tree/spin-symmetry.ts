// Whether a star of levels, and its tree, allow SU(2).

import { range } from "../../linalg/arrays.js";
import { largestPart, minus, submatrix } from "../../linalg/dense/operations.js";
import { largestCoefficient } from "../../models/algebra.js";
import { type DiscreteProblem, localHamiltonian } from "../../models/anderson-model.js";
import { spinRaiser } from "../../models/fermion-site.js";
import { commutator } from "../../models/operator-sum.js";
import type { StarArm } from "../../mps/dynamics/fork-tebd.js";
import type { Branching } from "../../mps/topologies.js";

/** A field may be far smaller than every other energy, and yet larger than the Kondo scale. */
const ROUNDING = 1e-13;

/** The modes [up, down] of each orbital and each level. */
export function spinPartners(arms: readonly StarArm[]): number[][] {
  const orbitals = arms.length / 2;
  return range(orbitals).flatMap((orbital) => {
    const [up, down] = [orbital, orbitals + orbital].map((mode) => [mode, ...arms[mode].bath]);
    return up.map((mode, at) => [mode, down[at]]);
  });
}

/** @param arms whose levels are numbered as in the problem's bath, one arm after another */
export function conservesSpin(problem: DiscreteProblem, arms: readonly StarArm[]): boolean {
  const { orbitals, bath } = problem;
  const hasEqualLevels = range(orbitals).every((up) => {
    const [own, other] = [arms[up].energies, arms[orbitals + up].energies];
    const isEqual = (energy: number, at: number): boolean =>
      Math.abs(energy - other[at]) <= ROUNDING * Math.abs(energy);
    return own.length === other.length && own.every(isEqual);
  });
  if (!hasEqualLevels) return false;
  const half = bath.energies.length / 2;
  const [upUp, upDown, downUp, downDown] = [0, orbitals].flatMap((mode) =>
    [0, half].map((level) => submatrix(bath.couplings, range(orbitals, mode), range(half, level))),
  );
  const ofBath = Math.max(...[minus(upUp, downDown), upDown, downUp].map(largestPart));
  const local = localHamiltonian(problem);
  return (
    ofBath <= ROUNDING * largestPart(upUp) &&
    largestCoefficient(commutator(local, spinRaiser(orbitals)).terms) <=
      ROUNDING * largestCoefficient(local.terms)
  );
}

/** The same tree with orbitals for leaves, if it joins the two spins of each first. */
export function orbitalBranching(branching: Branching, orbitals: number): Branching | undefined {
  if (orbitals <= 2) return range(orbitals);
  if (typeof branching === "number") return undefined;
  const [first, second] = branching.length === 2 ? branching : [];
  if (
    typeof first === "number" &&
    typeof second === "number" &&
    Math.abs(first - second) === orbitals
  )
    return Math.min(first, second);
  const branches = branching.map((branch) => orbitalBranching(branch, orbitals));
  return branches.includes(undefined) ? undefined : (branches as Branching);
}
