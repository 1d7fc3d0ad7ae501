// One resolution with its errors, which are the changes from a coarser grid and from a lower cutoff.

import { combine, inQuadrature, meshesOf, sameMeshes, subtract } from "../../gf/arithmetic.js";
import type { FrequencyGf, Gf } from "../../gf/gf.js";
import type { ImaginaryFrequencyMesh } from "../../gf/mesh.js";
import { isNearby, relativeGreenError, relativeWeightError } from "../accuracy.js";
import { propagatedError } from "../impurity-dyson.js";
import { limitingWeights, quasiparticleWeights } from "../quasiparticle.js";
import type { ErrorBudget } from "../refinement.js";
import type { Observables } from "../solver.js";
import { tailError } from "./charge-sum-rule.js";
import { realAxisError, selfEnergyOn, type Variants } from "./real-axis.js";
import { coarser, FEWER_OF_TWO, type Resolution, sameResolution } from "./resolution.js";
import { type ChainRequest, solveShiftedChains } from "./shifted-chains.js";
import { limitingSelfEnergy, type SolvedChains, solveChains } from "./solved-chains.js";

type OnAxis = Gf<ImaginaryFrequencyMesh>;

/** With the solution that they were measured on. */
export interface MeasuredErrors extends Pick<SolvedChains, "resolution" | "green" | "phases"> {
  readonly selfEnergy: FrequencyGf;
  /** Takes Σ(iω) to the limit of many kept states. */
  readonly correction?: OnAxis;
  readonly observables: Observables;
  readonly budget: ErrorBudget;
}

export interface Attempt extends SolvedChains {
  /** Unless the errors are those of an earlier cycle. */
  readonly variants?: Variants;
  readonly errors: MeasuredErrors;
  readonly budget: ErrorBudget;
}

function observableErrors({ chains }: SolvedChains, variants: Variants): Observables {
  const errorsOf = (key: "occupations" | "doubleOccupancies"): number[] =>
    chains.observables[key].map((value, at) =>
      Math.hypot(...variants.map(({ observables }) => observables[key][at] - value)),
    );
  return { occupations: errorsOf("occupations"), doubleOccupancies: errorsOf("doubleOccupancies") };
}

/** The larger of the relative errors of Z and G(iω) that an error of Σ makes. */
function relativeError(
  { problem: { orbitals }, context }: ChainRequest,
  { selfEnergy, green, phases }: SolvedChains,
  error: OnAxis,
): number {
  const weights = phases
    ? limitingWeights(selfEnergy, error, phases)
    : quasiparticleWeights(selfEnergy, { orbitals, ...context.scales }, error);
  return Math.max(
    relativeGreenError(green, propagatedError(green, error)),
    relativeWeightError(weights),
  );
}

function measureErrors(
  request: ChainRequest,
  solved: SolvedChains,
  variants: Variants,
): MeasuredErrors {
  const { scales, meshes } = request.context;
  const { resolution, chains, selfEnergy, green, phases } = solved;
  const [ofGrid, ofCutoff, ofFit] = [
    ...variants.map((variant) => limitingSelfEnergy(solved, variant)),
    limitingSelfEnergy(solved, chains, 2),
  ].map((other) => subtract(other, selfEnergy));
  const grid = inQuadrature([ofGrid]);
  const cutoff = inQuadrature([ofCutoff, ofFit, tailError(chains, scales.halfBandwidth)]);
  const [real, fine] = [meshes.real, meshes.fine].map(
    (mesh) => mesh && realAxisError(solved, variants, selfEnergyOn(mesh)),
  );
  const isFull = chains.outputs.some(({ mostKept }) => mostKept >= resolution.maxKept);
  const isExtrapolated = request.problem.orbitals > 1 && !phases && isFull;
  return {
    ...{ resolution, green, phases },
    correction: isExtrapolated ? combine([1 / (1 - FEWER_OF_TWO)], [ofCutoff]) : undefined,
    selfEnergy: { imaginary: inQuadrature([grid, cutoff]), real, fine },
    observables: observableErrors(solved, variants),
    budget: {
      grid: relativeError(request, solved, grid),
      cutoff: relativeError(request, solved, cutoff),
    },
  };
}

function stillHold(
  errors: MeasuredErrors,
  { context }: ChainRequest,
  solved: SolvedChains,
): boolean {
  const { green, resolution, phases } = solved;
  return (
    sameResolution(errors.resolution, resolution) &&
    sameMeshes(meshesOf(errors.selfEnergy), context.meshes) &&
    errors.phases?.join() === phases?.join() &&
    isNearby(green, errors.green, context.target?.sufficient)
  );
}

function withErrors(solved: SolvedChains, errors: MeasuredErrors): Attempt {
  const { correction, budget } = errors;
  const selfEnergy = correction
    ? combine([1, 1], [solved.selfEnergy, correction])
    : solved.selfEnergy;
  return { ...solved, selfEnergy, errors, budget };
}

/** @param earlier the errors of the cycle before, which spare the two coarser runs if they still hold */
export async function attemptAt(
  request: ChainRequest,
  resolution: Resolution,
  earlier?: MeasuredErrors,
): Promise<Attempt> {
  const solved = await solveChains(request, resolution);
  if (earlier && !request.susceptibilities && stillHold(earlier, request, solved))
    return withErrors(solved, earlier);
  const { temperature } = solved;
  const [grid, cutoff] = await Promise.all(
    coarser(resolution, request.problem.orbitals).map((each) =>
      solveShiftedChains({ ...request, temperature }, each),
    ),
  );
  const variants = [grid, cutoff] as const;
  return { ...withErrors(solved, measureErrors(request, solved, variants)), variants };
}
