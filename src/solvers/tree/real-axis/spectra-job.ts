import { inQuadrature, mapDistinctBlocks, multiply } from "../../../gf/arithmetic.js";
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
import { type JoinedClass, joinJob, meshJob, type RealSelfEnergy } from "./self-energy.js";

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

interface MeshInput extends Pick<SpectraInput, "problem" | "settings" | "misfit"> {
  readonly mesh: RealFrequencyMesh;
  readonly classes: readonly Pick<MeasuredClass, "copies">[];
  /** Of each class. */
  readonly selfEnergies: readonly RealSelfEnergy[];
  readonly imaginaryError: ImaginaryResult["selfEnergyError"];
}

/**
 * Σ comes from the measured correlators, and G from Dyson's equation with the bath as given: a
 * continuous bath thus leaves no trace of its levels in G beyond what they did to Σ.
 */
export function spectraOnMesh(input: MeshInput): Spectra {
  const { problem, settings, mesh, classes, selfEnergies, imaginaryError, misfit } = input;
  const whole = (name: keyof RealSelfEnergy): OnRealAxis =>
    fromClasses(
      blockShapes(problem),
      classes,
      selfEnergies.map((ofClass) => ofClass[name]),
    );
  const selfEnergy = whole("value");
  const green = dysonGreen(problem.oneBody, hybridizationOf(problem, mesh), selfEnergy);
  const ofBath = mapDistinctBlocks(selfEnergy, [], ({ data }) => {
    for (let at = 0; at < data.length; at += 2) {
      data[at + 1] *= MISFIT_SHARE * misfit;
      data[at] = data[at + 1];
    }
  });
  const changes = [...CHANGES.map(whole), ofBath];
  const ofGreen = changes.map((change) => multiply(green, multiply(change, green)));
  const [window, bond, early, late, bath] = ofGreen.map(spectrumError);
  const atLowEnergy = lowEnergyError(imaginaryError, mesh, 3 / settings.maxTime);
  return {
    green,
    selfEnergy,
    greenError: inQuadrature([...ofGreen, propagatedError(green, atLowEnergy)]),
    selfEnergyError: inQuadrature([...changes, atLowEnergy]),
    // A longer window also brings a bath that is denser at low energy.
    budget: { window: Math.hypot(window, late), bond, step: early, bath },
  };
}

const spectraJob = defineJob(import.meta.url, spectraOnMesh);

/** All classes, and then all meshes, run side by side. */
export async function computeSpectra(
  input: SpectraInput,
  executor: Executor,
  signal?: AbortSignal,
): Promise<SpectraOutput> {
  const { problem, settings, scales, meshes, classes, imaginary, misfit } = input;
  const [uniform] = meshes;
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
  const joined = classes.map(join);
  const onMesh = async (mesh: RealFrequencyMesh): Promise<Spectra> => {
    const selfEnergies = await Promise.all(
      joined.map(async (ofClass) =>
        executor.run(meshJob, { ...(await ofClass), mesh }, { signal }),
      ),
    );
    const ofClasses = { classes: classes.map(({ copies }) => ({ copies })), selfEnergies };
    const imaginaryError = imaginary.selfEnergyError;
    return executor.run(
      spectraJob,
      { problem, settings, misfit, mesh, imaginaryError, ...ofClasses },
      { signal },
    );
  };
  const spectra = await Promise.all(meshes.map(onMesh));
  const inTime = (await Promise.all(joined)).map(({ correlator }) =>
    greenInTime(correlator, settings),
  );
  return { spectra, greenTime: fromClasses(blockShapes(problem), classes, inTime) };
}
