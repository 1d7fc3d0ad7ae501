import { addScaled, largestModulus, timesImaginary } from "../linalg/arrays.js";
import { eigh, hermitianFunction } from "../linalg/dense/factorize.js";
import { square } from "../linalg/dense/matrix.js";
import { asComplex } from "../linalg/dense/operations.js";
import { dissipativePart, isDiagonal } from "../linalg/dense/small-matrix.js";
import { mapDistinctBlocks } from "./arithmetic.js";
import type { Gf } from "./gf.js";
import { coordinate, type FrequencyMesh, type RealFrequencyMesh } from "./mesh.js";

/** A(ω) = −(G − G†)/2πi, a Hermitian matrix with −Im G/π on its diagonal. */
export function spectralFunction(gf: Gf<RealFrequencyMesh>): Gf<RealFrequencyMesh> {
  return mapDistinctBlocks(gf, [], ({ data, rows }) => {
    const part = dissipativePart(data, rows);
    for (let at = 0; at < data.length; at++) data[at] = -part[at] / Math.PI;
  });
}

/** Where a function is furthest from causal. */
export interface CausalityViolation {
  /** The largest eigenvalue of (f − f†)/2i: 0 if f is causal, infinite if f is not finite. */
  readonly size: number;
  readonly block: string;
  readonly omega: number;
}

function largestDissipation(data: Float64Array, size: number): number {
  if (!Number.isFinite(largestModulus(data))) return Number.POSITIVE_INFINITY;
  if (isDiagonal(data, size)) {
    let largest = data[1];
    for (let at = 1; at < data.length; at += 2 * (size + 1)) largest = Math.max(largest, data[at]);
    return largest;
  }
  const part = square(dissipativePart(data, size));
  return Math.max(...eigh(part).values);
}

/** Removes the positive eigenvalues of (f − f†)/2i. This leaves the causal matrix nearest to f. */
export function makeCausal(data: Float64Array, size: number): void {
  if (size === 1) {
    data[1] = Math.min(0, data[1]);
    return;
  }
  const violation = largestDissipation(data, size);
  if (violation <= 0 || !Number.isFinite(violation)) return;
  const gain = hermitianFunction(square(dissipativePart(data, size)), (x) => Math.max(0, x));
  addScaled(data, 1, timesImaginary(-1, asComplex(gain).data));
}

/** How far Im f rises above `allowance`, a function of the point, which is 0 by default. */
export function causalityViolation(
  gf: Gf<FrequencyMesh>,
  allowance: (point: number) => number = () => 0,
): CausalityViolation {
  let worst = { size: 0, block: gf.blocks[0].name, omega: coordinate(gf.mesh, 0) };
  for (const block of gf.blocks) {
    const value = new Float64Array(2 * block.size ** 2);
    for (let point = 0; point < gf.mesh.size; point++) {
      for (let at = 0; at < value.length; at++) value[at] = block.data[point * value.length + at];
      const size = largestDissipation(value, block.size) - allowance(point);
      if (size > worst.size) worst = { size, block: block.name, omega: coordinate(gf.mesh, point) };
    }
  }
  return worst;
}
