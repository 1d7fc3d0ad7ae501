import { onAxes } from "../gf/arithmetic.js";
import { totalDensity } from "../gf/density.js";
import { axesOf, type FrequencyGf } from "../gf/gf.js";
import type { Lattice } from "../lattice/lattice.js";
import { shiftSites, splitBySite } from "../lattice/sites.js";
import { sumsOf } from "../lattice/sums/lattice-sums.js";
import { type Summing, summedHere, summedOn, together } from "../lattice/sums/summing.js";
import { largestModulus } from "../linalg/arrays.js";
import { identity } from "../linalg/dense/matrix.js";
import { linearCombination } from "../linalg/dense/operations.js";
import type { EnergyScales } from "../models/energy-scales.js";
import type { ImpurityProblem } from "../models/impurity-problem.js";
import type { Hooks } from "../runtime/executor.js";
import { Random } from "../runtime/random.js";
import { sideBySide } from "../runtime/side-by-side.js";
import { hybridizationWarnings, solutionWarnings } from "../solvers/causality-check.js";
import { weightsOfSolution } from "../solvers/solve-impurity.js";
import type { ImpuritySolution, SolveContext } from "../solvers/solver.js";
import { isOnPlateau, isWhole, searchChemicalPotential } from "./chemical-potential.js";
import { solveFreeSite } from "./free-site.js";
import type { InsulatingStart } from "./insulating-start.js";
import { interactingSites } from "./interacting-sites.js";
import { jointSolution, solutionFields, solutionsOf } from "./joint-solution.js";
import type { LoopSetup } from "./loop-setup.js";
import type { DmftCycle, DmftProblem, QuasiparticleWeights } from "./loop-types.js";
import { centreOfMottGap } from "./mott-gap.js";
import type { Stage } from "./stages.js";
import { brokenSymmetryWarnings, symmetrizeSolution } from "./symmetrize.js";

/** A cycle before it has been judged. */
export type SolvedCycle = Omit<DmftCycle, "difference" | "threshold" | "converged" | "seconds">;

export interface CyclePlan {
  readonly selfEnergy: FrequencyGf;
  readonly stage: Stage;
  /** The error that the loop is known to add for each unit of the solver's error in G. */
  readonly amplification?: number;
  readonly previous?: DmftCycle;
  /** Of a cycle that starts from the atoms' Σ. */
  readonly gap?: Omit<InsulatingStart, "selfEnergy">;
}

/** The share of an error target that is left to the solver, with what the loop makes of its error. */
const SOLVER_SHARE = 0.85;

/** The solver need be no more accurate than the last cycle was self-consistent, up to this error. */
const LARGEST_SUFFICIENT = 0.3;

/** By how much the double counting of a cycle missed that of its impurities' charge. */
function doubleCountingDrift(setup: LoopSetup, cycle: DmftCycle): number {
  const own = doubleCountingFor(setup, jointSolution(solutionsOf(cycle)).green) ?? [];
  return largestModulus(own.map((value, site) => value - (cycle.doubleCounting?.[site] ?? 0)));
}

/** μ always comes from the imaginary axis, where no broadening can bias the filling. */
function* chemicalPotential(
  setup: LoopSetup,
  { selfEnergy: { imaginary }, previous, gap }: CyclePlan,
): Summing<Pick<DmftCycle, "mu" | "isInGap" | "isCentring" | "hasLeftGap">> {
  const { problem, impurities, probes } = setup;
  const { lattice, filling, mu = 0 } = problem;
  if (filling === undefined) return { mu };
  const { particleHole } = impurities[0].symmetry;
  if (particleHole) return { mu: particleHole.mu };
  if (gap) return { mu: gap.mu, isInGap: true };
  if (previous && isWhole(filling)) {
    const where = { mu: previous.mu, filling, lowest: probes[0], explores: !previous.hasLeftGap };
    const drift = doubleCountingDrift(setup, previous);
    const centre = yield* centreOfMottGap(lattice, imaginary, { ...where, drift });
    if (centre !== undefined && !(yield* isOnPlateau(lattice, imaginary, filling, previous.mu))) {
      const isCentring = centre !== previous.mu;
      return { mu: centre, isInGap: true, isCentring, hasLeftGap: previous.hasLeftGap };
    }
  }
  return {
    mu: yield* searchChemicalPotential(lattice, imaginary, filling, previous?.mu),
    ...((previous?.isInGap || previous?.hasLeftGap) && { hasLeftGap: true }),
  };
}

