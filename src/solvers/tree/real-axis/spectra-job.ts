import { inQuadrature, mapValues, multiply } from "../../../gf/arithmetic.js";
import type { Gf } from "../../../gf/gf.js";
import type { RealFrequencyMesh, RealTimeMesh } from "../../../gf/mesh.js";
import {
  type MatrixSeries,
  refineCorrelator,
  sampleCount,
  subSeries,
} from "../../../gf/time/matrix-series.js";
import { timesImaginary } from "../../../linalg/arrays.js";
import { hybridizationOf } from "../../../models/anderson-model.js";
import type { EnergyScales } from "../../../models/energy-scales.js";
import { blockShapes, type ImpurityProblem } from "../../../models/impurity-problem.js";
import { defineJob, type Executor } from "../../../runtime/executor.js";
import { lowEnergyError, spectrumError } from "../../accuracy.js";
import { dysonGreen, propagatedError } from "../../impurity-dyson.js";
import { fineMesh } from "../../meshes.js";
import type { ErrorBudget } from "../../refinement.js";
import type { ImaginaryResult } from "../imaginary-axis/result.js";
import { type MeasuredClass, splitStaticPart } from "../measured-classes.js";
import { fromClasses, restrictToModes } from "../mode-matrices.js";
import type { TreeSettings } from "../settings.js";
import { type JoinedClass, joinJob, selfEnergyOnMeshes } from "./self-energy.js";

type OnRealAxis = Gf<RealFrequencyMesh>;

export interface SpectraInput {
  /** With the bath as it was given. */
  readonly problem: ImpurityProblem;
  readonly settings: TreeSettings;
  readonly scales: EnergyScales;
  /** The first is uniform. The bath must be known on all. */
  readonly meshes: readonly RealFrequencyMesh[];
  readonly classes: readonly MeasuredClass[];
  readonly imaginary: ImaginaryResult;
  /** The largest error of Δ(t)/Δ(0) in the time window. */
  readonly misfit: number;
}

export interface Spectra {
  readonly green: OnRealAxis;
  readonly selfEnergy: OnRealAxis;
  readonly greenError: OnRealAxis;
  readonly selfEnergyError: OnRealAxis;
  /** ∫ |δA| dω from each source. It has a meaning on a uniform mesh only. */
  readonly budget: ErrorBudget;
}

export interface SpectraOutput {
  /** On each of the meshes. */
  readonly spectra: readonly Spectra[];
  readonly greenTime: Gf<RealTimeMesh>;
}

/** Σ(iω) is joined down to this fraction of the level spacing, or of a gap. */
const LOWEST_JOINED = 0.1;
const CHANGES = ["window", "bond", "early", "late"] as const;
/** The relative error of a spectrum per relative error of Δ(t). */
const MISFIT_SHARE = 0.3;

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
  joined,
  meshes,
  classes,
  imaginary,
  misfit,
}: SpectraInput & { readonly joined: readonly JoinedClass[] }): SpectraOutput {
  const shapes = blockShapes(problem);
  const onMeshes = joined.map((ofClass) => selfEnergyOnMeshes(ofClass, meshes));

  const spectra = meshes.map((mesh, index): Spectra => {
    const whole = (name: "value" | (typeof CHANGES)[number]): OnRealAxis =>
      fromClasses(
        shapes,
        classes,
        onMeshes.map((ofClass) => ofClass[index][name]),
      );
    const selfEnergy = whole("value");
    const green = dysonGreen(problem.oneBody, hybridizationOf(problem, mesh), selfEnergy);
    const ofBath = mapValues(selfEnergy, ({ data }) => {
      for (let at = 0; at < data.length; at += 2)
        data.fill(MISFIT_SHARE * misfit * data[at + 1], at, at + 2);
    });
    const changes = [...CHANGES.map(whole), ofBath];
    const ofGreen = changes.map((change) => multiply(green, multiply(change, green)));
    const [window, bond, early, late, bath] = ofGreen.map(spectrumError);
    const atLowEnergy = lowEnergyError(imaginary.selfEnergyError, mesh, 3 / settings.maxTime);
    return {
      green,
      selfEnergy,
      greenError: inQuadrature([...ofGreen, propagatedError(green, atLowEnergy)]),
      selfEnergyError: inQuadrature([...changes, atLowEnergy]),
      // A longer window also brings a bath that is denser at low energy.
      budget: { window: Math.hypot(window, late), bond, step: early, bath },
    };
  });
  const inTime = joined.map(({ correlator }) => greenInTime(correlator, settings));
  return { spectra, greenTime: fromClasses(shapes, classes, inTime) };
}

const spectraJob = defineJob(import.meta.url, spectraFromTime);

/** The fits of all classes run side by side. */
export async function computeSpectra(
  input: SpectraInput,
  executor: Executor,
  signal?: AbortSignal,
): Promise<SpectraOutput> {
  const {
    settings,
    scales,
    meshes: [uniform],
    classes,
    imaginary,
  } = input;
  const join = async (measured: MeasuredClass): Promise<JoinedClass> => {
    const [{ modes }] = measured.copies;
    const known = {
      imaginary: restrictToModes(imaginary.selfEnergy, modes),
      error: restrictToModes(imaginary.selfEnergyError, modes),
      lowest: LOWEST_JOINED * imaginary.lowestScale,
      spectralRadius: scales.spectralRadius,
      isGapped: !modes.some((mode) => imaginary.metallicModes.includes(mode)),
    };
    const correlator = splitStaticPart(measured).dynamic;
    const own = { correlator, known, settings, uniform, fine: fineMesh(scales, uniform) };
    const [full, short] = await Promise.all(
      [false, true].map((isShortened) =>
        executor.run(joinJob, { ...own, isShortened }, { signal }),
      ),
    );
    return { ...own, full, short };
  };
  return executor.run(
    spectraJob,
    { ...input, joined: await Promise.all(classes.map(join)) },
    { signal },
  );
}
