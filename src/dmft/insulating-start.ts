// A metal takes dozens of costly cycles to die out where it does not exist. So a lattice whose atoms
// leave a wide gap starts from their Σ, the approximation of Hubbard (1963).

import { type Atom, solveAtom } from "../exact/atom.js";
import { evaluatePoles } from "../exact/poles.js";
import { totalDensity } from "../gf/density.js";
import { type FrequencyGf, type Gf, onMeshes, valueAt, zeroGf } from "../gf/gf.js";
import { type FrequencyMesh, frequency, type RealFrequencyMesh } from "../gf/mesh.js";
import { blocksOfSite, shapesOf, siteOfBlocks } from "../lattice/sites.js";
import { range, sumOf } from "../linalg/arrays.js";
import * as C from "../linalg/complex.js";
import { inverse } from "../linalg/dense/factorize.js";
import { entry, identity, type Matrix, square } from "../linalg/dense/matrix.js";
import { linearCombination, plus, submatrix, times } from "../linalg/dense/operations.js";
import { addToDiagonal } from "../linalg/dense/small-matrix.js";
import { mean } from "../linalg/statistics.js";
import { localHamiltonian } from "../models/anderson-model.js";
import { InputError } from "../runtime/errors.js";
import { freeChemicalPotential, isWhole } from "./chemical-potential.js";
import { hasUncorrelatedBands } from "./interacting-sites.js";
import { solutionsOf } from "./joint-solution.js";
import type { LoopSetup } from "./loop-setup.js";
import type { DmftCycle, DmftProblem } from "./loop-types.js";
import { withEqualOrbitals } from "./symmetrize.js";

export interface InsulatingStart {
  readonly selfEnergy: FrequencyGf;
  /** In the middle of the gap. */
  readonly mu: number;
  /** Whether the gap is narrow enough for a metal to be self-consistent too. */
  readonly mayCoexist: boolean;
}

/**
 * The gap of the atomic Σ, in widths of a Hubbard band. One band has these at U_c1, where its insulator
 * begins, and at U_c2, where its metal ends. With orbital degeneracy the metal can last up to the third.
 */
const GAP = { possible: 0.75, insulating: 1.05, sure: 1.75 };
/** A metal with a smaller Z that the solver cannot resolve gives way to the insulator. */
const COLLAPSED_WEIGHT = 0.03;
/** Atomic levels within this many half bandwidths of the lowest are mixed by the hopping. */
const MULTIPLET_WINDOW = 0.5;
const MAX_ORBITALS = 5;
/** The gap is looked for at this many energies, where A(ω) D is below this. */
const SEARCH = { points: 81, spectrum: 1e-3 };

/** An interacting site on its own, with its levels less the double counting. */
type Ion = (Atom & { readonly levels: Matrix }) | undefined;

function ionsOf({ impurities }: LoopSetup, charges: readonly number[], width: number): Ion[] {
  return impurities.map(({ site, interaction, doubleCounting }, index) => {
    if (interaction.terms.length === 0) return undefined;
    const modes = 2 * site.orbitals;
    const oneBody = linearCombination(
      1,
      site.levels,
      -doubleCounting(charges[index]),
      identity(modes),
    );
    const hamiltonian = localHamiltonian({ oneBody, interaction });
    const atom = solveAtom(hamiltonian, modes, charges[index], MULTIPLET_WINDOW * width);
    return { ...atom, levels: site.levels };
  });
}

