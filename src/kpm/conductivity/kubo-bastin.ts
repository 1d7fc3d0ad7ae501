import { chebyshevNodes, nodeWidths } from "../../gf/chebyshev/spectrum.js";
import type { Sample } from "../../lattice/sample/sample.js";
import { fft, nextPowerOfTwo } from "../../linalg/dense/fft.js";
import type { Scaling } from "../../linalg/krylov/chebyshev.js";
import { distributions, meanOccupation } from "../occupation.js";
import type { Context } from "../workers.js";
import {
  conductivityFromTable,
  type StaticConductivity,
  type TableOptions,
  type TableSettings,
  tableMethod,
} from "./moment-table.js";

/** The integrand diverges at ε = ±1. The spectrum ends at ±0.95, and the integral at ±0.975. */
const MARGIN = 0.1;
const END = 1 - MARGIN / 4;
const NODES_PER_MOMENT = 32;

/**
 * Re Σ Γ_mn μ_mn/[(1 + δ_m0)(1 + δ_n0)] on the Chebyshev nodes (García et al. 2015, Eq. 5). With
 * ε = cos θ, each term of Γ is cos θ or sin θ times exp(i(n ± m)θ), so that two FFTs sum the table.
 */
function gammaSum(table: Float64Array, count: number, points: number): Float64Array {
  const length = 2 * points;
  const [cosine, sine] = [new Float64Array(2 * length), new Float64Array(2 * length)];
  /** Adds (cos θ − i · slope · sin θ) e^(ikθ) (re + i im). */
  function add(k: number, slope: number, re: number, im: number): void {
    const at = 2 * (k < 0 ? k + length : k);
    cosine[at] += re;
    cosine[at + 1] += im;
    sine[at] += slope * im;
    sine[at + 1] -= slope * re;
  }
  for (let m = 0; m < count; m++) {
    for (let n = 0; n < count; n++) {
      const weight = (m === 0 ? 0.5 : 1) * (n === 0 ? 0.25 : 0.5);
      const re = weight * table[2 * (m * count + n)];
      const im = weight * table[2 * (m * count + n) + 1];
      add(n + m, n, re, im);
      add(n - m, n, re, im);
      add(n - m, -m, re, im);
      add(-n - m, -m, re, im);
    }
  }
  const [cosineSums, sineSums] = [cosine, sine].map((series) => {
    // The nodes lie half a step off those of the FFT.
    for (let index = 0; index < length; index++) {
      const angle = (Math.PI * (index < points ? index : index - length)) / length;
      const [re, im] = series.subarray(2 * index, 2 * index + 2);
      series[2 * index] = re * Math.cos(angle) - im * Math.sin(angle);
      series[2 * index + 1] = re * Math.sin(angle) + im * Math.cos(angle);
    }
    return fft(series, 1);
  });
  return Float64Array.from({ length: points }, (_, node) => {
    const index = points - 1 - node;
    const theta = (Math.PI * (index + 0.5)) / points;
    return Math.cos(theta) * cosineSums[2 * index] + Math.sin(theta) * sineSums[2 * index];
  });
}

/**
 * The Kubo–Bastin integral (García et al. 2015, Eq. 4) for each distribution, per state and with ħ
 * = e = 1.
 */
function integrate(table: Float64Array, settings: TableSettings, scaling: Scaling): Float64Array {
  const { count } = settings.projector;
  const points = nextPowerOfTwo(NODES_PER_MOMENT * count);
  const [energies, widths] = [chebyshevNodes(scaling, points), nodeWidths(scaling, points)];
  const weights = gammaSum(table, count, points).map((sum, node) => {
    const x = (energies[node] - scaling.centre) / scaling.radius;
    if (Math.abs(x) > END) return 0;
    return (4 * sum * widths[node]) / (Math.PI * scaling.radius ** 3 * (1 - x * x) ** 2);
  });
  return Float64Array.from(distributions(settings), ({ mu, temperature }) => {
    let sum = 0;
    for (let node = 0; node < points; node++) {
      sum += weights[node] * meanOccupation(energies[node] - mu, widths[node], temperature);
    }
    return sum;
  });
}

export const method = tableMethod(import.meta.url, integrate);

/** The dc σ_αβ of the Kubo–Bastin formula, at every μ and T from one table of moments. */
export async function kuboBastin(
  sample: Sample,
  options: TableOptions,
  context: Context = {},
): Promise<StaticConductivity> {
  const dc = { ...options, frequencies: undefined };
  return conductivityFromTable(method, MARGIN, sample, dc, context);
}
