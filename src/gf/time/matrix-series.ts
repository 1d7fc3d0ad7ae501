import type { Matrix } from "../../linalg/dense/matrix.js";
import { adjoint, asComplex } from "../../linalg/dense/operations.js";
import { invertInPlace, multiplyInto } from "../../linalg/dense/small-matrix.js";
import { predictBriefly } from "./extrapolation.js";

/** Complex square matrices at t = 0, Δt, 2Δt, …, indexed [sample][row][column][re, im]. */
export interface MatrixSeries {
  readonly size: number;
  readonly data: Float64Array;
}

export function sampleCount({ size, data }: MatrixSeries): number {
  return data.length / (2 * size * size);
}

export function zeroSeries(size: number, samples: number): MatrixSeries {
  return { size, data: new Float64Array(2 * size * size * samples) };
}

/** The position of an element's real part in `data`. */
export function seriesIndex(size: number, sample: number, row: number, column: number): number {
  return 2 * ((sample * size + row) * size + column);
}

/** The (re, im) pairs of one matrix element over the first `samples`. */
export function elementSeries(
  series: MatrixSeries,
  row: number,
  column: number,
  samples: number = sampleCount(series),
): Float64Array {
  const { size, data } = series;
  const values = new Float64Array(2 * samples);
  for (let at = 0, from = 2 * (row * size + column); at < values.length; at += 2) {
    values[at] = data[from];
    values[at + 1] = data[from + 1];
    from += 2 * size * size;
  }
  return values;
}

/** The submatrices with these rows and equally many columns. */
export function subSeries(
  series: MatrixSeries,
  rows: readonly number[],
  columns: readonly number[],
): MatrixSeries {
  const result = zeroSeries(rows.length, sampleCount(series));
  let to = 0;
  for (let sample = 0; sample < sampleCount(series); sample++) {
    for (const row of rows) {
      for (const column of columns) {
        const from = seriesIndex(series.size, sample, row, column);
        result.data[to++] = series.data[from];
        result.data[to++] = series.data[from + 1];
      }
    }
  }
  return result;
}

/** With these, interpolation is good to 2e-5 for frequencies up to 2.4/Δt. */
const HALF_STENCIL = 16;
const WINDOW_SHARPNESS = 11;

/** The sinc function under the window of Barnett, Magland and af Klinteberg (2019). */
function interpolationWeight(distance: number): number {
  if (distance === 0) return 1;
  const window = Math.exp(WINDOW_SHARPNESS * (Math.sqrt(1 - (distance / HALF_STENCIL) ** 2) - 1));
  return (window * Math.sin(Math.PI * distance)) / (Math.PI * distance);
}

/** Multiplies sample k by exp(i · angle · k). */
function modulate({ size, data }: MatrixSeries, angle: number): MatrixSeries {
  const modulated = data.map((value, at) => {
    const phase = angle * Math.floor(at / (2 * size * size));
    return (
      value * Math.cos(phase) + (at % 2 === 0 ? -data[at + 1] : data[at - 1]) * Math.sin(phase)
    );
  });
  return { size, data: modulated };
}

/**
 * Interpolates a correlator C(t) = C(−t)† onto a grid that is `factor` times finer.
 * @param centre the middle of its range of frequencies, times Δt
 */
export function refineCorrelator(given: MatrixSeries, factor: number, centre = 0): MatrixSeries {
  const series = modulate(given, centre);
  const { size } = series;
  const samples = sampleCount(series);
  const refined = zeroSeries(size, (samples - 1) * factor + 1);
  const nodes = Array.from({ length: 2 * HALF_STENCIL }, (_, index) => index - HALF_STENCIL + 1);
  const stencils = Array.from({ length: factor }, (_, part) =>
    nodes.map((node) => interpolationWeight(node - part / factor)),
  );
  for (let row = 0; row < size; row++) {
    for (let column = 0; column < size; column++) {
      const later = predictBriefly(elementSeries(series, row, column), HALF_STENCIL + 1);
      const mirrored = elementSeries(series, column, row);
      for (let fine = 0; fine < sampleCount(refined); fine++) {
        const to = seriesIndex(size, fine, row, column);
        const weights = stencils[fine % factor];
        for (let node = 0; node < nodes.length; node++) {
          const at = 2 * (Math.floor(fine / factor) + nodes[node]);
          refined.data[to] += weights[node] * (at >= 0 ? later[at] : mirrored[-at]);
          refined.data[to + 1] += weights[node] * (at >= 0 ? later[at + 1] : -mirrored[1 - at]);
        }
      }
    }
  }
  return modulate(refined, -centre / factor);
}

/** target += Σ_j left[sample − j] · right[j] over j = 0 … last. */
function addConvolution(
  target: Float64Array,
  left: MatrixSeries,
  right: MatrixSeries,
  sample: number,
  last: number,
): void {
  const { size } = left;
  const stride = 2 * size * size;
  const [a, b] = [left.data, right.data];
  for (let row = 0; row < size; row++) {
    for (let column = 0; column < size; column++) {
      let re = 0;
      let im = 0;
      for (let inner = 0; inner < size; inner++) {
        let i = seriesIndex(size, sample, row, inner);
        let j = seriesIndex(size, 0, inner, column);
        for (let term = 0; term <= last; term++, i -= stride, j += stride) {
          re += a[i] * b[j] - a[i + 1] * b[j + 1];
          im += a[i] * b[j + 1] + a[i + 1] * b[j];
        }
      }
      target[2 * (row * size + column)] += re;
      target[2 * (row * size + column) + 1] += im;
    }
  }
}

export function sampleAt({ size, data }: MatrixSeries, sample: number): Float64Array {
  return data.subarray(2 * size * size * sample, 2 * size * size * (sample + 1));
}

/** The product of two power series Σ_k matrix_k w^k. */
export function multiplySeries(left: MatrixSeries, right: MatrixSeries): MatrixSeries {
  const product = zeroSeries(left.size, sampleCount(left));
  for (let sample = 0; sample < sampleCount(left); sample++) {
    addConvolution(sampleAt(product, sample), left, right, sample, sample);
  }
  return product;
}

/** The power series x with left · x = right. */
export function divideSeries(left: MatrixSeries, right: MatrixSeries): MatrixSeries {
  const quotient = zeroSeries(left.size, sampleCount(left));
  const inverse = sampleAt(left, 0).slice();
  invertInPlace(inverse, left.size);
  const known = new Float64Array(inverse.length);
  for (let sample = 0; sample < sampleCount(left); sample++) {
    addConvolution(known.fill(0), left, quotient, sample, sample - 1);
    const rest = sampleAt(right, sample).map((value, at) => value - known[at]);
    multiplyInto(sampleAt(quotient, sample), inverse, rest, left.size);
  }
  return quotient;
}

/** change · C(t) · change† at every time: the correlator of linear combinations of its operators. */
export function transformSeries(change: Matrix, series: MatrixSeries): MatrixSeries {
  const { size } = series;
  const [left, right] = [change, adjoint(change)].map((matrix) => asComplex(matrix).data);
  const result = zeroSeries(size, sampleCount(series));
  const half = new Float64Array(2 * size * size);
  for (let sample = 0; sample < sampleCount(series); sample++) {
    multiplyInto(half, left, sampleAt(series, sample), size);
    multiplyInto(sampleAt(result, sample), half, right, size);
  }
  return result;
}
