import { type ChebyshevSpectrum, damped, greenAt } from "../../gf/chebyshev/spectrum.js";
import * as C from "../../linalg/complex.js";
import { type Scaling, scalingOf } from "../../linalg/krylov/chebyshev.js";
import type { JobContext } from "../../runtime/executor.js";
import { checkValue, POSITIVE } from "../../runtime/options.js";
import { checkMoments, projectorOf, type ResolutionOptions } from "../projector.js";
import { type Context, runJob } from "../workers.js";
import { type BosonSite, bosonSiteBounds, bosonSiteProblem, bosonsFor } from "./bath-impurity.js";
import { bathSpectrum, momentsOfDensity, resample, semicircleBath } from "./bath-space.js";

const JACKSON = { name: "jackson" } as const;
const MAX_BATH_MOMENTS = 2 ** 16;

/** M bath moments support N of the spectrum if M/N exceeds the ratio of their intervals. */
function bathMoments(count: number, ratio: number): number {
  return Math.min(count, Math.ceil(1.2 * count * ratio) + 16);
}

export interface Iteration {
  /** Undamped. */
  readonly spectrum: ChebyshevSpectrum;
  readonly bath: ChebyshevSpectrum;
  readonly iterations: number;
  /** The largest change of a damped moment in the last iteration. */
  readonly change: number;
  readonly converged: boolean;
  /** The part of the spectrum outside the bath's interval. */
  readonly lostWeight: number;
}

/**
 * Iterates a bath that follows from the spectrum it produces (Alvermann and Fehske 2008, Sec. VI).
 */
export function iterateBath(
  first: ChebyshevSpectrum,
  solve: (bath: ChebyshevSpectrum) => ChebyshevSpectrum,
  { tolerance = 1e-4, maxIterations = 100 } = {},
  nextBath = (spectrum: ChebyshevSpectrum, _bath: ChebyshevSpectrum): ChebyshevSpectrum =>
    resample(damped(spectrum, JACKSON), first, first.moments.length),
): Iteration {
  let bath = first;
  let previous: Float64Array | undefined;
  for (let iterations = 1; ; iterations++) {
    const spectrum = solve(bath);
    const { moments } = damped(spectrum, JACKSON);
    const change = moments.reduce(
      (max, moment, n) => Math.max(max, Math.abs(moment - (previous?.[n] ?? 0))),
      0,
    );
    const converged = change <= tolerance;
    if (converged || iterations >= maxIterations) {
      return { spectrum, bath, iterations, change, converged, lostWeight: 1 - bath.moments[0] };
    }
    [bath, previous] = [nextBath(spectrum, bath), moments];
  }
}

export interface PolaronOptions extends Omit<ResolutionOptions, "kernel"> {
  /** Default "bethe". */
  readonly lattice?: "bethe" | "chain";
  /** W/2 */
  readonly halfBandwidth: number;
  readonly frequency: number;
  readonly polaronEnergy: number;
  /** The most bosons on the site. By default enough for the polaron and its first sidebands. */
  readonly bosons?: number;
  readonly tolerance?: number;
  readonly maxIterations?: number;
}

export interface PolaronSolution extends Iteration {
  /** The undamped moments of −Im Σ/π. */
  readonly selfEnergy: ChebyshevSpectrum;
  readonly bosons: number;
  readonly resolution: number;
}

/** The hybridization of a site of the chain, z − √(z² − D²) at z = ω − Σ, over its weight D²/2. */
function chainBath(
  selfEnergy: ChebyshevSpectrum,
  halfBandwidth: number,
  scaling: Scaling,
  count: number,
): ChebyshevSpectrum {
  const [smooth, lead] = [damped(selfEnergy, JACKSON), semicircleBath(halfBandwidth, 3)];
  function density(omega: number): number {
    const sigma = greenAt(smooth, C.complex(omega));
    return -greenAt(lead, C.complex(omega - sigma.re, Math.max(0, -sigma.im))).im / Math.PI;
  }
  return momentsOfDensity(density, scaling, count);
}

