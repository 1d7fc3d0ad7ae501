import { chebyshevNodes, densityAt, nodeWeights, nodeWidths } from "../../gf/chebyshev/spectrum.js";
import type { Sample } from "../../lattice/sample/sample.js";
import { nextPowerOfTwo } from "../../linalg/dense/fft.js";
import type { Scaling } from "../../linalg/krylov/chebyshev.js";
import { checkValue, POSITIVE } from "../../runtime/options.js";
import { distributions, meanOccupation } from "../occupation.js";
import type { Context } from "../workers.js";
import {
  conductivityFromTable,
  type StaticConductivity,
  type TableOptions,
  type TableSettings,
  tableMethod,
} from "./moment-table.js";

/** The spectrum ends at ±0.98. Beyond ±0.99 only the kernel's tail over √(1 − x²) is left. */
const MARGIN = 0.04;
const END = 1 - MARGIN / 4;

/** σ(ω) = (π/ω) ∫ j(E + ω, E) [f(E) − f(E + ω)] dE (Weiße et al. 2006, Eq. 157). */
function integrate(table: Float64Array, settings: TableSettings, scaling: Scaling): Float64Array {
  const { frequencies = [], projector } = settings;
  const { count } = projector;
  const points = nextPowerOfTwo(2 * count);
  const [energies, widths] = [chebyshevNodes(scaling, points), nodeWidths(scaling, points)];
  // For each node E, the moments of j(·, E) dE.
  const slices = Array.from(energies, () => new Float64Array(count));
  for (let m = 0; m < count; m++) {
    const row = Float64Array.from({ length: count }, (_, n) => table[2 * (m * count + n)]);
    for (const [node, weight] of nodeWeights(row, points).entries()) slices[node][m] = weight;
  }
  const wanted = distributions(settings);
  const result = new Float64Array(wanted.length * frequencies.length);
  for (const [index, omega] of frequencies.entries()) {
    for (const [node, energy] of energies.entries()) {
      if (energy + omega > scaling.centre + END * scaling.radius) break;
      const strength = densityAt({ ...scaling, moments: slices[node] }, energy + omega);
      for (const [at, { mu, temperature }] of wanted.entries()) {
        const initial = meanOccupation(energy - mu, widths[node], temperature);
        const final = meanOccupation(energy + omega - mu, widths[node], temperature);
        result[at * frequencies.length + index] += (Math.PI * strength * (initial - final)) / omega;
      }
    }
  }
  return result;
}

export const method = tableMethod(import.meta.url, integrate);

/**
 * The absorptive part Re (σ_αβ + σ_βα)/2 at ω > 0, from the density j(x, y) of the velocity's
 * matrix elements. It has one curve for each T and μ, with μ running fastest.
 */
export async function opticalConductivity(
  sample: Sample,
  options: TableOptions & { readonly frequencies: readonly number[] },
  context: Context = {},
): Promise<StaticConductivity> {
  for (const omega of options.frequencies) checkValue("frequencies", omega, POSITIVE);
  return conductivityFromTable(method, MARGIN, sample, options, context);
}
