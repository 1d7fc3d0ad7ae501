import { mapValues, onAxes, scale as scaleGf } from "../../gf/arithmetic.js";
import { densityMatrix } from "../../gf/density.js";
import { type FrequencyGf, type FrequencyMeshes, type Gf, onMeshes, zeroGf } from "../../gf/gf.js";
import type { RealTimeMesh } from "../../gf/mesh.js";
import {
  type MatrixSeries,
  refineCorrelator,
  sampleAt,
  sampleCount,
  subSeries,
  transformSeries,
  zeroSeries,
} from "../../gf/time/matrix-series.js";
import { addScaled, timesImaginary } from "../../linalg/arrays.js";
import { scale } from "../../linalg/complex.js";
import { inverse } from "../../linalg/dense/factorize.js";
import {
  diagonalOf,
  entry,
  identity,
  type Matrix,
  setEntry,
  square,
  zeros,
} from "../../linalg/dense/matrix.js";
import { matmul, submatrix } from "../../linalg/dense/operations.js";
import { hermitianPart } from "../../linalg/dense/small-matrix.js";
import { hybridizationOf } from "../../models/anderson-model.js";
import { blockShapes, type ImpurityProblem } from "../../models/impurity-problem.js";
import { defineJob } from "../../runtime/executor.js";
import { greenErrorOf, impurityGreen } from "../impurity-dyson.js";
import type { CorrelatorOutput } from "./correlator.js";
import { copyModes } from "./mode-matrices.js";
import { dynamicSelfEnergy } from "./self-energy.js";
import type { TreeSettings } from "./settings.js";

/** One class of equivalent blocks, and the correlators whose weighted sum is its ⟨{A(t), B†}⟩. */
export interface MeasuredClass {
  readonly blocks: readonly (readonly number[])[];
  readonly parts: readonly {
    readonly correlator: CorrelatorOutput;
    /** The place in the block of each of the correlator's modes. */
    readonly places: readonly number[];
    readonly weight: number;
  }[];
}

export interface SpectraInput {
  /** With the bath as it was given. */
  readonly problem: ImpurityProblem;
  readonly settings: TreeSettings;
  readonly meshes: FrequencyMeshes;
  readonly classes: readonly MeasuredClass[];
}

export interface SpectraOutput {
  readonly green: FrequencyGf;
  readonly selfEnergy: FrequencyGf;
  readonly greenTime?: Gf<RealTimeMesh>;
  readonly greenError: FrequencyGf;
  readonly selfEnergyError: FrequencyGf;
  readonly causalityRepair: number;
  /** Of each mode, from `green`. */
  readonly occupations: readonly number[];
}

/** The weighted sum in the basis (c, [c, H_int]), which is the same for all ground states. */
export function averagedCorrelator({ parts }: MeasuredClass): MatrixSeries {
  const first = parts[0].correlator.series;
  const size = first.size / 2;
  const total = zeroSeries(first.size, sampleCount(first));
  for (const { correlator, places, weight } of parts) {
    const change = zeros(first.size, first.size);
    for (const [mode, place] of places.entries()) {
      setEntry(change, place, mode, 1);
      setEntry(change, size + place, size + mode, 1);
      setEntry(change, size + place, mode, correlator.shifts[mode]);
    }
    addScaled(total.data, weight, transformSeries(change, correlator.series).data);
  }
  return total;
}

/** Splits off Σ_static = ⟨{q, c†}⟩, so that what remains of q is orthogonal to c. */
export function splitStaticPart(correlator: MatrixSeries): {
  staticPart: Matrix;
  dynamic: MatrixSeries;
} {
  const size = correlator.size / 2;
  const c = [...Array(size).keys()];
  const q = c.map((index) => size + index);
  const start = square(sampleAt(correlator, 0));
  const staticPart = matmul(submatrix(start, q, c), inverse(submatrix(start, c, c)));
  const change = identity(2 * size, true);
  for (const row of c) {
    for (const column of c)
      setEntry(change, size + row, column, scale(entry(staticPart, row, column), -1));
  }
  return {
    staticPart: { ...staticPart, data: hermitianPart(staticPart.data, size) },
    dynamic: transformSeries(change, correlator),
  };
}

