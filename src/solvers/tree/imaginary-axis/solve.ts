import { LOWEST_FITTED } from "../../../bath/logarithmic-fit.js";
import { inQuadrature, subtract } from "../../../gf/arithmetic.js";
import { densityMatrix } from "../../../gf/density.js";
import { resampleImaginary } from "../../../gf/evaluate.js";
import type { Gf } from "../../../gf/gf.js";
import type { ImaginaryAxisMesh } from "../../../gf/mesh.js";
import { range } from "../../../linalg/arrays.js";
import { diagonalOf } from "../../../linalg/dense/matrix.js";
import { hasDiscreteBath, hybridizationOf } from "../../../models/anderson-model.js";
import { blockShapes, type ImpurityProblem } from "../../../models/impurity-problem.js";
import type { Branching } from "../../../mps/topologies.js";
import { relativeGreenError, relativeWeightError } from "../../accuracy.js";
import { dysonGreen, propagatedError } from "../../impurity-dyson.js";
import { limitingWeights } from "../../quasiparticle.js";
import { type ErrorBudget, type Refined, refineToTarget } from "../../refinement.js";
import type { Observables, Phase, SolveContext } from "../../solver.js";
import { meanField } from "../mean-field.js";
import { restrictToModes } from "../mode-matrices.js";
import { findGroundMultiplet, retruncated, type SearchOptions } from "../multiplet.js";
import { isOpenOrbital } from "../open-orbital.js";
import {
  afterChange,
  oneBodyFigures,
  type SectorMemory,
  searchShortcuts,
} from "../sector-memory.js";
import { effectiveLevels, type Filling, guideOf, quasiparticleFilling } from "../sectors.js";
import type { TreeSettings } from "../settings.js";
import { type StarModel, starModel } from "../star-model.js";
import type { TreeShape } from "../star-network.js";
import { readGroundStates, type SavedGroundStates, saveGroundStates } from "../warm-start.js";
import { type FittedSet, logarithmicBathJob, scatteringChannels } from "./bath-job.js";
import { bondLimit } from "./bond-limit.js";
import { type CoarseChange, changeBetween, stillHolds, withChange } from "./coarse-change.js";
import { type Evidence, hiddenStructure, observableErrors, selfEnergyErrors } from "./errors.js";
import {
  type CoarseSolution,
  friedelFilling,
  type LevelPlan,
  type LevelSolution,
  lowerFilling,
  solveLevels,
} from "./levels.js";
import { type Resolution, type ResolutionRules, UNRESOLVED } from "./resolution.js";
import { bestBranching } from "./tree-trial.js";

type OnAxis = Gf<ImaginaryAxisMesh>;

/** What the next solve of a similar problem starts from. */
export interface ImaginaryWarmStart {
  readonly resolution: Resolution;
  readonly coarseness: number;
  readonly sets: readonly FittedSet[];
  readonly ground?: SavedGroundStates;
  readonly change?: CoarseChange;
  /** The tree that has won a trial. */
  readonly branching?: Branching;
  /** What is known of the sectors of a continuous bath, and the `oneBodyFigures` that it holds for. */
  readonly sectors?: { readonly memory: SectorMemory; readonly figures: Float64Array };
}

/** The levels on their tree, their Δ, and where to look for the ground state. */
interface Discretization {
  readonly plan: LevelPlan;
  readonly sets: readonly FittedSet[];
  readonly fitted: OnAxis;
  readonly guess: Filling;
}

export interface ImaginaryAttempt extends Evidence, ImaginaryWarmStart, Discretization {
  readonly phases: readonly Phase[];
  readonly selfEnergyError: OnAxis;
  readonly observableErrors: Observables;
  readonly budget: ErrorBudget;
}

export interface ImaginaryRequest {
  readonly problem: ImpurityProblem;
  readonly mesh: ImaginaryAxisMesh;
  readonly settings: TreeSettings;
  readonly rules: ResolutionRules;
  /** For explicit levels, whose ground state serves the real axis too. */
  readonly shape: TreeShape;
  readonly warmStart?: ImaginaryWarmStart;
  readonly deadline: number;
  onGroundState(warmStart: ImaginaryWarmStart): void | Promise<void>;
}

