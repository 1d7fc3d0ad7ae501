// Laws through measured solves of models and materials. They hold within a factor of about 3.

import { sumOf } from "../../linalg/arrays.js";
import { hasDiscreteBath } from "../../models/anderson-model.js";
import type { ImpurityProblem } from "../../models/impurity-problem.js";
import { wholeImaginaryAxis } from "../meshes.js";
import { BOND_GROWTH } from "../refinement.js";
import type { Accuracy, EstimateContext, SolveEstimate } from "../solver.js";
import { adaptProblem } from "./modes/adapt-problem.js";
import type { TreeProblem } from "./modes/adapted-modes.js";
import {
  type DynamicsDefaults,
  resolveSettings,
  type TreeOptions,
  type TreeSettings,
} from "./settings.js";
import { type Findings, settingsOf } from "./solution.js";
import { onZeroTemperatureAxis } from "./solve.js";

/** Core seconds on the imaginary axis for one mode of one orbital, at the first bonds. */
const RESOLVENT_SECONDS = { ladder: 1.5, tree: 0.72 };
/** The enlargements of the bonds that a metal needs; hybridized modes need one more. */
const BOND_LEVELS: Readonly<Record<Accuracy, number>> = { draft: 0.5, standard: 2, high: 4 };
/** By how much one of them raises the time. */
const LEVEL_COST = { ladder: 1.5, tree: 2.3 };
/** Core seconds for one time step of one site, at the bond 18. */
const STEP_SECONDS = { ladder: 3.6e-5, tree: 3.3e-4 };
/** Core seconds for joining the two axes, for one mode. */
const JOINING_SECONDS = 0.6;
/** The cost of an evolution in long steps, over that of one which stops at every sample. */
const LONG_STEP_SHARE = 0.7;
/** For each thread: its own, and for each element of a tensor with three bonds. */
const BYTES = { ladder: 1.5e8, tree: 3.3e8, element: 250 };
const FIRST_BOND = 35;

interface Shape {
  readonly kind: "ladder" | "tree";
  /** The modes whose G is computed, counted once for each spin that differs in a ground state. */
  readonly measured: number;
  readonly isHybridized: boolean;
}

function shapeOf({ orbitals, classes, spinOrbit }: TreeProblem, isInsulator: boolean): Shape {
  const sizes = classes?.map(([{ modes }]) => modes.length) ?? [orbitals];
  return {
    kind: orbitals === 1 ? "ladder" : "tree",
    measured: sumOf(sizes) * (isInsulator && !spinOrbit ? 2 : 1),
    isHybridized: sizes.some((size) => size > 1),
  };
}

function realTimeSeconds(
  problem: ImpurityProblem,
  settings: TreeSettings,
  { kind, measured }: Shape,
  width: number,
): number {
  const modes = 2 * problem.orbitals;
  const fitted =
    settings.bathSites ??
    Math.min(width * settings.maxTime, 40 + (width * settings.maxTime) / 4) + 8;
  const sites = modes + (hasDiscreteBath(problem) ? problem.bath.energies.length : modes * fitted);
  // A large max_bond is not reached if the truncation or the size of the problem comes first.
  const bond = Math.min(settings.maxBond, 2 * settings.discardedWeight ** -0.2, 2 ** (sites / 3));
  const steps =
    ((settings.takesLongSteps ? LONG_STEP_SHARE : 1) * settings.maxTime) /
    (2 * settings.timeStep * Math.sqrt(settings.stepsPerSample));
  // c and q, each added and removed.
  const states = 4 * measured;
  return (
    STEP_SECONDS[kind] * states * steps * sites * (bond / 18) ** 1.5 + JOINING_SECONDS * measured
  );
}

export function estimateSolve(
  given: ImpurityProblem,
  options: TreeOptions,
  dynamics: Findings["dynamics"] & DynamicsDefaults,
  { scales, accuracy, threads, isInsulator = false }: EstimateContext,
): SolveEstimate {
  const mesh = wholeImaginaryAxis(scales);
  const { problem } = adaptProblem(onZeroTemperatureAxis(given, mesh), { scales, options, mesh });
  const settings = resolveSettings(options, dynamics, problem, scales, accuracy, isInsulator);
  const shape = shapeOf(problem, isInsulator);
  const { kind, measured, isHybridized } = shape;
  const isCheap = isInsulator || hasDiscreteBath(problem);
  const levels = isCheap ? 0 : BOND_LEVELS[accuracy] + Number(isHybridized);
  const imaginary =
    RESOLVENT_SECONDS[kind] * measured * problem.orbitals * LEVEL_COST[kind] ** levels;
  const real =
    dynamics.axis === "real" ? realTimeSeconds(problem, settings, shape, scales.halfBandwidth) : 0;
  const bond = Math.min(
    options.maxBond ?? Number.POSITIVE_INFINITY,
    Math.max(
      FIRST_BOND * BOND_GROWTH ** levels,
      Math.min(settings.maxBond, 2 * settings.discardedWeight ** -0.2),
    ),
  );
  const atOnce = Math.min(threads, 2 * measured);
  return {
    seconds: (imaginary + real) / atOnce,
    imaginarySeconds: imaginary / atOnce,
    bytes: atOnce * (BYTES[kind] + BYTES.element * bond ** (kind === "tree" ? 3 : 2)),
    settings: settingsOf({ problem, dynamics, settings }, settings.bathSites),
  };
}
