import type { Bounds } from "../linalg/arrays.js";
import { type Scaling, scalingOf } from "../linalg/krylov/chebyshev.js";
import { ritzPairs } from "../linalg/krylov/tridiagonal.js";
import { lanczosSteps } from "../linalg/krylov/two-pass-lanczos.js";
import { InputError } from "../runtime/errors.js";
import type { JobContext } from "../runtime/executor.js";
import { BlockSpace, dimensionOf, hermitianOf, isComplexOperator } from "./block-space.js";
import { startBlock } from "./start-vectors.js";
import { hamiltonianOf, isSample, outerBounds, type System } from "./system.js";
import { type Context, reporting, runJob } from "./workers.js";

/** After m steps a Ritz value is within about (ln D/4m)² of the bandwidth from the band edge. */
const STEPS = 100;
const SAFETY = 0.01;

/** The extreme Ritz values, which lie within the spectrum. It stops once they are `enough`. */
function innerBounds(system: System, job: JobContext, enough: (found: Bounds) => boolean): Bounds {
  const operator = hamiltonianOf(system);
  const space = new BlockSpace(dimensionOf(operator), 1, isComplexOperator(operator));
  const apply = hermitianOf(space, reporting(space.load(operator), job, "bounds", STEPS));
  let found = { min: 0, max: 0 };
  for (const { index, matrices } of lanczosSteps(apply, startBlock(space, "generic"), STEPS)) {
    if (index % 4 !== 3 && matrices[0].offDiagonal[index] > 0) continue;
    const { values } = ritzPairs(matrices[0]);
    found = { min: values[0], max: values[values.length - 1] };
    if (enough(found)) break;
  }
  return found;
}

function widened({ min, max }: Bounds, amount: number): Bounds {
  return { min: min - amount, max: max + amount };
}

/** A lattice with hops between its two sublattices alone reaches Gershgorin's bounds, or nearly. */
function hasTightDiscs(system: System): boolean {
  if (!isSample(system)) return false;
  const { table, vectors } = system.cell;
  return table.orbitals === 1 && table.matrices.length <= 2 * vectors.length + 1;
}

export function findBounds(input: { system: System; given?: Bounds }, job: JobContext): Bounds {
  const { system, given } = input;
  const outer = outerBounds(system);
  if (given) {
    if (given.min <= outer.min && given.max >= outer.max) return given;
    const { min, max } = widened(given, 1e-9 * (given.max - given.min));
    const isOutside = (found: Bounds): boolean => found.min < min || found.max > max;
    const found = innerBounds(system, job, isOutside);
    if (!isOutside(found)) return given;
    const problem = `the spectrum reaches from ${found.min.toPrecision(6)} to ${found.max.toPrecision(6)} at least`;
    throw new InputError("kpm.bounds", problem, "Widen the bounds, or leave them out");
  }
  if (hasTightDiscs(system)) return outer;
  // Vacancies only narrow a spectrum, and disorder moves no level by more than W/2.
  const clean = isSample(system) ? { ...system, disorder: 0, vacancies: 0 } : system;
  const shift = isSample(system) ? (system.disorder ?? 0) / 2 : 0;
  const estimate = (found: Bounds): Bounds =>
    widened(found, shift + SAFETY * (found.max - found.min));
  const reachesOuter = (found: Bounds): boolean =>
    estimate(found).min <= outer.min && estimate(found).max >= outer.max;
  const { min, max } = estimate(innerBounds(clean, job, reachesOuter));
  return { min: Math.max(min, outer.min), max: Math.min(max, outer.max) };
}

export interface BoundsOptions {
  /** Of the spectrum. They are checked; by default they are found. */
  readonly bounds?: Bounds;
}

/** The scaling for every realisation of a system. `margin` is as in `scalingOf`. */
export async function scalingFor(
  system: System,
  { bounds: given }: BoundsOptions,
  context: Context,
  margin?: number,
): Promise<Scaling> {
  const { min, max } = await runJob(import.meta.url, findBounds, { system, given }, context);
  // A spectrum of one level has bounds that differ by rounding alone.
  const isPoint = max - min <= 1e-12 * Math.abs(max);
  return scalingOf(min, isPoint ? min : max, margin);
}