/** A phase shift that was assumed is revised if it turns out wrong by more than this many π. */
const PHASE_TOLERANCE = 0.1;
const MAX_REVISIONS = 3;

function phasesOf(
  isContinuum: boolean,
  metallicModes: readonly number[],
  { multiplet, modeOccupations: occupations }: LevelSolution,
  coarseness: number,
): Phase[] {
  const orbitals = occupations.length / 2;
  return range(orbitals).map((orbital) => {
    if (!isContinuum) return "discrete";
    if ([orbital, orbitals + orbital].some((mode) => metallicModes.includes(mode)))
      return coarseness > UNRESOLVED ? "unresolved" : "fermi-liquid";
    const hasMoment = multiplet.degeneracy > 1 && isOpenOrbital(occupations, orbital);
    return hasMoment ? "mott-insulator" : "insulator";
  });
}

/** One solve after another of the same problem, each from what the last one found. */
class ImaginarySolver {
  private readonly hybridization: OnAxis;
  private selfEnergy: OnAxis;
  private saved: ImaginaryWarmStart | undefined;
  private branching: Branching | undefined;

  constructor(
    private readonly request: ImaginaryRequest,
    private readonly context: SolveContext,
  ) {
    const { problem, mesh } = request;
    const guess = context.selfEnergyGuess?.imaginary;
    this.hybridization = hybridizationOf(problem, mesh);
    this.selfEnergy = guess ? resampleImaginary(guess, mesh) : meanField(problem, mesh);
    this.saved = request.warmStart;
    this.branching = request.warmStart?.branching;
  }

  private greenOf(selfEnergy: OnAxis): OnAxis {
    return dysonGreen(this.request.problem.oneBody, this.hybridization, selfEnergy);
  }

  private async discretize(resolution: Resolution): Promise<Discretization> {
    const { problem, mesh, settings, shape, rules } = this.request;
    const { executor, signal, scales, onProgress } = this.context;
    const { spacing } = resolution;
    const common = {
      mesh,
      spacing,
      shapes: blockShapes(problem),
      shiftRatio: rules.shiftRatio(resolution),
    };
    if (hasDiscreteBath(problem)) {
      const model = starModel(problem, shape, scales.halfBandwidth);
      const guess = quasiparticleFilling(
        model,
        effectiveLevels(problem, this.selfEnergy, 0.01 * scales.halfBandwidth),
      );
      return {
        plan: { ...common, model, metallicModes: [] },
        sets: [],
        guess,
        fitted: this.hybridization,
      };
    }
    onProgress?.({ phase: "bath" });
    const green = this.greenOf(this.selfEnergy);
    const comb = {
      ...resolution,
      reach: 1.5 * scales.spectralRadius,
      maxLevels: settings.bathSites,
    };
    const earlier = this.saved?.resolution;
    const previous =
      earlier?.spacing === spacing && earlier.tolerance === resolution.tolerance
        ? (this.saved?.sets ?? [])
        : [];
    const { problem: discrete, sets } = await executor.run(
      logarithmicBathJob,
      { problem, green, comb, previous },
      { signal },
    );
    const tree = problem.orbitals === 1 ? "ladder" : settings.tree;
    const modelOn = (branching?: Branching): StarModel =>
      starModel(
        discrete,
        { tree, symmetry: settings.symmetry, modesPerSite: 3, isByScale: true, branching },
        scales.halfBandwidth,
      );
    const metallicModes = sets.flatMap(({ modes, levels }) =>
      levels.some(({ isCentral }) => isCentral) ? modes : [],
    );
    let model = modelOn(this.branching);
    const guess = friedelFilling(model, sets, densityMatrix(green).flatMap(diagonalOf));
    if (tree === "branched" && metallicModes.length > 0 && !this.branching) {
      const effectiveLevels = guideOf(problem, model, this.selfEnergy, spacing);
      const shared = { filling: guess, lowestScale: spacing, effectiveLevels };
      const trial = { orbitals: problem.orbitals, green, hybridization: this.hybridization };
      this.branching = await bestBranching(
        { ...trial, on: (branching) => ({ ...shared, model: modelOn(branching) }) },
        this.context,
      );
      model = modelOn(this.branching);
    }
    return {
      plan: { ...common, model, metallicModes },
      sets,
      guess,
      fitted: hybridizationOf(discrete, mesh),
    };
  }

