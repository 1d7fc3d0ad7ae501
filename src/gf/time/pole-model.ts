import * as C from "../../linalg/complex.js";
import { arraySpace } from "../../linalg/krylov/vector-space.js";
import { type Gf, zeroGf } from "../gf.js";
import { type FrequencyMesh, frequency } from "../mesh.js";
import { causalityViolation } from "../spectrum.js";
import {
  type ExponentialFit,
  type ExponentialTerm,
  fitAmplitudes,
  fitCommonExponentials,
} from "./exponential-fit.js";
import { positiveSpectrumRoots } from "./extrapolation.js";
import { elementSeries, type MatrixSeries, refineCorrelator, sampleAt } from "./matrix-series.js";

/** iΣ(t) = Σ a exp(−i p t), or Σ(z) = Σ a/(z − p), for each matrix element, row after row. */
export type PoleModel = readonly (readonly ExponentialTerm[])[];

/** Fits the first `samples` of a series, for use on `mesh`. */
export type Extrapolator = (
  series: MatrixSeries,
  samples: number,
  timeStep: number,
  mesh: FrequencyMesh,
) => PoleModel;

/** More terms usually fit better, but not if some of them grow and have to be stabilised. */
const ESPRIT_TOLERANCES = [1e-3, 1e-4, 1e-5];
/** In units of the square root of the weight of Σ. */
const ACCEPTED_FLAW = 0.02;
/** A pole with less than this share of the weight must decay by so many e-folds in the window. */
const WEAK_POLE = 0.005;
const WEAK_POLE_DAMPING = 1.5;

/** Prediction costs the cube of this. Fewer roots than samples would miss even the early ones. */
const MAX_PREDICTED_SAMPLES = 601;

function perElement<Result>(
  size: number,
  build: (row: number, column: number) => Result,
): Result[] {
  return Array.from({ length: size * size }, (_, at) => build(Math.floor(at / size), at % size));
}

/** The window cannot tell how sharp a weak pole is, and a sharp one would show as a false spike. */
function widenWeakPoles(
  fits: readonly ExponentialFit[],
  elements: readonly Float64Array[],
  timeStep: number,
): ExponentialFit[] {
  const weight = Math.max(...elements.map(([start]) => start));
  const leastDamping = WEAK_POLE_DAMPING / (elements[0].length / 2);
  const ratios = fits[0].terms.map(({ pole }, term) => {
    const isWeak = fits.every(({ terms }) => C.abs(terms[term].amplitude) < WEAK_POLE * weight);
    const damping = Math.max(-pole.im * timeStep, isWeak ? leastDamping : 0);
    return C.exp(C.complex(-damping, -pole.re * timeStep));
  });
  return fitAmplitudes(elements, ratios, timeStep);
}

/** The ESPRIT fit that is closest to the data and to causality, and its error of f(ω). */
function bestExponentials(...[series, samples, timeStep, mesh]: Parameters<Extrapolator>): {
  model: PoleModel;
  flaw: number;
} {
  const elements = perElement(series.size, (row, column) =>
    elementSeries(series, row, column, samples),
  );
  return ESPRIT_TOLERANCES.map((tolerance) => {
    const found = fitCommonExponentials(elements, timeStep, { tolerance });
    const fits = widenWeakPoles(found, elements, timeStep);
    const model = fits.map(({ terms }) => terms);
    // Both parts are errors of Σ(ω): a residual lasts for about a tenth of the window.
    const residual = Math.max(...fits.map((fit) => fit.residual));
    const flaw =
      causalityViolation(evaluatePoles(model, mesh)).size + 0.1 * residual * samples * timeStep;
    return { model, flaw };
  }).reduce((a, b) => (b.flaw < a.flaw ? b : a));
}

/** ESPRIT, which suits a continuous spectrum: it needs no positive floor under Im Σ(0) = 0. */
export const exponentialModel: Extrapolator = (...data) => bestExponentials(...data).model;

/** The same, with linear prediction standing in where no fit is nearly causal. */
export const causalExponentialModel: Extrapolator = (series, ...rest) => {
  const { model, flaw } = bestExponentials(series, ...rest);
  const scale = Math.sqrt(Math.max(...sampleAt(series, 0)));
  return flaw <= ACCEPTED_FLAW * scale ? model : predictionModel(series, ...rest);
};

/** There are as many roots as samples, so amplitudes are fitted between the samples too. */
function predictedTerms(given: Float64Array, timeStep: number): readonly ExponentialTerm[] {
  const series = given.subarray(0, 2 * MAX_PREDICTED_SAMPLES);
  const halfStepRatios = positiveSpectrumRoots(series).map((root) =>
    C.exp(C.complex(Math.log(C.abs(root)) / 2, Math.atan2(root.im, root.re) / 2)),
  );
  const { data } = refineCorrelator({ size: 1, data: series }, 2);
  return fitAmplitudes([data], halfStepRatios, timeStep / 2)[0].terms;
}

/**
 * Linear prediction, which suits sharp levels. It needs a positive spectrum, so an off-diagonal
 * element comes from the diagonal ones in the bases a + b and a + ib.
 */
export const predictionModel: Extrapolator = (series, samples, timeStep) => {
  const { axpy } = arraySpace(true);
  const element = (row: number, column: number): Float64Array =>
    elementSeries(series, row, column, samples);
  const diagonal = Array.from({ length: series.size }, (_, a) =>
    predictedTerms(element(a, a), timeStep),
  );
  const times = (factor: C.Complex, terms: readonly ExponentialTerm[]): ExponentialTerm[] =>
    terms.map(({ amplitude, pole }) => ({ amplitude: C.multiply(factor, amplitude), pole }));

  const model = perElement(series.size, (a, b) => (a === b ? [...diagonal[a]] : []));
  for (let a = 0; a < series.size; a++) {
    for (let b = a + 1; b < series.size; b++) {
      for (const phase of [C.complex(1), C.complex(0, 1)]) {
        let mixed = axpy(C.complex(1), element(a, a), element(b, b));
        mixed = axpy(phase, element(a, b), axpy(C.conjugate(phase), element(b, a), mixed));
        // phase · Σ_ab + conj(phase) · Σ_ba
        const cross = [
          ...predictedTerms(mixed, timeStep),
          ...times(C.complex(-1), [...diagonal[a], ...diagonal[b]]),
        ];
        model[a * series.size + b].push(...times(C.scale(C.conjugate(phase), 0.5), cross));
        model[b * series.size + a].push(...times(C.scale(phase, 0.5), cross));
      }
    }
  }
  return model;
};

export function evaluatePoles<M extends FrequencyMesh>(model: PoleModel, mesh: M): Gf<M> {
  const gf = zeroGf(mesh, [{ name: "block", size: Math.sqrt(model.length) }]);
  const { data } = gf.blocks[0];
  for (let point = 0, at = 0; point < mesh.size; point++) {
    const z = frequency(mesh, point);
    for (const terms of model) {
      for (const { amplitude, pole } of terms) {
        const re = z.re - pole.re;
        const im = z.im - pole.im;
        data[at] += (amplitude.re * re + amplitude.im * im) / (re * re + im * im);
        data[at + 1] += (amplitude.im * re - amplitude.re * im) / (re * re + im * im);
      }
      at += 2;
    }
  }
  return gf;
}
