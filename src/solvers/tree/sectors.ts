import { evaluateOnImaginaryAxis } from "../../gf/evaluate.js";
import type { Gf } from "../../gf/gf.js";
import type { ImaginaryFrequencyMesh } from "../../gf/mesh.js";
import { range, sumOf } from "../../linalg/arrays.js";
import { blockDiagonal } from "../../linalg/dense/blocks.js";
import { eigh } from "../../linalg/dense/factorize.js";
import {
  diagonalMatrix,
  diagonalOf,
  entry,
  fromRows,
  type Matrix,
  square,
} from "../../linalg/dense/matrix.js";
import {
  asComplex,
  minus,
  plus,
  realPart,
  submatrix,
  times,
  transformed,
} from "../../linalg/dense/operations.js";
import { hermitianPart } from "../../linalg/dense/small-matrix.js";
import { reduceCharge } from "../../models/charges.js";
import { hasComplexCoefficients } from "../../models/fock.js";
import type { ImpurityProblem } from "../../models/impurity-problem.js";
import { SU2 } from "../../tensor/symmetry.js";
import type { StarModel } from "./star-model.js";

/** Electrons in each arm, impurity included: one configuration that represents its charge sector. */
export type Filling = readonly number[];

/** In energy scales: where a level at ε = 0 is taken to lie. */
const JUST_ABOVE_ZERO = 1e-10;

/** N↑ − N↓ */
export function twiceSpin(filling: Filling): number {
  return sumOf(
    filling.map((electrons, mode) => (2 * mode < filling.length ? electrons : -electrons)),
  );
}

/** The modes of the lowest product state with this filling. */
export function occupiedModes({ arms }: StarModel, filling: Filling): number[] {
  return arms.flatMap(({ impurity, bath, energies }, mode) => {
    const belowZero = energies.filter((energy) => energy < 0).length;
    const ascending = [...bath.keys()]
      .sort((a, b) => energies[a] - energies[b])
      .map((at) => bath[at]);
    return ascending.toSpliced(belowZero, 0, impurity).slice(0, filling[mode]);
  });
}

/** Equal for fillings that belong to the same sector. With SU(2), that is the one of spin |S_z|. */
export function sectorKey(model: StarModel, filling: Filling): string {
  const { moduli, charges } = model.charges;
  const totals = moduli.map((modulus, component) => {
    const total = filling.reduce(
      (sum, electrons, mode) => sum + electrons * charges[mode][component],
      0,
    );
    return modulus === SU2 ? Math.abs(total) : reduceCharge(total, modulus);
  });
  return totals.join();
}

export function permuteFilling(filling: Filling, image: readonly number[]): Filling {
  const permuted = filling.slice();
  for (const [mode, electrons] of filling.entries()) permuted[image[mode]] = electrons;
  return permuted;
}

/** The keys of the sectors that symmetry makes equivalent to this one, sorted. */
export function sectorOrbit(model: StarModel, filling: Filling): string[] {
  const keys = model.symmetries.map((image) => sectorKey(model, permuteFilling(filling, image)));
  return [...new Set(keys)].sort();
}

/** The fillings reached by adding or removing an electron in each of up to `changes` of these arms. */
export function neighbourFillings(
  model: StarModel,
  filling: Filling,
  changes: 1 | 2,
  modes: readonly number[],
): Filling[] {
  const step = (from: Filling, firstMode: number): { mode: number; next: Filling }[] =>
    model.arms
      .filter(({ impurity }) => impurity >= firstMode && modes.includes(impurity))
      .flatMap(({ impurity: mode, bath }) =>
        [from[mode] - 1, from[mode] + 1]
          .filter((electrons) => electrons >= 0 && electrons <= bath.length + 1)
          .map((electrons) => ({ mode, next: from.with(mode, electrons) })),
      );
  const singles = step(filling, 0);
  const doubles = changes === 2 ? singles.flatMap(({ mode, next }) => step(next, mode + 1)) : [];
  return [...singles, ...doubles].map(({ next }) => next);
}

function levelsBelowZero({ arms }: StarModel): number[] {
  return arms.map(({ energies }) => energies.filter((energy) => energy < 0).length);
}

/** The electrons of each arm beyond its levels below zero. They are the same for any discretisation of a gapped bath. */
export function boundCharges(model: StarModel, filling: Filling): Filling {
  return levelsBelowZero(model).map((count, mode) => filling[mode] - count);
}

/** The inverse of `boundCharges`, as far as the arms have room. */
export function withBoundCharges(model: StarModel, bound: Filling): Filling {
  return levelsBelowZero(model).map((count, mode) =>
    Math.max(0, Math.min(model.arms[mode].bath.length + 1, count + bound[mode])),
  );
}

/**
 * The filling of a non-interacting impurity with these levels. By Sylvester's law of inertia, each block binds
 * an electron for every positive eigenvalue of G⁻¹(0).
 */
export function quasiparticleFilling(model: StarModel, levels: Matrix): Filling {
  const { bath, classes, energyScale } = model;
  const inverseEnergies = Array.from(
    bath.energies,
    (energy) => 1 / (energy || JUST_ABOVE_ZERO * energyScale),
  );
  const inverseGreen =
    inverseEnergies.length > 0
      ? minus(transformed(bath.couplings, diagonalMatrix(inverseEnergies)), levels)
      : times(-1, levels);
  const diagonal = diagonalOf(inverseGreen);
  const bound = diagonal.map(() => 0);
  for (const { modes } of classes.flat()) {
    const { values } = eigh(submatrix(inverseGreen, modes, modes));
    const ranked = modes.toSorted((a, b) => diagonal[b] - diagonal[a]);
    for (const mode of ranked.slice(0, values.filter((value) => value > 0).length)) bound[mode]++;
  }
  return withBoundCharges(model, bound);
}

/** h + Re Σ(iω) over all modes. */
export function effectiveLevels(
  { oneBody }: ImpurityProblem,
  selfEnergy: Gf<ImaginaryFrequencyMesh>,
  omega: number,
): Matrix {
  const { data, rows } = asComplex(
    plus(oneBody, blockDiagonal(evaluateOnImaginaryAxis(selfEnergy, omega))),
  );
  return square(hermitianPart(data, rows));
}

/** The effective levels, without what rounding leaves between modes that the charges keep apart, or in Im h. */
export function guideOf(
  problem: ImpurityProblem,
  { charges: { charges }, hamiltonian }: StarModel,
  selfEnergy: Gf<ImaginaryFrequencyMesh>,
  omega: number,
): Matrix {
  const levels = effectiveLevels(problem, selfEnergy, omega);
  const modes = range(levels.rows);
  const allowed = fromRows(
    modes.map((a) =>
      modes.map((b) => (`${charges[a]}` === `${charges[b]}` ? entry(levels, a, b) : 0)),
    ),
  );
  return hasComplexCoefficients(hamiltonian) ? allowed : realPart(allowed);
}
