import { evaluateOnImaginaryAxis } from "../gf/evaluate.js";
import type { Gf } from "../gf/gf.js";
import type { ImaginaryFrequencyMesh } from "../gf/mesh.js";
import { concatenate, dot, geometricRange, largestModulus } from "../linalg/arrays.js";
import * as C from "../linalg/complex.js";
import { aboveEachOther } from "../linalg/dense/blocks.js";
import { zeros } from "../linalg/dense/matrix.js";
import { frobeniusNorm } from "../linalg/dense/operations.js";
import {
  type Evaluation,
  levenbergMarquardt,
  nonNegativeFit,
} from "../linalg/least-squares-fit.js";
import type { Level } from "./level.js";
import { type FitTarget, LevelModel } from "./level-fit.js";

export interface CombLevel extends Level {
  /** The scattering channel that it belongs to. */
  readonly channel: number;
  /** Whether it is the channel's level at the Fermi energy. A gapped Δ has none. */
  readonly isCentral: boolean;
}

export interface CombRange {
  /** Δ(iω) is fitted from this frequency upwards. */
  readonly lowest: number;
  /** No level lies beyond ± this energy. */
  readonly reach: number;
  /** The relative error of Δ(iω) that is aimed at. */
  readonly tolerance: number;
}

const FREQUENCY_RATIO = 1.35;
/** Where |Δ| has fallen below this fraction of its value at higher ω, its relative error is excused. */
const SMALL_PART = 0.01;
/** The cost of moving a level by its own size, in tolerances. */
const SPRING = 0.05;

/** Least squares in the relative error of Δ(iω), with the central levels held in place. */
export class CombFitter {
  /** Whether each level but the central one represents a pair ±ε of a symmetric Δ. */
  readonly isMirrored: boolean;
  private readonly target: FitTarget;
  private readonly model: LevelModel;

  constructor(
    delta: Gf<ImaginaryFrequencyMesh>,
    private readonly range: CombRange,
    mayMirror: boolean,
  ) {
    const frequencies = geometricRange(range.lowest, 5 * range.reach, FREQUENCY_RATIO);
    const values = frequencies.map((omega) => evaluateOnImaginaryAxis(delta, omega)[0]);
    const sizes = values.map(frobeniusNorm);
    const weights = sizes.map(
      (size, at) => 1 / Math.max(size, SMALL_PART * Math.max(...sizes.slice(at))),
    );
    this.target = { frequencies, weights, values };
    this.model = new LevelModel(this.target, range.reach, mayMirror);
    this.isMirrored = this.model.isMirrored;
  }

  private residualsOf(levels: readonly Level[]): Float64Array {
    return this.model.evaluate(this.model.pack(levels), false).residuals;
  }

  /** The largest relative error at any one frequency. */
  misfitOf(levels: readonly Level[]): number {
    const residuals = this.residualsOf(levels);
    const { frequencies } = this.target;
    const length = residuals.length / frequencies.length;
    const parts = frequencies.map((_, at) => residuals.subarray(at * length, (at + 1) * length));
    return Math.sqrt(largestModulus(parts.map((part) => dot(part, part))));
  }

  /** The same energies and directions, with the best weights. */
  reweighted(levels: readonly CombLevel[]): CombLevel[] {
    const wanted = this.residualsOf([]).map((value) => -value);
    const columns = levels.map((level) =>
      this.residualsOf([level]).map((value, at) => value + wanted[at]),
    );
    const factors = nonNegativeFit(columns, wanted);
    // A weight of exactly zero could not grow again.
    return levels.map((level, at) => ({
      ...level,
      couplings: level.couplings.map((value) => C.scale(value, Math.sqrt(factors[at] + 1e-4))),
    }));
  }

  /** The best levels nearby. Weak springs on the energies keep them a smooth function of Δ. */
  polished(start: readonly CombLevel[], maxIterations: number): CombLevel[] {
    const { model } = this;
    const { lowest, reach, tolerance } = this.range;
    const initial = model.pack(start);
    const springs = start.map(
      ({ energy, isCentral }) =>
        ((isCentral ? 1 : SPRING * tolerance) * reach) / Math.hypot(energy, lowest),
    );
    const slopes = zeros(start.length, initial.length);
    for (const [at, spring] of springs.entries())
      slopes.data[at * (initial.length + model.stride)] = spring;
    const evaluate = (parameters: Float64Array, needsJacobian: boolean): Evaluation => {
      const { residuals, jacobian } = model.evaluate(parameters, needsJacobian);
      const stretches = springs.map(
        (spring, at) => spring * (parameters[at * model.stride] - initial[at * model.stride]),
      );
      return {
        residuals: concatenate([residuals, stretches]),
        jacobian: jacobian && aboveEachOther(jacobian, slopes),
      };
    };
    const ranges = concatenate(
      start.map(({ energy, couplings }) => [
        Math.hypot(energy, lowest) / reach,
        ...new Array<number>(model.stride - 1).fill(Math.hypot(...couplings.map(C.abs))),
      ]),
    );
    const { parameters } = levenbergMarquardt({
      start: initial,
      ranges,
      evaluate,
      maxIterations,
      tolerance: 1e-4,
    });
    return model.unpack(parameters).map((level, at) => ({ ...start[at], ...level }));
  }
}
