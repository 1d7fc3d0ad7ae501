import { leastBy } from "../linalg/arrays.js";
import * as C from "../linalg/complex.js";
import { entry, type Matrix, zeros } from "../linalg/dense/matrix.js";
import { type Evaluation, levenbergMarquardt } from "../linalg/least-squares-fit.js";
import { Random } from "../runtime/random.js";
import { hasRealCouplings, type Level, largestEntry, NEGLIGIBLE_PART } from "./level.js";

/** A square matrix Δ at the frequencies iω, each with the weight of its misfit. */
export interface FitTarget {
  readonly frequencies: readonly number[];
  readonly weights: readonly number[];
  readonly values: readonly Matrix[];
}

export interface LevelFitOptions {
  readonly count: number;
  readonly halfBandwidth: number;
  /** Levels stay within ± this energy. */
  readonly reach: number;
  /** Used as a start if it has `count` levels. */
  readonly previous: readonly Level[];
}

/** Widths of the cold starts, in half bandwidths. */
const START_SPREADS = [1, 0.4, 2, 0.15, 1, 3];
/**
 * A cold start must lower the cost by this factor to replace the warm one, so that DMFT converges.
 */
const COLD_START_GAIN = 0.7;

/** Δ(iω) = Σ V V†/(iω − ε). A level's parameters are x with ε = reach · tanh x, Re V and Im V. */
export class LevelModel {
  readonly size: number;
  /**
   * A particle-hole symmetric scalar Δ is imaginary, and ±ε contribute equally to its imaginary
   * part.
   */
  readonly isMirrored: boolean;
  private readonly isComplex: boolean;
  /** Parameters for each level. */
  readonly stride: number;

  constructor(
    private readonly target: FitTarget,
    private readonly reach: number,
    mayMirror = true,
  ) {
    const threshold = NEGLIGIBLE_PART * largestEntry(target.values);
    this.size = target.values[0].rows;
    this.isMirrored =
      mayMirror &&
      this.size === 1 &&
      target.values.every(({ data }) => Math.abs(data[0]) <= threshold);
    this.isComplex = !hasRealCouplings(target.values);
    this.stride = 1 + this.size * (this.isComplex ? 2 : 1);
  }

  pack(levels: readonly Level[]): Float64Array {
    return Float64Array.from(
      levels.flatMap(({ energy, couplings }) => [
        Math.atanh(Math.max(-0.999, Math.min(0.999, energy / this.reach))),
        ...couplings.map(({ re }) => re),
        ...(this.isComplex ? couplings.map(({ im }) => im) : []),
      ]),
    );
  }

  unpack(parameters: Float64Array): Level[] {
    const { size, stride } = this;
    return Array.from({ length: parameters.length / stride }, (_, level) => {
      const [x, ...parts] = parameters.subarray(level * stride, (level + 1) * stride);
      const couplings = parts.slice(0, size).map((re, a) => C.complex(re, parts[size + a]));
      return { energy: this.reach * Math.tanh(x), couplings };
    });
  }

