import { besideEachOther, columnRange } from "../linalg/dense/blocks.js";
import { solve } from "../linalg/dense/factorize.js";
import { type Matrix, zeros } from "../linalg/dense/matrix.js";
import { matmul, minus } from "../linalg/dense/operations.js";
import type { Slice } from "./slices.js";

/** ψ_i = free − follows · ψ_(i+1), once all slices before i are accounted for. */
export interface SweepStep {
  readonly free: Matrix;
  readonly follows: Matrix;
}

export function sweepBack(steps: readonly SweepStep[], columns: number): Matrix[] {
  let next = zeros(0, columns, true);
  return steps
    .toReversed()
    .map(({ free, follows }) => {
      next = minus(free, matmul(follows, next));
      return next;
    })
    .reverse();
}

/**
 * Recursive Green's functions: Dyson's equation g_i = (E − H_i − V g_(i−1) V†)⁻¹ adds one slice at
 * a time. It fails where a part of the device, cut off behind some slice, has a bound state at E.
 */
export function recursiveGreen(slices: readonly Slice[], columns: number): Matrix[] {
  let last: SweepStep = { free: zeros(0, columns), follows: zeros(0, slices[0].own.rows) };
  const steps = slices.map(({ back, own, ahead, source = zeros(own.rows, columns) }) => {
    const inverseGreen = minus(own, matmul(back, last.follows));
    const driven = minus(source, matmul(back, last.free));
    const both = solve(inverseGreen, besideEachOther(driven, ahead));
    last = { free: columnRange(both, 0, columns), follows: columnRange(both, columns) };
    return last;
  });
  return sweepBack(steps, columns);
}
