import { resampleImaginary } from "../../gf/evaluate.js";
import type { ImaginaryAxisMesh } from "../../gf/mesh.js";
import { hasDiscreteBath } from "../../models/anderson-model.js";
import type { ExplicitProblem } from "../../models/bosons/oscillators.js";
import type { ImpurityProblem } from "../../models/impurity-problem.js";
import type { PlainData } from "../../runtime/executor.js";
import { wholeImaginaryAxis } from "../meshes.js";
import { totalOf } from "../refinement.js";
import type { ImpuritySolution, SolveContext } from "../solver.js";
import type { Dynamics } from "./dynamics.js";
import { ResolutionRules } from "./imaginary-axis/resolution.js";
import { type ImaginaryResult, imaginaryResult, isSolutionOf } from "./imaginary-axis/result.js";
import { type ImaginaryWarmStart, solveImaginaryAxis } from "./imaginary-axis/solve.js";
import { adaptProblem } from "./modes/adapt-problem.js";
import type { AdaptedModes } from "./modes/adapted-modes.js";
import { type EarlierSettings, firstSettings } from "./real-axis/first-settings.js";
import { type RealAxisRequest, solveRealAxis } from "./real-axis/solve.js";
import { measureSusceptibilities } from "./real-axis/susceptibilities.js";
import { resolveSettings, type TreeOptions, type TreeSettings } from "./settings.js";
import { assembleSolution } from "./solution.js";
import type { SavedGroundStates } from "./warm-start.js";

interface WarmStart {
  /** The options and the shape of the problem that it was made for. */
  readonly origin: string;
  readonly modes?: AdaptedModes;
  readonly imaginary?: ImaginaryWarmStart;
  readonly result?: ImaginaryResult;
  readonly real?: EarlierSettings & { readonly ground?: SavedGroundStates };
}

/** One solve, with all that is fixed before it starts. */
interface Job<Own> {
  readonly problem: ImpurityProblem;
  readonly options: TreeOptions;
  readonly dynamics: Dynamics<Own>;
  readonly settings: TreeSettings;
  readonly mesh: ImaginaryAxisMesh;
  readonly warmStart: WarmStart;
}

/** Raised when a warm start changes its shape. */
const STATE_VERSION = 4;

/** With a real axis to follow, the imaginary one may use this share of the time. */
const IMAGINARY_SHARE = 0.5;

/** The problem with its Δ on the imaginary axis of T = 0, if it came on Matsubara frequencies. */
export function onZeroTemperatureAxis(
  problem: ImpurityProblem,
  mesh: ImaginaryAxisMesh,
): ImpurityProblem {
  if (problem.bath.kind === "levels") return problem;
  const { hybridization: given } = problem.bath;
  const hybridization = { ...given, imaginary: resampleImaginary(given.imaginary, mesh) };
  return { ...problem, bath: { kind: "hybridization", hybridization } };
}

function asState(warmStart: WarmStart): PlainData {
  return warmStart as unknown as PlainData;
}

/** The solve on the imaginary axis, unless the warm start has its result. */
async function solveLowEnergies<Own>(
  { problem, options, dynamics, settings, mesh, warmStart }: Job<Own>,
  deadline: number,
  context: SolveContext,
): Promise<{
  state: WarmStart;
  result: ImaginaryResult;
  explicit?: RealAxisRequest<Own>["explicit"];
}> {
  const rules = new ResolutionRules(problem, options, settings, mesh, context, warmStart.imaginary);
  if (warmStart.result && isSolutionOf(warmStart.result, problem, rules.target)) {
    return { state: warmStart, result: warmStart.result };
  }
  const stateOf = ({
    resolution,
    coarseness,
    sets,
    ground,
    sectors,
    branching,
    change,
  }: ImaginaryWarmStart): WarmStart => ({
    ...warmStart,
    imaginary: { resolution, coarseness, sets, ground, sectors, branching, change },
    result: undefined,
  });
  const refined = await solveImaginaryAxis(
    {
      ...{ problem, mesh, settings, rules, deadline },
      shape: {
        tree: settings.tree,
        symmetry: settings.symmetry,
        modesPerSite: dynamics.modesPerSite,
      },
      warmStart: warmStart.imaginary,
      onGroundState: (found) => context.onCheckpoint?.(asState(stateOf(found))),
    },
    context,
  );
  const { attempt } = refined;
  const result = imaginaryResult(refined, problem, Math.max(rules.target, rules.sufficient));
  const state = { ...stateOf(attempt), result };
  await context.onCheckpoint?.(asState(state));
  const explicit = hasDiscreteBath(problem)
    ? { model: attempt.plan.model, multiplet: attempt.fine.multiplet }
    : undefined;
  return { state, result, explicit };
}