  evaluate(parameters: Float64Array, needsJacobian: boolean): Evaluation {
    const { size, stride, reach, target } = this;
    const residuals = new Float64Array(2 * size * size * target.values.length);
    const jacobian = needsJacobian ? zeros(residuals.length, parameters.length) : undefined;
    const realShare = this.isMirrored ? 0 : 1;
    const addSlope = (row: number, column: number, re: number, im: number): void => {
      if (!jacobian) return;
      jacobian.data[row * parameters.length + column] += realShare * re;
      jacobian.data[(row + 1) * parameters.length + column] += im;
    };
    const levels = this.unpack(parameters);

    for (const [point, omega] of target.frequencies.entries()) {
      const weight = target.weights[point];
      const first = 2 * size * size * point;
      const { data } = target.values[point];
      for (let at = 0; at < data.length; at++) residuals[first + at] = -weight * data[at];
      for (const [level, { energy, couplings }] of levels.entries()) {
        const pole = C.divide(C.complex(1), C.complex(-energy, omega));
        const weighted = C.scale(pole, weight);
        const slope = C.scale(pole, reach - (energy * energy) / reach);
        for (let element = 0; element < size * size; element++) {
          const a = Math.floor(element / size);
          const b = element % size;
          const row = first + 2 * element;
          const byA = C.multiply(weighted, C.conjugate(couplings[b]));
          const value = C.multiply(byA, couplings[a]);
          residuals[row] += realShare * value.re;
          residuals[row + 1] += value.im;
          if (!jacobian) continue;
          const byB = C.multiply(weighted, couplings[a]);
          const byEnergy = C.multiply(value, slope);
          const column = level * stride;
          addSlope(row, column, byEnergy.re, byEnergy.im);
          addSlope(row, column + 1 + a, byA.re, byA.im);
          addSlope(row, column + 1 + b, byB.re, byB.im);
          if (!this.isComplex) continue;
          addSlope(row, column + 1 + size + a, -byA.im, byA.re);
          addSlope(row, column + 1 + size + b, byB.im, -byB.re);
        }
      }
    }
    return { residuals, jacobian };
  }
}

/** One level for each pair ±ε. An odd one out sits at ε = 0, where the fit has no slope in ε. */
function folded(levels: readonly Level[]): Level[] {
  const upper = levels.toSorted((a, b) => a.energy - b.energy).slice(levels.length >> 1);
  return upper.map(({ energy, couplings }, index) =>
    index === 0 && levels.length % 2 === 1
      ? { energy: 0, couplings }
      : { energy, couplings: [C.scale(couplings[0], Math.SQRT2)] },
  );
}

function unfolded(levels: readonly Level[], count: number): Level[] {
  return levels.flatMap(({ energy, couplings }, index) => {
    if (index === 0 && count % 2 === 1) return [{ energy: 0, couplings }];
    const halves = [C.scale(couplings[0], Math.SQRT1_2)];
    return [-energy, energy].map((mirrored) => ({ energy: mirrored, couplings: halves }));
  });
}

/** Levels that crowd towards ω = 0, share the weight of Δ, and couple mostly to one orbital. */
function coldStart(target: FitTarget, count: number, spread: number, random: Random): Level[] {
  const top = target.values[target.values.length - 1];
  const size = top.rows;
  const sites = count / size;
  const totalWeight = (a: number): number =>
    Math.abs(entry(top, a, a).im) * target.frequencies[target.frequencies.length - 1];
  return Array.from({ length: count }, (_, level) => {
    const position = (2 * Math.floor(level / size) + 1 + 0.3 * random.normal()) / sites - 1;
    const couplings = Array.from({ length: size }, (_, a) => {
      const strength = Math.sqrt(totalWeight(a) / sites);
      if (a === level % size) return C.complex(strength);
      return C.scale(C.complex(random.normal(), random.normal()), 0.2 * strength);
    });
    return { energy: 1.5 * spread * position * Math.sqrt(Math.abs(position)), couplings };
  });
}

/** The levels whose Δ fits the target best, from a warm start and several cold ones. */
export function fitLevels(target: FitTarget, options: LevelFitOptions): Level[] {
  const { count, halfBandwidth, reach, previous } = options;
  const model = new LevelModel(target, reach);
  const fitFrom = (start: readonly Level[]): { levels: Level[]; cost: number } => {
    const { parameters, cost } = levenbergMarquardt({
      start: model.pack(model.isMirrored ? folded(start) : start),
      evaluate: (trial, needsJacobian) => model.evaluate(trial, needsJacobian),
      maxIterations: 400,
    });
    const levels = model.unpack(parameters);
    return { levels: model.isMirrored ? unfolded(levels, count) : levels, cost };
  };
  const random = new Random(0);
  const starts = START_SPREADS.map((each) =>
    coldStart(target, count, each * halfBandwidth, random),
  );
  const cold = leastBy(starts.map(fitFrom), ({ cost }) => cost);
  const warm = previous.length === count ? fitFrom(previous) : cold;
  return (cold.cost < COLD_START_GAIN * warm.cost ? cold : warm).levels;
}
