import { combineOnAxes, onAxes } from "../../gf/arithmetic.js";
import type { FrequencyGf, Gf } from "../../gf/gf.js";
import { type FrequencyMesh, frequency } from "../../gf/mesh.js";
import { causalityViolation } from "../../gf/spectrum.js";
import { addScaled, concatenate, dot } from "../../linalg/arrays.js";
import { solve } from "../../linalg/dense/factorize.js";
import { fromRows } from "../../linalg/dense/matrix.js";
import { type GreenNorm, minus } from "../green-norm.js";

/** The result of a linear step, flattened, and the residual that it was made from. */
interface Point {
  readonly target: Float64Array;
  readonly residual: Float64Array;
}

export interface MixerHistory {
  /** Left out when the solver's accuracy changes, so that no step spans the change. */
  readonly last?: Point;
  /** Differences of successive points, oldest first. */
  readonly steps: readonly Point[];
}

export interface MixingInput {
  readonly input: FrequencyGf;
  readonly output: FrequencyGf;
  readonly norm: GreenNorm;
  /** Share of `output` in a linear step. */
  readonly factor: number;
  /** The length that noise alone gives to the weighted residual. */
  readonly noise: number;
}

const DEPTH = 4;
/** Steps this many times longer than the residual are from too far away to be linear. */
const STALE = 300;
/** A step this many times shorter than the residual is too short to extrapolate from. */
const LEVER = 30;
/** A residual that grows by this factor shows that the older steps mislead. */
const SETBACK = 1.5;

/** The representative blocks, on the imaginary axis and then on the real one. */
function flatten({ imaginary, real }: FrequencyGf, { blocks }: GreenNorm): Float64Array {
  const axes = real ? [imaginary, real] : [imaginary];
  return concatenate(axes.flatMap((gf) => blocks.map((block) => gf.blocks[block].data)));
}

function unflatten(numbers: Float64Array, like: FrequencyGf, norm: GreenNorm): FrequencyGf {
  let end = 0;
  return onAxes([like], ({ mesh, blocks }) => {
    const parts = new Map<number, Float64Array>();
    for (const block of norm.blocks) {
      const start = end;
      end += blocks[block].data.length;
      parts.set(block, numbers.subarray(start, end));
    }
    const dataOf = (block: number): Float64Array =>
      Float64Array.from(parts.get(norm.sources[block]) ?? []);
    return { mesh, blocks: blocks.map((block, index) => ({ ...block, data: dataOf(index) })) };
  });
}

/** How far Im Σ exceeds half of Im z. Below Im z, the lattice still gives a causal Δ. */
function excessGain({ imaginary, real }: FrequencyGf): number {
  const excess = (gf: Gf<FrequencyMesh>): number =>
    causalityViolation(gf, (point) => frequency(gf.mesh, point).im / 2).size;
  return Math.max(excess(imaginary), real ? excess(real) : 0);
}

export function mixLinearly({ input, output, factor }: MixingInput): FrequencyGf {
  return combineOnAxes([1 - factor, factor], [input, output]);
}

/** The γ that minimises |residual − Σ γ_k steps[k]|² + damping² |γ|². */
function ridgeFit(steps: Float64Array[], residual: Float64Array, damping: number): Float64Array {
  const normal = steps.map((a) => steps.map((b) => dot(a, b) + (a === b ? damping ** 2 : 0)));
  return solve(fromRows(normal), fromRows(steps.map((step) => [dot(step, residual)]))).data;
}

function usableSteps(history: MixerHistory, point: Point, norm: GreenNorm): Point[] {
  const length = ({ residual }: Point): number => Math.hypot(...norm.weigh(residual));
  const { last } = history;
  const earlier = history.steps.filter((step) => length(step) < STALE * length(point));
  if (!last) return earlier;
  const newest = {
    target: minus(point.target, last.target),
    residual: minus(point.residual, last.residual),
  };
  return length(point) > SETBACK * length(last) ? [newest] : [...earlier, newest].slice(-DEPTH);
}

/**
 * Anderson's (1965) mixing. The coefficients come from the residual on the imaginary axis, and act
 * on both axes. An extrapolation that would spoil causality is shortened, down to a linear step.
 */
export function mixAnderson(
  mixing: MixingInput,
  history: MixerHistory,
): { next: FrequencyGf; history: MixerHistory } {
  const { input, output, norm, noise } = mixing;
  const linear = mixLinearly(mixing);
  const start = norm.sample(input);
  const point = { target: flatten(linear, norm), residual: minus(norm.sample(output), start) };
  const steps = usableSteps(history, point, norm);
  const residual = norm.weigh(point.residual);
  const damping = Math.hypot(noise, Math.hypot(...residual) / LEVER);
  if (steps.length === 0 || damping === 0) return { next: linear, history: { last: point, steps } };

  const weighted = steps.map((step) => norm.weigh(step.residual));
  const coefficients = ridgeFit(weighted, residual, damping);
  const allowedGain = excessGain(linear);
  for (const share of [1, 0.5, 0.25]) {
    const numbers = point.target.slice();
    for (const [index, { target }] of steps.entries()) {
      addScaled(numbers, -share * coefficients[index], target);
    }
    const next = unflatten(numbers, linear, norm);
    // Moving against the residual leads to an unstable solution, or to one that has just vanished.
    if (dot(norm.weigh(minus(norm.sample(next), start)), residual) <= 0) {
      return { next: linear, history: { last: point, steps: [] } };
    }
    if (excessGain(next) <= allowedGain) return { next, history: { last: point, steps } };
  }
  return { next: linear, history: { last: point, steps } };
}
