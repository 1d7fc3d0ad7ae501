import { range, timesImaginary } from "../../linalg/arrays.js";
import { addToDiagonal } from "../../linalg/dense/small-matrix.js";
import {
  divideSeries,
  type MatrixSeries,
  multiplySeries,
  refineCorrelator,
  sampleCount,
  subSeries,
  zeroSeries,
} from "./matrix-series.js";

/** iΣ(t) without the static part, at the times of the correlator. */
export interface SelfEnergyInTime {
  /** The symmetric estimator Σ = I − F G⁻¹ F′ (Kugler, 2022). */
  readonly symmetric: MatrixSeries;
  /** Σ = (1 + F)⁻¹ I. Exact data make the two equal. */
  readonly oneSided: MatrixSeries;
}

/** The trapezoid rule runs on grids this much, and half this much, finer than the data. */
const REFINEMENT = 12;

/** Every `stride`-th sample, the first one halved: convolving these is the trapezoid rule. */
function trapezoidSeries(series: MatrixSeries, stride: number): MatrixSeries {
  const length = 2 * series.size ** 2;
  const result = zeroSeries(series.size, (sampleCount(series) - 1) / stride + 1);
  for (let at = 0; at < result.data.length; at++) {
    const sample = Math.floor(at / length);
    result.data[at] =
      series.data[sample * stride * length + (at % length)] / (sample === 0 ? 2 : 1);
  }
  return result;
}

/** Undoes `trapezoidSeries`, keeping every `stride`-th sample. */
function samplesOf(series: MatrixSeries, stride: number): MatrixSeries {
  const samples = trapezoidSeries(series, stride);
  for (let at = 0; at < 2 * series.size ** 2; at++) samples.data[at] *= 4;
  return samples;
}

function estimate(fine: MatrixSeries, stride: number, timeStep: number): SelfEnergyInTime {
  const size = fine.size / 2;
  const series = trapezoidSeries(fine, stride);
  const c = range(size);
  const q = c.map((index) => size + index);
  const [mixed, direct] = [subSeries(series, q, c), subSeries(series, q, q)];
  const screened = multiplySeries(
    mixed,
    divideSeries(subSeries(series, c, c), subSeries(series, c, q)),
  );
  const symmetric = { size, data: direct.data.map((value, at) => value - screened.data[at]) };

  // 1 + F, where a retarded function is −i times its correlator and a convolution carries the step.
  const perSample = REFINEMENT / stride;
  const step = timeStep / perSample;
  const onePlusF = timesImaginary(-step, mixed.data);
  addToDiagonal(onePlusF, size, 1);
  const oneSided = divideSeries({ size, data: onePlusF }, direct);
  return { symmetric: samplesOf(symmetric, perSample), oneSided: samplesOf(oneSided, perSample) };
}

/**
 * Σ(t) up to the last time of the data, which determine it exactly since all functions are causal.
 * Σ(t) is free of the band edges and van Hove peaks that make G(t) long-lived, so it is the better
 * function to extrapolate.
 *
 * @param correlator ⟨{A(t), B†}⟩ for A and B among (c_1 … c_n, q_1 … q_n), where
 *   q = [c, H_int] − Σ_static c, so that ⟨{q, c†}⟩ = 0
 */
export function selfEnergyInTime(correlator: MatrixSeries, timeStep: number): SelfEnergyInTime {
  const fine = refineCorrelator(correlator, REFINEMENT);
  const [coarser, finer] = [estimate(fine, 2, timeStep), estimate(fine, 1, timeStep)];
  // Richardson's extrapolation removes the trapezoid rule's leading error.
  const extrapolate = (name: keyof SelfEnergyInTime): MatrixSeries => ({
    size: finer[name].size,
    data: finer[name].data.map((value, at) => (4 * value - coarser[name].data[at]) / 3),
  });
  return { symmetric: extrapolate("symmetric"), oneSided: extrapolate("oneSided") };
}