/** z + μ − ε − G⁻¹ of each ion: its Σ less the double counting. */
function ionicSelfEnergy<M extends FrequencyMesh>(
  { problem: { lattice }, impurities }: LoopSetup,
  ions: readonly Ion[],
  mesh: M,
  mu: number,
): Gf<M> {
  const owners = siteOfBlocks(lattice.sites);
  const greens = ions.map(
    (ion) =>
      ion &&
      evaluatePoles({ ...ion.poles, energies: ion.poles.energies.map((each) => each - mu) }, mesh),
  );
  const gf = zeroGf(mesh, shapesOf(lattice.sites));
  for (const [index, block] of gf.blocks.entries()) {
    const [ion, green] = [ions[owners[index]], greens[owners[index]]];
    if (!ion || !green) continue;
    const modes = range(block.size, block.size * (index - owners.indexOf(owners[index])));
    const length = 2 * green.columns;
    for (const point of range(mesh.size)) {
      const whole = square(green.data.subarray(point * length, (point + 1) * length));
      const value = times(
        -1,
        plus(inverse(submatrix(whole, modes, modes)), submatrix(ion.levels, modes, modes)),
      );
      const { re, im } = frequency(mesh, point);
      addToDiagonal(value.data, block.size, re + mu, im);
      valueAt(block, point).data.set(value.data);
    }
  }
  // Rounding would tell equal orbitals apart, which costs the lattice a k-sum.
  return withEqualOrbitals(gf, impurities);
}

function diagonalAt({ blocks }: Gf<FrequencyMesh>, point: number): C.Complex[] {
  return blocks.flatMap((block) =>
    range(block.size).map((mode) => entry(valueAt(block, point), mode, mode)),
  );
}

/** The widest gap of the lattice between the ions' own levels that has the right electrons below it. */
function gapOf(
  setup: LoopSetup,
  ions: readonly Ion[],
  width: number,
): { mu: number; size: number } | undefined {
  const { lattice, filling = 0 } = setup.problem;
  const present = ions.filter((ion) => ion !== undefined);
  const min = Math.max(...present.map(({ removal }) => removal));
  const max = Math.min(...present.map(({ addition }) => addition));
  if (!(max > min)) return undefined;
  const step = (max - min) / (SEARCH.points - 1);
  const mesh: RealFrequencyMesh = {
    kind: "real-frequency",
    min,
    max,
    size: SEARCH.points,
    broadening: 1e-3 * SEARCH.spectrum * width,
  };
  const { green } = lattice.localFunctions(ionicSelfEnergy(setup, ions, mesh, 0), 0);
  const ionCount = sumOf(
    lattice.sites.map(({ multiplicity }, site) => (ions[site] ? multiplicity : 0)),
  );
  const gaps: number[][] = [[]];
  for (const point of range(mesh.size)) {
    const isEmpty = diagonalAt(green, point).every(
      ({ im }) => Math.abs(im) * width < SEARCH.spectrum,
    );
    if (isEmpty) gaps[gaps.length - 1].push(min + point * step);
    else gaps.push([]);
  }
  return gaps
    .filter(({ length }) => length > 1)
    .map((energies) => ({ mu: mean(energies), size: energies.length * step }))
    .sort((a, b) => b.size - a.size)
    .find(({ mu }) => {
      const selfEnergy = ionicSelfEnergy(setup, ions, setup.meshes.imaginary, mu);
      // The atoms' Σ does not conserve the count below a gap, so each ion gets the nearest whole one.
      return Math.abs(lattice.filling(selfEnergy, mu) - filling) < ionCount / 2;
    });
}

/** The half width of the free bands at the Fermi level, from |G(0)| = 2/D, and each site's electrons. */
function freeBands({ problem, meshes, impurities }: LoopSetup): {
  width: number;
  charges: number[];
} {
  const { lattice, filling = 0 } = problem;
  const free = zeroGf(meshes.imaginary, shapesOf(lattice.sites));
  const { green } = lattice.localFunctions(free, freeChemicalPotential(lattice, filling));
  const bySite = impurities.map((_, site) => blocksOfSite(green, lattice.sites, site));
  const values = bySite
    .filter((_, site) => impurities[site].interaction.terms.length > 0)
    .flatMap((own) => diagonalAt(own, 0));
  const width =
    (2 * sumOf(values.map(({ im }) => im))) / sumOf(values.map((value) => value.im * C.abs(value)));
  return { width, charges: bySite.map((own) => totalDensity(own)) };
}

