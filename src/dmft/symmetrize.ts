import { combine, mapValues, onAxes } from "../gf/arithmetic.js";
import { type FrequencyGf, type Gf, valueAt } from "../gf/gf.js";
import type { FrequencyMesh, Mesh } from "../gf/mesh.js";
import { kramersPart, patternsOf, project } from "../lattice/local-symmetry.js";
import { blocksOfSite, joinSites, type LocalSymmetry, splitBySite } from "../lattice/sites.js";
import { range } from "../linalg/arrays.js";
import { entry, fromRows, zeros } from "../linalg/dense/matrix.js";
import { particleHoleLevel } from "../models/hartree-fock.js";
import type { ImpurityProblem } from "../models/impurity-problem.js";
import { coupledModes, modePermutationSymmetries } from "../models/symmetries.js";
import type { ImpuritySolution, Observables } from "../solvers/solver.js";
import { doubleCountingType, type InteractingSite } from "./interacting-sites.js";
import type { DmftProblem } from "./loop-types.js";

/** The symmetry that the lattice and the interaction share. */
export interface ProblemSymmetry extends Omit<LocalSymmetry, "particleHole"> {
  readonly spinOrbit: boolean;
  readonly isParamagnetic: boolean;
  /** At particle-hole symmetry, the exact μ and the exact spin average of Re Σ(iω). */
  readonly particleHole?: { readonly mu: number; readonly level: number };
}

function particleHolePoint(
  problem: DmftProblem,
  { site, interaction }: InteractingSite,
): ProblemSymmetry["particleHole"] {
  const { lattice, filling } = problem;
  const level = particleHoleLevel(interaction, 2 * site.orbitals);
  const isPlain = lattice.sites.length === 1 && doubleCountingType(problem) === "none";
  if (!isPlain || !site.symmetry.particleHole || level === undefined) return undefined;
  const [up, down] = [0, site.orbitals].map((mode) => entry(site.levels, mode, mode).re);
  const mu = (up + down) / 2 + level;
  const isAtPoint =
    problem.mu === undefined
      ? filling === lattice.capacity / 2
      : Math.abs(problem.mu - mu) <= 1e-12 * Math.abs(mu);
  return isAtPoint ? { mu, level } : undefined;
}

export function problemSymmetry(problem: DmftProblem, impurity: InteractingSite): ProblemSymmetry {
  const { site, interaction } = impurity;
  const { orbitals, symmetry, spinOrbit } = site;
  const real = symmetry.real && interaction.terms.every(({ coefficient }) => coefficient.im === 0);
  const common = { real, spinOrbit, isParamagnetic: site.spins === "alike" };
  if (spinOrbit) return { ...common, representatives: range(2 * orbitals), diagonal: false };

  // An atom whose levels differ exactly where the lattice tells the orbitals apart.
  const classes = [...symmetry.representatives, ...symmetry.representatives];
  const atom: ImpurityProblem = {
    orbitals,
    spinOrbit: false,
    interaction,
    oneBody: fromRows(classes.map((label, a) => classes.map((_, b) => (a === b ? label + 1 : 0)))),
    bath: { kind: "levels", energies: new Float64Array(0), couplings: zeros(2 * orbitals, 0) },
  };
  const diagonal = symmetry.diagonal && coupledModes(atom).every(({ length }) => length === 1);
  const permutations = diagonal ? modePermutationSymmetries(atom) : [];
  return {
    ...common,
    representatives: symmetry.representatives.map((_, orbital) =>
      permutations.reduce((first, images) => Math.min(first, images[orbital] % orbitals), orbital),
    ),
    diagonal,
    particleHole: diagonal ? particleHolePoint(problem, impurity) : undefined,
  };
}

/**
 * The average over equivalent orbitals, and over spin in a paramagnet.
 *
 * @param isError whether the entries are errors, which have no sign to reverse
 */
function average<M extends Mesh>(gf: Gf<M>, symmetry: ProblemSymmetry, isError = false): Gf<M> {
  const patterns = patternsOf(symmetry);
  const buffers = gf.blocks.map(({ size }) => new Float64Array(2 * size * size));
  const projected = (values: Gf<M>): Gf<M> =>
    mapValues(values, ({ data, rows }, _, block) =>
      data.set(project(data, rows, patterns, buffers[block])),
    );
  if (!symmetry.isParamagnetic) return projected(gf);
  if (symmetry.spinOrbit) {
    return isError ? gf : mapValues(gf, ({ data }) => data.set(kramersPart(data)));
  }
  const spins = gf.blocks.map((block) => ({ mesh: gf.mesh, blocks: [block] }));
  const shares = spins.map(() => 1 / spins.length);
  const [{ data }] = projected(combine(shares, spins)).blocks;
  return { mesh: gf.mesh, blocks: gf.blocks.map((block) => ({ ...block, data: data.slice() })) };
}

