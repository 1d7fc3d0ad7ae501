import { BathSpectrum, equalWeightLevels, type Pole } from "../../bath/bath-spectrum.js";
import { chebyshevLevels } from "../../bath/chebyshev-levels.js";
import { type BathPart, hybridizedSets, joinBathParts } from "../../bath/coupled-bath.js";
import { fitBath, fittedPoints } from "../../bath/imaginary-axis-fit.js";
import type { Level } from "../../bath/level.js";
import { fitMatrixBath } from "../../bath/matrix-fit.js";
import { fitBathInTime, type ScalarHybridization, timeMisfit } from "../../bath/time-fit.js";
import { densityMatrix } from "../../gf/density.js";
import { evaluateOnImaginaryAxis } from "../../gf/evaluate.js";
import { type FrequencyGf, type FrequencyMeshes, zeroGf } from "../../gf/gf.js";
import { complex } from "../../linalg/complex.js";
import { blockDiagonal } from "../../linalg/dense/blocks.js";
import { diagonalOf, entry, type Matrix, zeros } from "../../linalg/dense/matrix.js";
import { asComplex, linearCombination, submatrix } from "../../linalg/dense/operations.js";
import { hermitianPart } from "../../linalg/dense/small-matrix.js";
import {
  type DiscreteProblem,
  hasDiscreteBath,
  hybridizationOf,
} from "../../models/anderson-model.js";
import type { EnergyScales } from "../../models/energy-scales.js";
import { hartreeFock } from "../../models/hartree-fock.js";
import type { DiscreteBath, ImpurityProblem } from "../../models/impurity-problem.js";
import { modePermutationSymmetries } from "../../models/symmetries.js";
import { defineJob } from "../../runtime/executor.js";
import { relativeMisfit } from "../ed/continuous-solution.js";
import { impurityGreen } from "../impurity-dyson.js";
import { restrictToModes } from "./mode-matrices.js";
import type { TreeSettings } from "./settings.js";

export interface BathInput {
  readonly problem: ImpurityProblem;
  readonly settings: TreeSettings;
  readonly meshes: FrequencyMeshes;
  readonly scales: EnergyScales;
  readonly selfEnergyGuess?: FrequencyGf["imaginary"];
}

export interface BathOutput {
  readonly problem: DiscreteProblem;
  /** h + Re Σ(0) of each mode, as far as it is known beforehand. */
  readonly effectiveLevels: readonly number[];
  /** The largest error of Δ(t)/Δ(0) up to the settings' last time; in imaginary time, of Δ(iω). */
  readonly misfit: number;
}

interface FittedBath {
  readonly bath: DiscreteBath;
  readonly misfit: number;
}

const MEAN_FIELD_ITERATIONS = 60;
/** Σ(0) is read at this fraction of the half bandwidth on the imaginary axis. */
const STATIC_PROBE = 0.01;

/** The restricted Hartree–Fock Σ. Ever smaller steps let it settle even on a degenerate level. */
function meanField({ problem, meshes }: BathInput): Matrix {
  const delta = hybridizationOf(problem, { imaginary: meshes.imaginary });
  const noSelfEnergy = { imaginary: zeroGf(meshes.imaginary, delta.imaginary.blocks) };
  let field = zeros(problem.oneBody.rows, problem.oneBody.rows);
  for (let iteration = 0; iteration < MEAN_FIELD_ITERATIONS; iteration++) {
    const green = impurityGreen(
      linearCombination(1, problem.oneBody, 1, field),
      delta,
      noSelfEnergy,
    );
    const next = hartreeFock(problem.interaction, blockDiagonal(densityMatrix(green.imaginary)));
    const share = 1 / (2 + iteration / 4);
    field = linearCombination(1 - share, field, share, next);
  }
  return field;
}

