import { type Kernel, momentsForResolution, resolutionOf } from "../gf/chebyshev/kernels.js";
import { damped, densityAt } from "../gf/chebyshev/spectrum.js";
import { evolutionCoefficients, type Scaling } from "../linalg/krylov/chebyshev.js";
import { InputError } from "../runtime/errors.js";
import { COUNT, checkValue, POSITIVE } from "../runtime/options.js";
import type { Block } from "./block-space.js";
import { diagonalMoments, type Expansion, perColumn, propagator } from "./recursion.js";

export const MAX_MOMENTS = 2 ** 20;
export const DEFAULT_MOMENTS = 256;

export interface ResolutionOptions {
  /** Default 256. */
  readonly moments?: number;
  /** In place of `moments`: the width of a level at the band centre, as in `resolutionOf`. */
  readonly resolution?: number;
  /** Default Jackson's. */
  readonly kernel?: Kernel;
}

/** δ(E − H) as a damped series in T_n(H′), or in exp(−iπnH′) with Hann's window. */
export interface Projector {
  readonly series: "chebyshev" | "fourier";
  readonly kernel: Kernel;
  readonly count: number;
  readonly resolution: number;
}

export function checkMoments(count: number, limit = MAX_MOMENTS, key = "kpm.resolution"): number {
  if (count <= limit) return count;
  const problem = `the run would need ${count} moments, and the limit is ${limit}`;
  throw new InputError(
    key,
    problem,
    key.endsWith("resolution") ? "Ask for a coarser resolution" : "Give a shorter one",
  );
}

export function projectorOf(
  options: ResolutionOptions,
  { radius }: Scaling,
  series: Projector["series"] = "chebyshev",
): Projector {
  const { kernel = { name: "jackson" }, resolution } = options;
  // Hann's window gives a line the standard deviation radius/(√2 N).
  const hann = radius / Math.SQRT2;
  let count = options.moments ?? DEFAULT_MOMENTS;
  if (resolution !== undefined) {
    checkValue("resolution", resolution, POSITIVE);
    const needed = momentsForResolution(kernel, resolution, radius);
    count = checkMoments(series === "fourier" ? Math.ceil(hann / resolution) : needed);
  }
  checkValue("moments", count, COUNT);
  const reached = series === "fourier" ? hann / count : resolutionOf(kernel, count, radius);
  return { series, kernel, count, resolution: reached };
}

export function projectorProducts({ series, count }: Projector): number {
  if (series === "chebyshev") return count / 2;
  return count * evolutionCoefficients({ centre: 0, radius: 1 }, Math.PI).length;
}

/** ⟨r|exp(−iπnH′)|r⟩ as (re, im) pairs (Fan et al. 2014, Eqs. 22–28). */
function fourierMoments(expansion: Expansion, start: Block, count: number): Float64Array[] {
  const { space, scaling } = expansion;
  const time = Math.PI / scaling.radius;
  const advance = propagator(expansion, time);
  const columns = perColumn(space, 2 * count);
  let block = space.copy(start);
  for (let order = 0; order < count; order++) {
    if (order > 0) block = advance(block);
    const { re, im } = space.dot(start, block);
    for (const [column, moments] of columns.entries()) {
      moments.set([re[column], im[column]], 2 * order);
    }
  }
  space.release(start, block);
  return columns;
}

/** What `projectedDensity` needs of each column. Uses up `start`. */
export function projectorMoments(
  expansion: Expansion,
  { series, count }: Projector,
  start: Block,
): Float64Array[] {
  return (series === "fourier" ? fourierMoments : diagonalMoments)(expansion, start, count);
}

/** ⟨r|δ(E − H)|r⟩ at each energy. It is linear in the moments. */
export function projectedDensity(
  { series, kernel, count }: Projector,
  scaling: Scaling,
  moments: Float64Array,
  energies: Float64Array,
): Float64Array {
  if (series === "chebyshev") {
    const spectrum = damped({ ...scaling, moments }, kernel);
    return energies.map((energy) => densityAt(spectrum, energy));
  }
  const { centre, radius } = scaling;
  return energies.map((energy) => {
    if (Math.abs(energy - centre) >= radius) return 0;
    let sum = moments[0];
    for (let order = 1; order < count; order++) {
      const angle = (Math.PI * order * energy) / radius;
      const term = moments[2 * order] * Math.cos(angle) - moments[2 * order + 1] * Math.sin(angle);
      sum += (1 + Math.cos((Math.PI * order) / count)) * term;
    }
    return sum / (2 * radius);
  });
}