  /** @param known the solution of the same levels at the next coarser truncation, or what that changes */
  private async solveTwice(
    plan: LevelPlan,
    sets: readonly FittedSet[],
    guess: Filling,
    resolution: Resolution,
    known?: LevelSolution | CoarseChange,
  ): Promise<{ fine: LevelSolution; coarse: CoarseSolution }> {
    const { request, context } = this;
    const { model, metallicModes } = plan;
    const [fine, coarse] = [0, 1].map((steps) => request.rules.truncation(resolution, steps));
    const { problem, settings } = request;
    const figures = oneBodyFigures(problem, model.energyScale);
    const sectors = this.saved?.sectors;
    const search: SearchOptions = {
      ...context,
      ...searchShortcuts(problem, model.energyScale, settings.susceptibilities),
      memory: sectors && afterChange(sectors.memory, sectors.figures, figures),
      ...readGroundStates(model, this.saved?.ground),
      truncation: fine,
      ...(metallicModes.length > 0 && {
        lowestScale: plan.spacing,
        effectiveLevels: guideOf(problem, model, this.selfEnergy, plan.spacing),
      }),
      guess,
      searchedModes: range(model.arms.length).filter((mode) => !metallicModes.includes(mode)),
    };
    const multiplet = await findGroundMultiplet(model, search);
    this.saved = {
      coarseness: 0,
      ...this.saved,
      resolution,
      sets,
      branching: this.branching,
      ground: saveGroundStates(model, multiplet),
      sectors: hasDiscreteBath(problem) ? undefined : { memory: multiplet.memory, figures },
    };
    await request.onGroundState(this.saved);
    const solveCoarsely = async (): Promise<LevelSolution> => {
      const states = await retruncated(model, multiplet, { ...search, truncation: coarse });
      return solveLevels(plan, states, coarse, { ...context, onProgress: undefined });
    };
    const [first, second] = await Promise.all([
      known ?? solveCoarsely(),
      solveLevels(plan, multiplet, fine, context),
    ]);
    return { coarse: "resolution" in first ? withChange(second, first) : first, fine: second };
  }

  /** That of an earlier cycle, if it still holds. */
  private changeAt(resolution: Resolution): CoarseChange | undefined {
    const { warmStart: { change } = {}, rules } = this.request;
    const green = this.greenOf(this.selfEnergy);
    return change && stillHolds(change, resolution, green, rules.sufficient) ? change : undefined;
  }

  /** Whether the phase shifts that placed the levels agree with those that came out. */
  private holdsPhases(sets: readonly FittedSet[], green: OnAxis, spacing: number): boolean {
    return sets.every(({ modes, levels, charges }) => {
      const [own, delta] = [green, this.hybridization].map((gf) => restrictToModes(gf, modes));
      const found = scatteringChannels(own, delta, spacing);
      return levels.every(
        ({ isCentral, channel }) =>
          !isCentral || Math.abs(found[channel].charge - charges[channel]) < PHASE_TOLERANCE,
      );
    });
  }