export function solvePolaron(options: PolaronOptions, job: JobContext): PolaronSolution {
  const { lattice = "bethe", halfBandwidth, frequency, polaronEnergy } = options;
  const { bosons = Math.max(1, bosonsFor(polaronEnergy, frequency)) } = options;
  const hopping = halfBandwidth / (lattice === "bethe" ? 2 : Math.SQRT2);
  const site: BosonSite = { hopping, frequency, polaronEnergy, bosons };
  // The site's own levels, widened by the band. Only many bosons and a fast electron reach higher.
  const own = bosonSiteBounds({ ...site, hopping: halfBandwidth }, { centre: 0, radius: 0 });
  const highest = Math.min(own.max, halfBandwidth + bosons * frequency);
  const interval = scalingOf(own.min, highest, 0.04);
  const outer = bosonSiteBounds(site, interval);
  const scaling = scalingOf(outer.min, outer.max);
  const { count, resolution } = projectorOf(options, scaling);
  checkMoments(count, MAX_BATH_MOMENTS);
  const bathCount = bathMoments(count, interval.radius / scaling.radius);

  function selfEnergyOf(bath: ChebyshevSpectrum): ChebyshevSpectrum {
    const { moments } = bathSpectrum(bosonSiteProblem(site, bath, 1), scaling, count);
    return { ...scaling, moments: moments.map((moment) => polaronEnergy * frequency * moment) };
  }
  let solves = 0;
  function solve(bath: ChebyshevSpectrum): ChebyshevSpectrum {
    job.report({ phase: "self-consistency", detail: `iteration ${++solves}` });
    return bathSpectrum(bosonSiteProblem(site, bath), scaling, count);
  }
  const first = resample(semicircleBath(halfBandwidth, 3), interval, bathCount);
  const onChain = (_: ChebyshevSpectrum, bath: ChebyshevSpectrum): ChebyshevSpectrum =>
    chainBath(selfEnergyOf(bath), halfBandwidth, interval, bathCount);
  const result = iterateBath(first, solve, options, lattice === "chain" ? onChain : undefined);
  return { ...result, selfEnergy: selfEnergyOf(result.bath), bosons, resolution };
}

/**
 * The DMFT of one Holstein polaron, on the real axis and with no discrete bath (Alvermann and
 * Fehske 2008, Sec. VIII.1).
 */
export function polaronDmft(
  options: PolaronOptions,
  context: Context = {},
): Promise<PolaronSolution> {
  checkValue("halfBandwidth", options.halfBandwidth, POSITIVE);
  checkValue("frequency", options.frequency, POSITIVE);
  return runJob(import.meta.url, solvePolaron, options, context);
}

type SiteOptions = Omit<PolaronOptions, "lattice"> & Pick<BosonSite, "depth" | "hopping">;
type SiteSpectrum = Pick<PolaronSolution, "spectrum" | "resolution">;

export function solveBosonSite(options: SiteOptions): SiteSpectrum {
  const { bosons = bosonsFor(options.polaronEnergy, options.frequency), halfBandwidth } = options;
  const site = { ...options, bosons };
  const { min, max } = bosonSiteBounds(site, { centre: 0, radius: halfBandwidth });
  const scaling = scalingOf(min, max);
  const { count, resolution } = projectorOf(options, scaling);
  checkMoments(count, MAX_BATH_MOMENTS);
  const bath = semicircleBath(halfBandwidth, bathMoments(count, halfBandwidth / scaling.radius));
  return { spectrum: bathSpectrum(bosonSiteProblem(site, bath), scaling, count), resolution };
}

/**
 * The spectrum of one site with a boson that is coupled to a semicircular band (Alvermann and
 * Fehske 2008, Eq. 34).
 */
export function bosonSiteSpectrum(
  options: SiteOptions,
  context: Context = {},
): Promise<SiteSpectrum> {
  return runJob(import.meta.url, solveBosonSite, options, context);
}