/** Output times include round numbers, and are close enough to interpolate linearly. */
function outputRefinement(interval: number): number {
  const decade = 10 ** Math.floor(Math.log10(interval) + 1e-9);
  const factors = [10, 20].map((parts) => (parts * interval) / decade);
  return Math.round(factors.find((factor) => Math.abs(factor - Math.round(factor)) < 1e-6) ?? 10);
}

/** G(t) = −i ⟨{c(t), c†}⟩ as one block. */
function greenInTime(correlator: MatrixSeries, settings: TreeSettings): Gf<RealTimeMesh> {
  const c = [...Array(correlator.size / 2).keys()];
  const factor = outputRefinement(settings.maxTime / (sampleCount(correlator) - 1));
  const fine = refineCorrelator(subSeries(correlator, c, c), factor);
  const data = timesImaginary(-1, fine.data);
  const mesh = { kind: "real-time", max: settings.maxTime, size: sampleCount(fine) } as const;
  return { mesh, blocks: [{ name: "block", size: c.length, data }] };
}

/**
 * Σ comes from the measured correlators, and G from Dyson's equation with the bath as given: a
 * continuous bath thus leaves no trace of its levels in G beyond what they did to Σ.
 */
export function spectraFromTime({
  problem,
  settings,
  meshes,
  classes,
}: SpectraInput): SpectraOutput {
  const shapes = blockShapes(problem);
  const [selfEnergy, errorModulus] = [0, 1].map(() =>
    onMeshes(meshes, (mesh) => zeroGf(mesh, shapes)),
  );
  let greenTime: Gf<RealTimeMesh> | undefined;
  let causalityRepair = 0;

  for (const measured of classes) {
    const spread = (block: Gf, target: Gf): void => {
      for (const modes of measured.blocks) copyModes(block, [...modes.keys()], target, modes);
    };
    const { staticPart, dynamic } = splitStaticPart(averagedCorrelator(measured));
    const sigma = dynamicSelfEnergy(dynamic, settings, meshes);
    causalityRepair = Math.max(causalityRepair, sigma.causalityRepair);
    for (const axis of ["imaginary", "real"] as const) {
      const whole = mapValues(sigma.value[axis] as Gf, ({ data }) =>
        addScaled(data, 1, staticPart.data),
      );
      spread(whole, selfEnergy[axis] as Gf);
      spread(sigma.error[axis] as Gf, errorModulus[axis] as Gf);
    }
    const inTime = greenInTime(dynamic, settings);
    greenTime ??= zeroGf(inTime.mesh, shapes);
    spread(inTime, greenTime);
  }

  return { ...withGreen(problem, meshes, selfEnergy, errorModulus), greenTime, causalityRepair };
}

/** G and its error, by Dyson's equation. */
export function withGreen(
  problem: ImpurityProblem,
  meshes: FrequencyMeshes,
  selfEnergy: FrequencyGf,
  errorModulus: FrequencyGf,
): Omit<SpectraOutput, "causalityRepair"> {
  const green = impurityGreen(problem.oneBody, hybridizationOf(problem, meshes), selfEnergy);
  // The phase of the error is unknown, so its modulus stands for both parts.
  const selfEnergyError = onAxes([errorModulus], (error) => scaleGf(error, { re: 1, im: 1 }));
  return {
    green,
    selfEnergy,
    greenError: greenErrorOf(green, selfEnergyError),
    selfEnergyError,
    occupations: densityMatrix(green.imaginary).flatMap(diagonalOf),
  };
}

export const spectraJob = defineJob(import.meta.url, spectraFromTime);
