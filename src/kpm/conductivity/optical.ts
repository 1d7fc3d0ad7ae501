import { chebyshevNodes, densityAt, nodeWeights, nodeWidths } from "../../gf/chebyshev/spectrum.js";
import type { Sample } from "../../lattice/sample/sample.js";
import { nextPowerOfTwo } from "../../linalg/dense/fft.js";
import type { Scaling } from "../../linalg/krylov/chebyshev.js";
import { jackknife, pieces } from "../../linalg/statistics.js";
import { checkValue, POSITIVE } from "../../runtime/options.js";
import { scalingFor } from "../bounds.js";
import { distributions, meanOccupation, type Occupations } from "../occupation.js";
import { checkMoments, type Projector, projectorOf } from "../projector.js";
import { type TraceMethod, trace } from "../trace.js";
import type { Context } from "../workers.js";
import type { StaticConductivity, TableOptions } from "./kubo-bastin.js";
import {
  type Component,
  conductivityUnit,
  MAX_TABLE_MOMENTS,
  momentTable,
  tableNeeds,
} from "./moment-table.js";

interface Settings extends Occupations {
  readonly component: Component;
  readonly projector: Projector;
  readonly frequencies: readonly number[];
}

/** The spectrum ends at ±0.98. Beyond ±0.99 only the kernel's tail over √(1 − x²) is left. */
const MARGIN = 0.04;
const END = 1 - MARGIN / 4;

/** σ(ω) = (π/ω) ∫ j(E + ω, E) [f(E) − f(E + ω)] dE (Weiße et al. 2006, Eq. 157). */
function integrate(table: Float64Array, settings: Settings, scaling: Scaling): Float64Array {
  const { frequencies, projector } = settings;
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

export const method: TraceMethod<Settings> = {
  moduleUrl: import.meta.url,
  needs: ({ projector }) => tableNeeds(projector.count),
  prepare: (expansion, settings, system) => ({
    measure: momentTable(expansion, system, settings.component, settings.projector),
    condense: (table) => integrate(table, settings, expansion.scaling),
  }),
};

/**
 * The absorptive part Re (σ_αβ + σ_βα)/2 at ω > 0, from the density j(x, y) of the velocity's
 * matrix elements. It has one curve for each T and μ, with μ running fastest.
 */
export async function opticalConductivity(
  sample: Sample,
  options: TableOptions & { readonly frequencies: readonly number[] },
  context: Context = {},
): Promise<StaticConductivity> {
  const { component = [0, 0], chemicalPotentials, temperatures, frequencies } = options;
  distributions(options);
  for (const omega of frequencies) checkValue("frequencies", omega, POSITIVE);
  const scaling = await scalingFor(sample, options, context, MARGIN);
  const projector = projectorOf(options, scaling);
  checkMoments(projector.count, MAX_TABLE_MOMENTS);
  const settings = { component, projector, chemicalPotentials, temperatures, frequencies };
  const bins = await trace(method, { ...options, system: sample, scaling, settings }, context);
  const all = jackknife(bins, (mean) => mean.map((value) => value * conductivityUnit(sample)));
  return { scaling, projector, conductivity: pieces(all, frequencies.length) };
}