/**
 * The impurity problem of a site.
 *
 * @param level μ plus the site's double counting
 * @param hybridization of that site alone
 */
export function impurityAt(
  problem: DmftProblem,
  level: number,
  hybridization: FrequencyGf,
  index = 0,
): ImpurityProblem {
  const { site, bare } = interactingSites(problem)[index];
  const { orbitals, spinOrbit, levels } = site;
  const oneBody = linearCombination(1, levels, -level, identity(2 * orbitals));
  const bath = { kind: "hybridization", hybridization } as const;
  return { orbitals, spinOrbit, oneBody, ...bare, bath };
}

/** The impurity problem of each inequivalent site, with h = ε_loc − μ − double counting and the bath Δ. */
export function impuritiesOf(
  problem: DmftProblem,
  { mu, hybridization, doubleCounting }: Pick<DmftCycle, "mu" | "hybridization" | "doubleCounting">,
): ImpurityProblem[] {
  return splitBySite(hybridization, problem.lattice.sites).map((delta, site) =>
    impurityAt(problem, mu + (doubleCounting?.[site] ?? 0), delta, site),
  );
}

/** The potential of each site for the charge in `green`, unless the problem has none. */
function doubleCountingFor(setup: LoopSetup, green: FrequencyGf): number[] | undefined {
  if (setup.doubleCounting === "none") return undefined;
  return splitBySite(green, setup.problem.lattice.sites).map(({ imaginary }, site) =>
    setup.impurities[site].doubleCounting(totalDensity(imaginary)),
  );
}

/**
 * The Σ that solved impurities hand to the lattice. Their own charge sets the double counting, so
 * that a charge that is still wrong cancels between it and the Hartree part.
 */
export function onLattice(
  setup: LoopSetup,
  { green, selfEnergy }: Pick<ImpuritySolution, "green" | "selfEnergy">,
  doubleCounting: readonly number[] | undefined = doubleCountingFor(setup, green),
): { selfEnergy: FrequencyGf; doubleCounting?: readonly number[] } {
  if (!doubleCounting) return { selfEnergy };
  const shifts = doubleCounting.map((potential) => -potential);
  return {
    selfEnergy: shiftSites(selfEnergy, setup.problem.lattice.sites, shifts),
    doubleCounting,
  };
}

export function weightsOfSites(
  solutions: readonly ImpuritySolution[],
  scales: EnergyScales,
): QuasiparticleWeights {
  const weights = solutions.map((solution) => weightsOfSolution(solution, scales));
  return {
    values: weights.flatMap(({ values }) => values),
    errors: weights.flatMap(({ errors }) => errors),
  };
}

/** The warnings of all sites. If there are several, each names its own. */
export function labelled(bySite: readonly (readonly string[])[]): string[] {
  return bySite.flatMap((warnings, site) =>
    warnings.map((warning) => (bySite.length > 1 ? `Site ${site}: ${warning}` : warning)),
  );
}

function* sumOnAxes(
  lattice: Lattice,
  selfEnergy: FrequencyGf,
  mu: number,
): Summing<ReturnType<typeof latticeSum>> {
  const axes = axesOf(selfEnergy);
  const local = yield* together(axes.map((gf) => sumsOf(lattice).localFunctions(gf, mu)));
  const [localGreen, hybridization] = (["green", "hybridization"] as const).map((key) =>
    onAxes([selfEnergy], (gf) => local[axes.indexOf(gf)][key] as typeof gf),
  );
  return { localGreen, hybridization };
}