/** Ions that open a gap at `mu`, and its size in widths of a Hubbard band. */
interface Insulator {
  readonly ions: readonly Ion[];
  readonly mu: number;
  readonly gap: number;
}

/** Ligands give a shell up to two electrons beyond its valence. */
function searchInsulator(setup: LoopSetup): Insulator | undefined {
  const { width, charges } = freeBands(setup);
  for (const lent of [0, 1, 2]) {
    const whole = charges.map((charge) => Math.round(charge) - lent);
    const isOpen = setup.impurities.every(
      ({ site, interaction }, index) =>
        interaction.terms.length === 0 || (whole[index] > 0 && whole[index] < 2 * site.orbitals),
    );
    const ions = isOpen ? ionsOf(setup, whole, width) : undefined;
    const found = ions && gapOf(setup, ions, width);
    if (!found) continue;
    const widening = Math.max(1, ...ions.map((ion) => ion?.widening ?? 0));
    // Beside ligand bands, only one edge of the gap need be that of a Hubbard band.
    const edges = hasUncorrelatedBands(setup.problem.lattice) || ions.includes(undefined) ? 1 : 2;
    const gap = found.size / (edges * width * widening);
    return { ions, mu: found.mu, gap };
  }
  return undefined;
}

const insulators = new WeakMap<DmftProblem, Insulator | undefined>();

/** The search is made once for each problem. */
function findInsulator(setup: LoopSetup, leastGap = 0): InsulatingStart | undefined {
  if (!insulators.has(setup.problem)) insulators.set(setup.problem, searchInsulator(setup));
  const found = insulators.get(setup.problem);
  if (!found || found.gap <= leastGap) return undefined;
  const { ions, mu, gap } = found;
  const selfEnergy = onMeshes(setup.meshes, (mesh) => ionicSelfEnergy(setup, ions, mesh, mu));
  return { selfEnergy, mu, mayCoexist: gap < GAP.sure };
}

function hasAtoms({ problem, impurities }: LoopSetup): boolean {
  const interacting = impurities.filter(({ interaction }) => interaction.terms.length > 0);
  return (
    isWhole(problem.filling ?? 0.5) &&
    interacting.length > 0 &&
    interacting.every(({ site }) => site.orbitals <= MAX_ORBITALS)
  );
}

/** Unless the user asks, only the tree solvers start so, with several orbitals and no magnetic order. */
function automaticInsulator(setup: LoopSetup, leastGap: number): InsulatingStart | undefined {
  const { problem, impurities, solver, firstGuess } = setup;
  const isWorthTrying =
    firstGuess === "auto" &&
    solver.errorTargets &&
    problem.lattice.capacity > 2 &&
    impurities.every(({ site }) => site.spins !== "ordered");
  return isWorthTrying && hasAtoms(setup) ? findInsulator(setup, leastGap) : undefined;
}

export function insulatingStart(setup: LoopSetup): InsulatingStart | undefined {
  if (setup.firstGuess !== "insulator") return automaticInsulator(setup, GAP.insulating);
  const found = hasAtoms(setup) ? findInsulator(setup) : undefined;
  if (found) return found;
  const cause = hasAtoms(setup)
    ? "the atoms' Σ opens no gap at this filling"
    : `that needs a whole filling, and an interaction on at most ${MAX_ORBITALS} orbitals of a site`;
  throw new InputError("dmft.first_guess", `is "insulator", but ${cause}`, "Remove the key");
}

/** A new start, once in a run, if a cycle has left too little of the metal to go on with. */
export function insulatorAfter(setup: LoopSetup, cycle: DmftCycle): InsulatingStart | undefined {
  const hasCollapsed =
    !cycle.isInGap &&
    !cycle.mayCoexist &&
    cycle.z.values.some((weight) => weight < COLLAPSED_WEIGHT) &&
    solutionsOf(cycle).some(({ converged }) => !converged);
  const found = hasCollapsed ? automaticInsulator(setup, GAP.possible) : undefined;
  return found && { ...found, mayCoexist: true };
}