/** h + Re Σ(0) over all modes. */
function effectiveMatrix(input: BathInput): Matrix {
  const { problem, selfEnergyGuess, scales } = input;
  const field = selfEnergyGuess
    ? blockDiagonal(evaluateOnImaginaryAxis(selfEnergyGuess, STATIC_PROBE * scales.halfBandwidth))
    : meanField(input);
  const { rows, data, ...rest } = asComplex(linearCombination(1, problem.oneBody, 1, field));
  return { ...rest, rows, data: hermitianPart(data, rows) };
}

function discretize(
  delta: ScalarHybridization,
  effectiveLevel: number,
  settings: TreeSettings,
): readonly Pole[] {
  const { bathMethod, bathSites, maxTime, bathTolerance: tolerance } = settings;
  if (bathMethod !== "fit") {
    const levelsOf = bathMethod === "chebyshev" ? chebyshevLevels : equalWeightLevels;
    return levelsOf(new BathSpectrum(delta.real), bathSites as number);
  }
  return fitBathInTime(delta, { maxTime, tolerance, effectiveLevel, maxLevels: bathSites });
}

function fitPart(
  { real, imaginary }: Required<FrequencyGf>,
  modes: readonly number[],
  effective: Matrix,
  settings: TreeSettings,
): { levels: readonly Level[]; misfit: number } {
  const { maxTime, bathMethod, bathTolerance } = settings;
  const delta = {
    real: restrictToModes(real, modes),
    imaginary: restrictToModes(imaginary, modes),
  };
  if (modes.length > 1) {
    return fitMatrixBath(delta, {
      effectiveLevels: submatrix(effective, modes, modes),
      maxTime,
      tolerance: bathMethod === "fit" ? bathTolerance : undefined,
      discretize: (channel, effectiveLevel) => discretize(channel, effectiveLevel, settings),
    });
  }
  const levels = discretize(delta, entry(effective, modes[0], modes[0]).re, settings);
  return {
    levels: levels.map(({ energy, weight }) => ({
      energy,
      couplings: [complex(Math.sqrt(weight))],
    })),
    misfit: timeMisfit(delta, levels, maxTime),
  };
}

/** The same levels for sets of modes that are equivalent. */
function fitInRealTime(input: BathInput, effective: Matrix): FittedBath {
  const { problem, settings, meshes } = input;
  const delta = hybridizationOf(problem, meshes) as Required<FrequencyGf>;
  const symmetries = modePermutationSymmetries(problem);
  const parts: BathPart[] = [];
  let misfit = 0;
  for (const modes of hybridizedSets(delta)) {
    const equivalent = parts
      .flatMap((part) =>
        symmetries.map((image) => ({ ...part, modes: part.modes.map((mode) => image[mode]) })),
      )
      .find((moved) => moved.modes.includes(modes[0]));
    const fit = equivalent
      ? { ...equivalent, misfit: 0 }
      : { modes, ...fitPart(delta, modes, effective, settings) };
    parts.push(fit);
    misfit = Math.max(misfit, fit.misfit);
  }
  return { bath: joinBathParts(parts, effective.rows), misfit };
}

function fitOnImaginaryAxis({ problem, settings, meshes, scales }: BathInput): FittedBath {
  const given = hybridizationOf(problem, meshes.imaginary);
  const bath = fitBath(given, { sites: settings.bathSites as number, scales });
  const fitted = hybridizationOf({ ...problem, bath }, given.mesh);
  return { bath, misfit: relativeMisfit(fitted, given, fittedPoints(given.mesh, scales)) };
}

/** Turns a continuous bath into levels. */
export function discretizeBath(input: BathInput): BathOutput {
  const { problem, settings } = input;
  const effective = effectiveMatrix(input);
  const effectiveLevels = diagonalOf(effective);
  if (hasDiscreteBath(problem)) return { problem, effectiveLevels, misfit: 0 };
  const { bath, misfit } =
    settings.axis === "imaginary" ? fitOnImaginaryAxis(input) : fitInRealTime(input, effective);
  return { problem: { ...problem, bath }, effectiveLevels, misfit };
}

export const bathJob = defineJob(import.meta.url, discretizeBath);
