import {
  type ChebyshevSpectrum,
  chebyshevNodes,
  damped,
  densityOnNodes,
} from "../gf/chebyshev/spectrum.js";
import { concatenate } from "../linalg/arrays.js";
import type { Scaling } from "../linalg/krylov/chebyshev.js";
import { type Estimate, jackknife, pieces } from "../linalg/statistics.js";
import { InputError } from "../runtime/errors.js";
import { type BoundsOptions, scalingFor } from "./bounds.js";
import {
  type Projector,
  projectedDensity,
  projectorMoments,
  projectorOf,
  projectorProducts,
  type ResolutionOptions,
} from "./projector.js";
import { type System, systemDimension } from "./system.js";
import { type TraceMethod, type TraceOptions, trace } from "./trace.js";
import type { Context } from "./workers.js";

export interface DensityOptions extends ResolutionOptions, TraceOptions, BoundsOptions {
  /** Default "chebyshev". */
  readonly series?: Projector["series"];
  /** Default: Chebyshev nodes across the spectrum, twice as many as Chebyshev moments. */
  readonly energies?: ArrayLike<number>;
}

export interface Density {
  readonly energies: Float64Array;
  readonly scaling: Scaling;
  readonly projector: Projector;
}

interface Settings extends Density {
  readonly isOnNodes: boolean;
  /** A record is the moments; those of one of several sites in its slot; or ρ and ln ρ. */
  readonly record: "moments" | { readonly sites: number } | "logarithm";
}

function densityOf(settings: Settings, moments: Float64Array): Float64Array {
  const { projector, scaling, energies, isOnNodes } = settings;
  if (!isOnNodes) return projectedDensity(projector, scaling, moments, energies);
  return densityOnNodes(damped({ ...scaling, moments }, projector.kernel), energies.length);
}

function recordOf(settings: Settings, moments: Float64Array, vector: number): Float64Array {
  const { record } = settings;
  if (record === "moments") return moments;
  if (record === "logarithm") {
    const density = densityOf(settings, moments);
    return concatenate([density, density.map((value) => Math.log(Math.max(value, 1e-300)))]);
  }
  const slots = new Float64Array(record.sites * moments.length);
  if (vector < record.sites) {
    slots.set(
      moments.map((moment) => moment * record.sites),
      vector * moments.length,
    );
  }
  return slots;
}

export const method: TraceMethod<Settings> = {
  moduleUrl: import.meta.url,
  needs({ projector }) {
    const isComplex = projector.series === "fourier";
    return { products: projectorProducts(projector), blocks: isComplex ? 4 : 2, isComplex };
  },
  prepare: (expansion, settings) => ({
    measure: (start, first) =>
      projectorMoments(expansion, settings.projector, start).map((moments, column) =>
        recordOf(settings, moments, first + column),
      ),
  }),
};

/** For one Fourier moment, about this many Chebyshev moments give the same resolution. */
const FOURIER_WORTH = 4;

async function settingsFor(
  system: System,
  options: DensityOptions,
  record: Settings["record"],
  context: Context,
): Promise<Settings> {
  const scaling = await scalingFor(system, options, context);
  const projector = projectorOf(options, scaling, options.series);
  const isFourier = projector.series === "fourier";
  const energies = options.energies
    ? Float64Array.from(options.energies)
    : chebyshevNodes(scaling, 2 * projector.count * (isFourier ? FOURIER_WORTH : 1));
  return { scaling, projector, energies, record, isOnNodes: !options.energies && !isFourier };
}

export interface DensityOfStates extends Density {
  /** Per state, so that it integrates to 1. */
  readonly density: Estimate;
  /** The undamped moments, if they are Chebyshev's. */
  readonly spectrum?: ChebyshevSpectrum;
}

/** ρ(E) = Tr δ(E − H)/D. */
export async function densityOfStates(
  system: System,
  options: DensityOptions = {},
  context: Context = {},
): Promise<DensityOfStates> {
  const settings = await settingsFor(system, options, "moments", context);
  const { scaling, projector, energies } = settings;
  const bins = await trace(method, { ...options, system, scaling, settings }, context);
  const density = jackknife(bins, (moments) => densityOf(settings, moments));
  if (projector.series === "fourier") return { energies, scaling, projector, density };
  const spectrum = { ...scaling, moments: jackknife(bins).values };
  return { energies, scaling, projector, density, spectrum };
}

export interface LocalDensities extends Density {
  /** For each site. Errors are those of the average over the realisations. */
  readonly densities: Estimate[];
  /** The undamped moments of each site. */
  readonly moments: Float64Array[];
}

export function checkSites(system: System, sites: readonly number[], location: string): void {
  const last = systemDimension(system) - 1;
  const stray = sites.find((site) => !Number.isInteger(site) || site < 0 || site > last);
  if (stray === undefined) return;
  throw new InputError(location, `there is no site ${stray}`, `Give numbers from 0 to ${last}`);
}

/** ρ_i(E) = ⟨i|δ(E − H)|i⟩. */
export async function localDensities(
  system: System,
  sites: readonly number[],
  options: Omit<DensityOptions, "vectors"> = {},
  context: Context = {},
): Promise<LocalDensities> {
  checkSites(system, sites, "sites");
  const settings = await settingsFor(system, options, { sites: sites.length }, context);
  const { scaling, projector, energies } = settings;
  const problem = { ...options, system, scaling, settings, starts: sites, vectors: sites.length };
  const bins = await trace(method, problem, context);
  const split = (values: Float64Array): Float64Array[] =>
    pieces({ values }, values.length / sites.length).map((piece) => piece.values);
  const all = jackknife(bins, (mean) =>
    concatenate(split(mean).map((moments) => densityOf(settings, moments))),
  );
  const densities = pieces(all, energies.length);
  return { energies, scaling, projector, densities, moments: split(jackknife(bins).values) };
}

export interface TypicalDensity extends Density {
  /** The arithmetic mean of ρ_i. */
  readonly density: Estimate;
  /** Their geometric mean, which vanishes where the states are localised. */
  readonly typical: Estimate;
}

/** The means of ρ_i(E) over `vectors` random sites of each realisation. */
export async function typicalDensity(
  system: System,
  options: DensityOptions = {},
  context: Context = {},
): Promise<TypicalDensity> {
  const { kernel, series } = options;
  if (
    series === "fourier" ||
    !["jackson", "lorentz", "fejer"].includes(kernel?.name ?? "jackson")
  ) {
    const problem = "the typical density needs a kernel that keeps every density positive";
    throw new InputError("kpm.kernel", problem, 'Choose "jackson", "lorentz" or "fejer"');
  }
  const settings = await settingsFor(system, options, "logarithm", context);
  const { scaling, projector, energies } = settings;
  const problem = { ...options, system, scaling, settings, starts: "sites" as const };
  const both = jackknife(await trace(method, problem, context), (mean) =>
    mean.map((value, index) => (index < energies.length ? value : Math.exp(value))),
  );
  const [density, typical] = pieces(both, energies.length);
  return { energies, scaling, projector, density, typical };
}
