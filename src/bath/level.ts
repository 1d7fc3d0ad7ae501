import type { Gf } from "../gf/gf.js";
import type { Mesh } from "../gf/mesh.js";
import * as C from "../linalg/complex.js";
import { fromRows, type Matrix, square, zeros } from "../linalg/dense/matrix.js";
import { frobeniusNorm, largestPart, minus, times, transpose } from "../linalg/dense/operations.js";
import { dissipativePart } from "../linalg/dense/small-matrix.js";
import type { DiscreteBath } from "../models/impurity-problem.js";

/** One bath level: Δ_ab(z) = Σ couplings_a conj(couplings_b)/(z − energy). */
export interface Level {
  readonly energy: number;
  readonly couplings: readonly C.Complex[];
}

/** Relative to Δ, parts below this are rounding. */
export const NEGLIGIBLE_PART = 1e-7;

export function largestEntry(values: readonly Matrix[]): number {
  return values.reduce((largest, value) => Math.max(largest, largestPart(value)), 0);
}

/** Whether Δ = Δᵀ at all these frequencies, so that real couplings suffice. */
export function hasRealCouplings(values: readonly Matrix[]): boolean {
  return values.every(
    (value) =>
      largestPart(minus(value, transpose(value))) <= 2 * NEGLIGIBLE_PART * frobeniusNorm(value),
  );
}

/** The bath of levels that each have a coupling to all modes. */
export function bathOf(levels: readonly Level[], modeCount: number): DiscreteBath {
  const couplings =
    levels.length > 0
      ? transpose(fromRows(levels.map((level) => level.couplings)))
      : zeros(modeCount, 0);
  return { kind: "levels", energies: Float64Array.from(levels, ({ energy }) => energy), couplings };
}

/** −Im f = −(f − f†)/2i */
export function dampingOf({ data, rows }: Matrix): Matrix {
  return times(-1, square(dissipativePart(data, rows)));
}

/** u† Δ u, of a function with one block. */
export function alongDirection<M extends Mesh>(
  { mesh, blocks: [block] }: Gf<M>,
  u: readonly C.Complex[],
): Gf<M> {
  const weights = u.flatMap((a) => u.map((b) => C.multiply(C.conjugate(a), b)));
  const data = new Float64Array(2 * mesh.size);
  for (let at = 0; at < block.data.length / 2; at++) {
    const { re, im } = weights[at % weights.length];
    const point = Math.floor(at / weights.length);
    data[2 * point] += re * block.data[2 * at] - im * block.data[2 * at + 1];
    data[2 * point + 1] += re * block.data[2 * at + 1] + im * block.data[2 * at];
  }
  return { mesh, blocks: [{ name: block.name, size: 1, data }] };
}
