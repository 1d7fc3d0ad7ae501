import { resampleImaginary } from "../../gf/evaluate.js";
import type { ImaginaryAxisMesh } from "../../gf/mesh.js";
import type { ImpurityProblem } from "../../models/impurity-problem.js";
import type { PlainData } from "../../runtime/executor.js";
import { wholeImaginaryAxis } from "../meshes.js";
import type { ImpuritySolution, SolveContext } from "../solver.js";
import type { Dynamics } from "./dynamics.js";
import { ResolutionRules } from "./imaginary-axis/resolution.js";
import { type ImaginaryWarmStart, solveImaginaryAxis } from "./imaginary-axis/solve.js";
import { solveRealAxis } from "./real-axis/solve.js";
import { measureSusceptibilities } from "./real-axis/susceptibilities.js";
import { resolveSettings, type TreeOptions, type TreeSettings } from "./settings.js";
import { assembleSolution } from "./solution.js";
import type { SavedGroundStates } from "./warm-start.js";

interface WarmStart {
  /** The options and the shape of the problem that it was made for. */
  readonly origin: string;
  readonly imaginary: ImaginaryWarmStart;
  readonly real?: { readonly settings: TreeSettings; readonly ground?: SavedGroundStates };
}

/** With a real axis to follow, the imaginary one may use this share of the time. */
const IMAGINARY_SHARE = 0.5;

/** The problem with its Δ on the imaginary axis of T = 0, if it came on Matsubara frequencies. */
function onZeroTemperatureAxis(problem: ImpurityProblem, mesh: ImaginaryAxisMesh): ImpurityProblem {
  if (problem.bath.kind === "levels") return problem;
  const { hybridization: given } = problem.bath;
  const hybridization = { ...given, imaginary: resampleImaginary(given.imaginary, mesh) };
  return { ...problem, bath: { kind: "hybridization", hybridization } };
}

/** Low energies from the imaginary axis, and then high ones from real time. */
export async function solveOnTree<Own>(
  given: ImpurityProblem,
  options: TreeOptions,
  dynamics: Dynamics<Own>,
  outer: SolveContext,
): Promise<ImpuritySolution> {
  const started = performance.now();
  const { scales, accuracy } = outer;
  const wanted = outer.meshes.imaginary;
  const mesh = wanted.kind === "imaginary-axis" ? wanted : wholeImaginaryAxis(scales);
  const context = { ...outer, meshes: { ...outer.meshes, imaginary: mesh } };
  const problem = onZeroTemperatureAxis(given, mesh);
  const preset = resolveSettings(options, dynamics, problem, scales, accuracy);
  const hasRealAxis = dynamics.axis === "real" && context.meshes.real !== undefined;
  const deadlineAt = (share: number): number => started + 1000 * share * preset.seconds;

  const origin = JSON.stringify([
    { ...options, accuracy: 0, seconds: 0 },
    dynamics.own,
    scales,
    problem.orbitals,
    problem.bath.kind,
  ]);
  const saved = context.warmStart as Partial<WarmStart> | undefined;
  const warmStart = saved?.origin === origin ? saved : undefined;
  const stateOf = (
    { resolution, coarseness, sets, ground }: ImaginaryWarmStart,
    real?: WarmStart["real"],
  ): PlainData =>
    ({ origin, imaginary: { resolution, coarseness, sets, ground }, real }) as unknown as PlainData;

  const imaginary = await solveImaginaryAxis(
    {
      problem,
      mesh,
      settings: preset,
      rules: new ResolutionRules(problem, options, preset, mesh, context),
      shape: { tree: preset.tree, modesPerSite: dynamics.modesPerSite },
      warmStart: warmStart?.imaginary,
      deadline: deadlineAt(hasRealAxis ? IMAGINARY_SHARE : 1),
      onGroundState: (found) => context.onCheckpoint?.(stateOf(found, warmStart?.real)),
    },
    context,
  );
  const common = { problem, dynamics, imaginary, mesh: wanted };
  if (!hasRealAxis)
    return assembleSolution({ ...common, settings: preset, state: stateOf(imaginary.attempt) });

  const earlier = warmStart?.real;
  const first =
    earlier?.settings.accuracy === accuracy
      ? { ...earlier.settings, seconds: preset.seconds }
      : preset;
  const request = {
    problem,
    options,
    dynamics,
    settings: first,
    imaginary: imaginary.attempt,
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
    state: stateOf(imaginary.attempt, { settings, ground: attempt.ground }),
  });
}
