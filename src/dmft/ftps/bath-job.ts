import { densityMatrix } from "../../gf/density.js";
import { evaluateOnImaginaryAxis } from "../../gf/evaluate.js";
import { type FrequencyGf, type FrequencyMeshes, zeroGf } from "../../gf/gf.js";
import { linearCombination } from "../../linalg/dense.js";
import { entry, type Matrix, setEntry, zeros } from "../../linalg/matrix.js";
import { type DiscreteProblem, hasDiscreteBath, hybridizationOf } from "../../models/bath.js";
import {
  BathSpectrum,
  equalWeightLevels,
  type Level,
} from "../../models/discretization/bath-spectrum.js";
import {
  fitBathInTime,
  type ScalarHybridization,
  timeMisfit,
} from "../../models/discretization/time-fit.js";
import type { DiscreteBath, ImpurityProblem } from "../../models/impurity-problem.js";
import { modePermutationSymmetries } from "../../models/symmetries.js";
import { hartreeFock } from "../hartree-fock.js";
import { impurityGreen } from "../impurity-dyson.js";
import type { EnergyScales } from "../solver.js";
import { restrictToModes } from "./mode-matrices.js";
import type { FtpsSettings } from "./settings.js";

export interface BathInput {
  readonly problem: ImpurityProblem;
  readonly settings: FtpsSettings;
  readonly meshes: FrequencyMeshes;
  readonly scales: EnergyScales;
  readonly selfEnergyGuess?: FrequencyGf["imaginary"];
}

export interface BathOutput {
  readonly problem: DiscreteProblem;
  /** h + Re Σ(0) of each mode, as far as it is known beforehand. */
  readonly effectiveLevels: readonly number[];
  /** The largest error of Δ(t)/Δ(0) up to the settings' last time. */
  readonly misfit: number;
}

const MEAN_FIELD_ITERATIONS = 60;
/** Σ(0) is read at this fraction of the half bandwidth on the imaginary axis. */
const STATIC_PROBE = 0.01;

function overAllModes(blocks: readonly Matrix[]): Matrix {
  const size = blocks[0].rows;
  const matrix = zeros(size * blocks.length, size * blocks.length, true);
  for (const [index, block] of blocks.entries()) {
    for (let row = 0; row < size; row++) {
      for (let column = 0; column < size; column++) {
        setEntry(matrix, index * size + row, index * size + column, entry(block, row, column));
      }
    }
  }
  return matrix;
}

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
    const next = hartreeFock(problem.interaction, overAllModes(densityMatrix(green.imaginary)));
    const share = 1 / (2 + iteration / 4);
    field = linearCombination(1 - share, field, share, next);
  }
  return field;
}

function effectiveLevelsOf(input: BathInput): number[] {
  const { problem, selfEnergyGuess, scales } = input;
  const field = selfEnergyGuess
    ? overAllModes(evaluateOnImaginaryAxis(selfEnergyGuess, STATIC_PROBE * scales.halfBandwidth))
    : meanField(input);
  return Array.from(
    { length: field.rows },
    (_, mode) => entry(problem.oneBody, mode, mode).re + entry(field, mode, mode).re,
  );
}

function discretize(
  delta: ScalarHybridization,
  effectiveLevel: number,
  settings: FtpsSettings,
): readonly Level[] {
  const { bathMethod, bathSites, maxTime, bathTolerance: tolerance } = settings;
  if (bathMethod === "equal-weight")
    return equalWeightLevels(new BathSpectrum(delta.real), bathSites as number);
  return fitBathInTime(delta, { maxTime, tolerance, effectiveLevel, maxLevels: bathSites });
}

function diagonalBath(arms: readonly (readonly Level[])[]): DiscreteBath {
  const levels = arms.flatMap((arm, mode) => arm.map((level) => ({ ...level, mode })));
  const couplings = zeros(arms.length, levels.length);
  for (const [index, { mode, weight }] of levels.entries())
    setEntry(couplings, mode, index, Math.sqrt(weight));
  return { kind: "levels", energies: Float64Array.from(levels, ({ energy }) => energy), couplings };
}

/** Turns a continuous bath into levels, the same ones for modes that are equivalent. */
export function bathJob(input: BathInput): BathOutput {
  const { problem, settings, meshes } = input;
  const effectiveLevels = effectiveLevelsOf(input);
  if (hasDiscreteBath(problem)) return { problem, effectiveLevels, misfit: 0 };

  const { real, imaginary } = hybridizationOf(problem, meshes) as Required<FrequencyGf>;
  const symmetries = modePermutationSymmetries(problem);
  const arms: (readonly Level[])[] = [];
  let misfit = 0;
  for (const [mode, effectiveLevel] of effectiveLevels.entries()) {
    const first = Math.min(...symmetries.map((image) => image[mode]));
    if (first < mode) {
      arms.push(arms[first]);
      continue;
    }
    const delta = {
      real: restrictToModes(real, [mode]),
      imaginary: restrictToModes(imaginary, [mode]),
    };
    arms.push(discretize(delta, effectiveLevel, settings));
    misfit = Math.max(misfit, timeMisfit(delta, arms[mode], settings.maxTime));
  }
  return { problem: { ...problem, bath: diagonalBath(arms) }, effectiveLevels, misfit };
}