/** The k-sum on every axis of Σ: G = Σ_k [z + μ − H(k) − Σ]⁻¹/N_k, and the Δ that goes with it. Σ is less the double counting. */
export function latticeSum(
  lattice: Lattice,
  selfEnergy: FrequencyGf,
  mu: number,
): { localGreen: FrequencyGf; hybridization: FrequencyGf } {
  return summedHere(sumOnAxes(lattice, selfEnergy, mu));
}

async function solveSite(
  { solver, scales, impurities }: LoopSetup,
  site: number,
  problem: ImpurityProblem,
  context: SolveContext,
): Promise<{ solution: ImpuritySolution; warnings: string[] }> {
  const { bath } = problem;
  const ofBath = bath.kind === "levels" ? [] : hybridizationWarnings(bath.hybridization, scales);
  solver.check(problem);
  // The other solvers differ in what they measure, and are quick without an interaction.
  const isFree =
    solver.errorTargets && impurities.length > 1 && impurities[site].interaction.terms.length === 0;
  const raw =
    isFree && bath.kind === "hybridization"
      ? solveFreeSite(problem, bath.hybridization)
      : await solver.solve(problem, context);
  const solution = symmetrizeSolution(raw, impurities[site].symmetry);
  const warnings = [
    ...ofBath,
    ...raw.warnings,
    ...solutionWarnings(solution, scales),
    ...brokenSymmetryWarnings(raw.observables, solution.observables),
  ];
  return { solution, warnings };
}

/** From a Σ on the lattice to the solutions of its impurity problems. */
export async function solveCycle(
  setup: LoopSetup,
  plan: CyclePlan,
  { signal, onProgress }: Hooks,
): Promise<SolvedCycle> {
  const { problem, executor, scales, settings } = setup;
  const { selfEnergy, stage, amplification = 0, previous } = plan;
  const { accuracy, meshes } = stage;
  const isLast = stage === setup.stages.at(-1);
  const sufficient = isLast ? 0 : Math.min(LARGEST_SUFFICIENT, previous?.difference ?? 1);
  const target =
    stage.target === undefined
      ? undefined
      : { error: SOLVER_SHARE * stage.target, amplification, sufficient };
  const { sites } = problem.lattice;
  const index = (previous?.index ?? 0) + 1;
  onProgress?.({ phase: "lattice" });
  const summed = <Result>(computation: Summing<Result>): Promise<Result> =>
    summedOn(executor, computation, signal);
  const placed = await summed(chemicalPotential(setup, plan));
  const local = await summed(sumOnAxes(problem.lattice, selfEnergy, placed.mu));
  const filling = await summed(sumsOf(problem.lattice).filling(selfEnergy.imaginary, placed.mu));
  // A step of μ within a gap moves no charge, whatever the lattice makes of the last Σ.
  const doubleCounting = placed.isCentring
    ? previous?.doubleCounting
    : doubleCountingFor(setup, local.localGreen);
  const embedding = { ...placed, ...local, ...(doubleCounting && { doubleCounting }) };
  const whole = doubleCounting ? shiftSites(selfEnergy, sites, doubleCounting) : selfEnergy;
  const guesses = splitBySite(whole, sites);

  const random = new Random(settings.seed, index);
  const seeds = sites.map(() => random.integer(2 ** 31));
  const solved = await sideBySide(
    impuritiesOf(problem, embedding),
    executor,
    (impurity, site, share) => {
      const context = {
        ...{ signal, onProgress, executor: share, scales, meshes, accuracy, target, site },
        seed: seeds[site],
        warmStart: previous && !plan.gap ? solutionsOf(previous)[site].state : undefined,
        selfEnergyGuess: guesses[site],
      };
      return solveSite(setup, site, impurity, context);
    },
  );
  const solutions = solved.map(({ solution }) => solution);
  return {
    index,
    accuracy,
    ...embedding,
    ...((plan.gap ?? previous)?.mayCoexist && { mayCoexist: true }),
    filling,
    inputSelfEnergy: selfEnergy,
    ...solutionFields(solutions),
    z: weightsOfSites(solutions, scales),
    warnings: labelled(solved.map(({ warnings }) => warnings)),
  };
}
