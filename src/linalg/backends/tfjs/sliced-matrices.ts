// Error-free splitting of doubles into small integers: the Ozaki scheme.
import type { DeviceTensor, Tfjs } from "./device.js";

/** float32 holds every integer up to 2²⁴. */
const FLOAT32_BITS = 24;
/** TensorFloat-32 rounds the factors of a product, and keeps the integers up to 2¹¹. */
const TENSOR_FLOAT_BITS = 11;
/** Slices leave room to add this many of their products on the device. */
const FEWEST_TERMS = 4;
/** Products of two scales must neither overflow nor underflow. */
const LARGEST_EXPONENT = 450;
/** The product of two of these is still a normal float32. */
export const SMALLEST_MAGNITUDE = 2 ** -60;
/** (x + ROUNDER) − ROUNDER is the integer nearest to x. */
const ROUNDER = 1.5 * 2 ** 52;

/**
 * The bits w of a slice, whose integers obey |d| ≤ 2^(w−1). A sum of t products of inner dimension
 * k is exact in float32, in any order, if t k 2^(2w−2) ≤ 2²⁴.
 */
export function sliceWidth(depth: number): number {
  const free = FLOAT32_BITS + 2 - Math.ceil(Math.log2(FEWEST_TERMS * depth));
  return Math.min(Math.floor(free / 2), TENSOR_FLOAT_BITS + 1);
}

/** The largest t of that bound. */
export function exactTerms(depth: number): number {
  return Math.floor(2 ** (FLOAT32_BITS + 2 - 2 * sliceWidth(depth)) / depth);
}

export type BatchShape = [count: number, rows: number, columns: number];

/** A power of two that brings `largest` to at most ½, or NaN if there is no safe one. */
function scaleFor(largest: number): number {
  if (largest === 0) return 1;
  const exponent = Math.ceil(Math.log2(largest));
  if (!(Math.abs(exponent) <= LARGEST_EXPONENT)) return Number.NaN;
  return 2 ** (largest <= 2 ** exponent ? exponent + 1 : exponent + 2);
}

/**
 * Real matrices of one shape, as value = scale · Σ_s slice_s · 2^(−w(s+1)). Each row of a left
 * factor has its own scale, as has each column of a right one. Slices go to the device when they
 * are first asked for, and stay there until `dispose`.
 */
export class SlicedMatrices {
  /** Indexed [matrix][line]. NaN marks a line that cannot be split, which counts as zero. */
  readonly scales: Float64Array;
  /** |value| / scale, with all but zeros raised to `SMALLEST_MAGNITUDE`. */
  readonly magnitudes: DeviceTensor;
  private readonly slices: DeviceTensor[] = [];
  private readonly remainder: Float64Array;
  private readonly base: number;

  constructor(
    private readonly tf: Tfjs,
    readonly values: Float64Array,
    readonly shape: BatchShape,
    private readonly side: "left" | "right",
  ) {
    const [count, rows, columns] = shape;
    this.base = 2 ** sliceWidth(side === "left" ? columns : rows);
    this.scales = new Float64Array(count * (side === "left" ? rows : columns));
    this.remainder = new Float64Array(values.length);
    this.findScales();
    this.magnitudes = tf.tensor3d(this.normalize(), shape);
  }

  /** On the device. */
  get bytes(): number {
    return 4 * this.values.length * (this.slices.length + 1);
  }

  slice(index: number): DeviceTensor {
    const { remainder, base, slices } = this;
    while (slices.length <= index) {
      const digits = new Float32Array(remainder.length);
      for (let at = 0; at < remainder.length; at++) {
        const shifted = remainder[at] * base;
        const digit = shifted + ROUNDER - ROUNDER;
        digits[at] = digit;
        remainder[at] = shifted - digit;
      }
      slices.push(this.tf.tensor3d(digits, this.shape));
    }
    return slices[index];
  }

  dispose(): void {
    for (const tensor of [this.magnitudes, ...this.slices]) tensor.dispose();
  }

  /** The line of an entry is `firstLine(row) + step · column`, with rows counted over all matrices. */
  private firstLine(row: number): number {
    const [, rows, columns] = this.shape;
    return this.side === "left" ? row : Math.floor(row / rows) * columns;
  }

  private findScales(): void {
    const { values, scales } = this;
    const [count, rows, columns] = this.shape;
    const step = this.side === "left" ? 0 : 1;
    for (let row = 0, at = 0; row < count * rows; row++) {
      for (let column = 0, line = this.firstLine(row); column < columns; column++, line += step) {
        scales[line] = Math.max(scales[line], Math.abs(values[at++]));
      }
    }
    scales.set(scales.map(scaleFor));
  }

  /** Fills the remainder, and returns the magnitudes. */
  private normalize(): Float32Array {
    const { values, scales, remainder } = this;
    const [count, rows, columns] = this.shape;
    const step = this.side === "left" ? 0 : 1;
    const magnitudes = new Float32Array(values.length);
    for (let row = 0, at = 0; row < count * rows; row++) {
      let line = this.firstLine(row);
      for (let column = 0; column < columns; column++, line += step, at++) {
        if (values[at] === 0) continue;
        remainder[at] = values[at] / scales[line] || 0;
        magnitudes[at] = Math.max(Math.abs(remainder[at]), SMALLEST_MAGNITUDE);
      }
    }
    return magnitudes;
  }
}