/** In other modes, the resolution of an earlier solve still serves, but its levels and states do not. */
function forModes(warmStart: WarmStart, modes?: AdaptedModes): WarmStart {
  if (modes === warmStart.modes) return warmStart;
  const { origin, imaginary, real } = warmStart;
  return {
    origin,
    modes,
    imaginary: imaginary && {
      resolution: imaginary.resolution,
      coarseness: imaginary.coarseness,
      sets: [],
    },
    real: real && { ...real, ground: undefined },
  };
}

/** Solves in the modes that suit the tree, and gives the result in those of the problem. */
export async function solveOnTree<Own>(
  given: ExplicitProblem,
  options: TreeOptions,
  dynamics: Dynamics<Own>,
  outer: SolveContext,
): Promise<ImpuritySolution> {
  const { scales, meshes } = outer;
  const mesh =
    meshes.imaginary.kind === "imaginary-axis" ? meshes.imaginary : wholeImaginaryAxis(scales);
  const problem = onZeroTemperatureAxis(given, mesh);
  const fixed = { ...options, accuracy: undefined, seconds: undefined };
  const origin = JSON.stringify([
    STATE_VERSION,
    fixed,
    dynamics.own,
    scales,
    problem.orbitals,
    problem.bath.kind,
    ...(given.oscillators ? [given.oscillators] : []),
  ]);
  const saved = outer.warmStart as unknown as WarmStart | undefined;
  const earlier = saved?.origin === origin ? saved : { origin };

  const { modes, ...adapted } = adaptProblem(problem, {
    ...outer,
    mesh,
    earlier: earlier.modes,
    options,
  });
  const job = {
    problem: adapted.problem,
    options,
    dynamics,
    mesh,
    warmStart: forModes(earlier, modes),
  };
  return adapted.inGivenModes(
    await solveBothAxes(job, { ...outer, selfEnergyGuess: adapted.selfEnergyGuess }),
    given,
  );
}

/** Low energies from the imaginary axis, and then high ones from real time. */
async function solveBothAxes<Own>(
  { problem, options, dynamics, mesh, warmStart }: Omit<Job<Own>, "settings">,
  outer: SolveContext,
): Promise<ImpuritySolution> {
  const started = performance.now();
  const { scales, accuracy } = outer;
  const wanted = outer.meshes.imaginary;
  const context = { ...outer, meshes: { ...outer.meshes, imaginary: mesh } };
  const preset = resolveSettings(options, dynamics, problem, scales, accuracy);
  const hasRealAxis = dynamics.axis === "real" && context.meshes.real !== undefined;
  const deadlineAt = (share: number): number => started + 1000 * share * preset.seconds;

  const job = { problem, options, dynamics, settings: preset, mesh, warmStart };
  const {
    state,
    result: imaginary,
    explicit,
  } = await solveLowEnergies(job, deadlineAt(hasRealAxis ? IMAGINARY_SHARE : 1), context);
  const common = { ...job, imaginary, mesh: wanted };
  if (!hasRealAxis) return assembleSolution({ ...common, state: asState(state) });

  const earlier = warmStart.real;
  const isGapped = imaginary.metallicModes.length === 0;
  const first = firstSettings(earlier, {
    options,
    accuracy,
    orbitals: problem.orbitals,
    targetsSpectrum: dynamics.targetsSpectrum === true,
    isInLoop: context.target !== undefined,
    presetOf: (level) => resolveSettings(options, dynamics, problem, scales, level, isGapped),
  });
  const request = {
    ...common,
    settings: first.settings,
    explicit,
    ground: earlier?.ground,
    deadline: deadlineAt(1),
  };
  const real = await solveRealAxis(request, context);
  const { resolution: settings, attempt } = real;
  return assembleSolution({
    ...common,
    settings,
    real,
    susceptibilities: await measureSusceptibilities(
      attempt.model,
      attempt.multiplet,
      settings,
      context,
    ),
    state: asState({
      ...state,
      real: { ...first, settings, error: totalOf(attempt.budget), ground: attempt.ground },
    }),
  });
}