  async attempt(resolution: Resolution, previous?: ImaginaryAttempt): Promise<ImaginaryAttempt> {
    const { problem, rules } = this.request;
    const isContinuum = !hasDiscreteBath(problem);
    const hasSameLevels =
      previous?.resolution.spacing === resolution.spacing &&
      previous.resolution.tolerance === resolution.tolerance;
    const isOneStepFiner =
      hasSameLevels && resolution.bondLevel === previous.resolution.bondLevel + 1;
    let levels: Discretization = isOneStepFiner ? previous : await this.discretize(resolution);
    for (let revision = 0; ; revision++) {
      const { plan, sets, guess, fitted } = levels;
      const isMetal = plan.metallicModes.length === plan.model.arms.length;
      const carried = isMetal && revision === 0 ? this.changeAt(resolution) : undefined;
      const known = isOneStepFiner && revision === 0 ? previous.fine : carried;
      const { fine, coarse } = await this.solveTwice(plan, sets, guess, resolution, known);
      const isFullMetal =
        problem.orbitals > 1 &&
        plan.metallicModes.length > 0 &&
        fine.correction <= UNRESOLVED &&
        rules.isFull(resolution, fine);
      const limit = bondLimit(fine, coarse, { isFullMetal, followsRise: resolution.followsRise });
      const green = this.greenOf(limit.selfEnergy);
      const missed = subtract(fitted, this.hybridization);
      const structure = isContinuum
        ? hiddenStructure(green, missed, plan.metallicModes, LOWEST_FITTED * plan.spacing)
        : 0;
      // A unique ground state that breaks a symmetry holds a moment that the levels have not screened.
      const unscreened = isContinuum && fine.multiplet.degeneracy === 1 ? fine.polarization : 0;
      const coarseness = Math.max(fine.correction, structure / 3, unscreened);
      this.selfEnergy = limit.selfEnergy;

      const mayRevise = revision < MAX_REVISIONS && coarseness <= UNRESOLVED;
      const lower = lowerFilling(fine, plan);
      if (mayRevise && !this.holdsPhases(sets, green, plan.spacing))
        levels = await this.discretize(resolution);
      else if (mayRevise && lower) levels = { ...levels, guess: lower };
      else {
        const misfit = Math.max(rules.spanError(resolution), ...sets.map((set) => set.misfit));
        const evidence = {
          fine,
          coarse,
          limit,
          green,
          hybridization: this.hybridization,
          misfit,
          metallicModes: plan.metallicModes,
          spacing: plan.spacing,
          coarseness,
          isContinuum,
          energyScale: plan.model.energyScale,
          frame: plan.model.frame,
        };
        const change =
          carried ?? (isMetal ? changeBetween(fine, coarse, { green, resolution }) : undefined);
        return { ...this.judged(evidence, { plan, sets, guess, fitted }), change };
      }
    }
  }

  private judged(evidence: Evidence, levels: Discretization): ImaginaryAttempt {
    const { plan } = levels;
    const { fine, limit, green, coarseness, isContinuum } = evidence;
    const { rules } = this.request;
    const phases = phasesOf(isContinuum, plan.metallicModes, fine, coarseness);
    const errors = selfEnergyErrors(evidence);
    const sizeOf = (error: OnAxis): number => {
      const ofWeights = relativeWeightError(limitingWeights(limit.selfEnergy, error, phases));
      const ofGreen = relativeGreenError(green, propagatedError(green, error));
      return Math.hypot(Math.max(ofWeights, ofGreen), rules.amplification * ofGreen);
    };
    // Until the lowest scale is resolved, the other errors say little.
    const budget =
      coarseness > UNRESOLVED
        ? { spacing: Math.max(sizeOf(errors.spacing), 1) }
        : { spacing: sizeOf(errors.spacing), bath: sizeOf(errors.bath), bond: sizeOf(errors.bond) };
    return {
      ...evidence,
      ...(this.saved as ImaginaryWarmStart),
      ...levels,
      coarseness,
      phases,
      selfEnergyError: inQuadrature(Object.values(errors)),
      observableErrors: observableErrors(evidence),
      budget,
    };
  }
}

/** Σ(iω) at every ω, with the bath and the bonds refined until its errors meet the target. */
export function solveImaginaryAxis(
  request: ImaginaryRequest,
  context: SolveContext,
): Promise<Refined<Resolution, ImaginaryAttempt>> {
  const { rules, deadline } = request;
  const solver = new ImaginarySolver(request, context);
  return refineToTarget(rules.first, {
    quantity: rules.amplification > 0 ? "Z and G(iω), as the loop amplifies it," : "Z and G(iω)",
    target: Math.max(rules.target, rules.sufficient),
    aim: Math.max(rules.aim, rules.sufficient),
    deadline,
    attempt: (resolution, previous?: ImaginaryAttempt) => solver.attempt(resolution, previous),
    refine: (resolution, source, attempt) => rules.refine(resolution, source, attempt),
  });
}