/** Imposes f↓(−z*) − level = −(f↑(z) − level)* on a diagonal function. */
function reflect<M extends FrequencyMesh>(gf: Gf<M>, level: number): Gf<M> {
  const mesh: FrequencyMesh = gf.mesh;
  const isReal = mesh.kind === "real-frequency";
  if (isReal && mesh.min !== -mesh.max) return gf;
  return mapValues(gf, ({ data, rows }, point, block) => {
    const mirrored = valueAt(gf.blocks[1 - block], isReal ? mesh.size - 1 - point : point).data;
    for (let at = 0; at < data.length; at += 2 * (rows + 1)) {
      data[at] = level + (data[at] - mirrored[at]) / 2;
      data[at + 1] = (data[at + 1] + mirrored[at + 1]) / 2;
    }
  });
}

/** @param level what Re f(iω) is at particle-hole symmetry; without it, that is not imposed */
function symmetrize(gf: FrequencyGf, symmetry: ProblemSymmetry, level?: number): FrequencyGf {
  return onAxes([gf], (values) => {
    const averaged = average(values, symmetry);
    return level === undefined ? averaged : reflect(averaged, level);
  });
}

/** Σ of all sites, each with its symmetry. */
export function symmetrizeSelfEnergy(
  selfEnergy: FrequencyGf,
  impurities: readonly Impurity[],
): FrequencyGf {
  const sites = impurities.map(({ site }) => site);
  const parts = splitBySite(selfEnergy, sites);
  return joinSites(
    impurities.map(({ symmetry }, at) =>
      symmetrize(parts[at], symmetry, symmetry.particleHole?.level),
    ),
  );
}

/** The same on any one mesh, without particle-hole symmetry. */
export function withEqualOrbitals<M extends Mesh>(
  gf: Gf<M>,
  impurities: readonly Impurity[],
): Gf<M> {
  const sites = impurities.map(({ site }) => site);
  const parts = impurities.map(({ symmetry }, at) =>
    average(blocksOfSite(gf, sites, at), symmetry),
  );
  return { mesh: gf.mesh, blocks: parts.flatMap(({ blocks }) => blocks) };
}

function averageObservables(
  observables: Observables,
  { representatives, isParamagnetic }: ProblemSymmetry,
): Observables {
  const orbitals = observables.doubleOccupancies.length;
  const classOf = (mode: number): number =>
    representatives[mode % orbitals] + (mode >= orbitals && !isParamagnetic ? orbitals : 0);
  const averaged = (values: readonly number[]): number[] =>
    values.map((_, own) => {
      const equivalent = values.filter((_, other) => classOf(other) === classOf(own));
      return equivalent.reduce((sum, value) => sum + value) / equivalent.length;
    });
  return {
    ...observables,
    occupations: averaged(observables.occupations),
    doubleOccupancies: averaged(observables.doubleOccupancies),
  };
}

/** Errors are averaged too, not reduced: the solver may have copied one orbital to the others. */
export function symmetrizeSolution(
  solution: ImpuritySolution,
  symmetry: ProblemSymmetry,
): ImpuritySolution {
  const { particleHole } = symmetry;
  const { greenTime, errors } = solution;
  return {
    ...solution,
    green: symmetrize(solution.green, symmetry, particleHole && 0),
    selfEnergy: symmetrize(solution.selfEnergy, symmetry, particleHole?.level),
    ...(greenTime && { greenTime: average(greenTime, symmetry) }),
    observables: averageObservables(solution.observables, symmetry),
    errors: {
      green: onAxes([errors.green], (gf) => average(gf, symmetry, true)),
      selfEnergy: onAxes([errors.selfEnergy], (gf) => average(gf, symmetry, true)),
      observables: averageObservables(errors.observables, symmetry),
    },
  };
}

/** Occupations that differ by more than this between equivalent modes are not noise. */
const BROKEN_SYMMETRY = 0.05;

export function brokenSymmetryWarnings(raw: Observables, averaged: Observables): string[] {
  const spread = Math.max(
    ...raw.occupations.map((value, mode) => Math.abs(value - averaged.occupations[mode])),
  );
  if (spread <= BROKEN_SYMMETRY) return [];
  return [
    `The occupations of equivalent spin-orbitals differ from their mean by ${spread.toFixed(2)} ` +
      "and were averaged. The solver may be stuck in one member of a multiplet: raise its accuracy.",
  ];
}

/** One inequivalent site, with all that the loop knows of it. */
export interface Impurity extends InteractingSite {
  readonly symmetry: ProblemSymmetry;
  doubleCounting(electrons: number): number;
}
