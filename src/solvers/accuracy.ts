import { subtract } from "../gf/arithmetic.js";
import { coordinates } from "../gf/evaluate.js";
import { type Gf, type GfBlock, valueAt, zeroGf } from "../gf/gf.js";
import { intervalIn } from "../gf/interpolation.js";
import { frequency, type ImaginaryFrequencyMesh, type RealFrequencyMesh } from "../gf/mesh.js";
import { range } from "../linalg/arrays.js";
import * as C from "../linalg/complex.js";
import { entry } from "../linalg/dense/matrix.js";
import type { QuasiparticleWeights } from "./quasiparticle.js";
import type { Accuracy } from "./solver.js";

/** From the lowest up. */
export const ACCURACIES: readonly Accuracy[] = ["draft", "standard", "high"];

export function accuraciesUpTo(accuracy: Accuracy): Accuracy[] {
  return ACCURACIES.slice(0, ACCURACIES.indexOf(accuracy) + 1);
}

/** Bounds the relative errors of Z and of G(iω) at every ω, and ∫ |δA| dω. */
export const ERROR_TARGETS: Readonly<Record<Accuracy, number>> = {
  draft: 0.1,
  standard: 0.03,
  high: 0.01,
};

/** G vanishes at ω = 0 in many a gap. There its error counts against this share of its maximum. */
const LEAST_GREEN = 0.1;

/** By point and mode: |G_aa(iω)|, unless that has fallen far below its values at higher ω. */
export function greenScales(values: readonly { data: Float64Array; rows: number }[]): number[][] {
  const scales: number[][] = [];
  let largest = range(values[0].rows).map(() => 0);
  for (const { data, rows } of values.toReversed()) {
    const own = range(rows).map((a) =>
      Math.hypot(data[2 * a * (rows + 1)], data[2 * a * (rows + 1) + 1]),
    );
    largest = largest.map((size, a) => Math.max(size, own[a]));
    scales.push(own.map((size, a) => Math.max(size, LEAST_GREEN * largest[a])));
  }
  return scales.reverse();
}

/** The largest |δG_ab|/√|G_aa G_bb| on the imaginary axis. */
export function relativeGreenError(
  green: Gf<ImaginaryFrequencyMesh>,
  error: Gf<ImaginaryFrequencyMesh>,
): number {
  let largest = 0;
  for (const [index, block] of green.blocks.entries()) {
    const scales = greenScales(range(green.mesh.size).map((point) => valueAt(block, point)));
    for (const [point, ofModes] of scales.entries()) {
      const value = valueAt(error.blocks[index], point);
      for (const [a, first] of ofModes.entries()) {
        for (const [b, second] of ofModes.entries()) {
          largest = Math.max(largest, C.abs(entry(value, a, b)) / Math.sqrt(first * second));
        }
      }
    }
  }
  return largest;
}

/** A smaller Z is that of a pole of Σ at ω = 0, and has no relative error. */
const LEAST_WEIGHT = 1e-9;

/** The largest δZ/Z. */
export function relativeWeightError({ values, errors }: QuasiparticleWeights): number {
  return Math.max(...values.map((z, orbital) => (z > LEAST_WEIGHT ? errors[orbital] / z : 0)));
}

/** The largest ∫ |δA| dω of a spin-orbital, for an error or a change of G on a uniform mesh. */
export function spectrumError({ mesh, blocks }: Gf<RealFrequencyMesh>): number {
  const step = (mesh.max - mesh.min) / (mesh.size - 1);
  const integral = ({ size, data }: GfBlock, mode: number): number => {
    let sum = 0;
    for (let at = 2 * mode * (size + 1) + 1; at < data.length; at += 2 * size * size)
      sum += Math.abs(data[at]);
    return (sum * step) / Math.PI;
  };
  return Math.max(
    ...blocks.flatMap((block) => range(block.size).map((mode) => integral(block, mode))),
  );
}

/** A fraction as a percentage of two digits. */
export function percent(fraction: number): string {
  return `${Number((100 * fraction).toPrecision(2))}%`;
}

/**
 * The error of Σ(iω), taken as that of Σ(z) at |z| = ω, up to about `range`. On the real axis the error
 * of its slope lies in Re Σ.
 */
export function lowEnergyError(
  error: Gf<ImaginaryFrequencyMesh>,
  mesh: RealFrequencyMesh,
  range: number,
): Gf<RealFrequencyMesh> {
  const omegas = coordinates(error.mesh);
  const result = zeroGf(mesh, error.blocks);
  for (let point = 0; point < mesh.size; point++) {
    const z = frequency(mesh, point);
    const distance = Math.sqrt(z.re * z.re + z.im * z.im);
    const omega = Math.min(omegas[omegas.length - 1], Math.max(omegas[0], distance));
    const below = intervalIn(omegas, omega);
    const step = (omega - omegas[below]) / (omegas[below + 1] - omegas[below]);
    const share = 1 / (1 + (omega / range) ** 2);
    for (let block = 0; block < error.blocks.length; block++) {
      const { data, size } = error.blocks[block];
      const length = 2 * size * size;
      const target = result.blocks[block].data;
      for (let at = 0, from = below * length; at < length; at += 2, from += 2) {
        const ofValue = share * ((1 - step) * data[from] + step * data[from + length]);
        const ofSlope =
          (share * ((1 - step) * data[from + 1] + step * data[from + length + 1])) / omega;
        target[point * length + at] = Math.sqrt(ofValue ** 2 + (ofSlope * z.re) ** 2);
        target[point * length + at + 1] = Math.abs(ofSlope * z.im);
      }
    }
  }
  return result;
}

/** The errors of an earlier cycle hold until G(iω) has changed by this share. */
const NEARBY = 0.03;

/**
 * Whether errors that were measured at an earlier G still hold.
 * @param sufficient the distance of the loop from its fixed point. Far from it, rough errors will do.
 */
export function isNearby(
  green: Gf<ImaginaryFrequencyMesh>,
  earlier: Gf<ImaginaryFrequencyMesh>,
  sufficient = 0,
): boolean {
  return relativeGreenError(green, subtract(earlier, green)) <= Math.max(NEARBY, 3 * sufficient);
}
