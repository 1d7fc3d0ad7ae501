import { withRoom } from "./buffers.js";
import { SIMD_PADDING, SimdStorage } from "./simd-storage.js";

/** From this size on, WebAssembly gains more than the call into it costs. */
const SIMD_SIZE = 12;
const RE = 0;
const IM = 1;

/** Real and imaginary parts apart, so that a real run never touches the latter. */
export class SplitVector {
  re = new Float64Array(8);
  im = new Float64Array(8);

  reserve(length: number): void {
    this.re = withRoom(this.re, length);
    this.im = withRoom(this.im, length);
  }

  clear(length: number): void {
    for (let index = 0; index < length; index++) {
      this.re[index] = 0;
      this.im[index] = 0;
    }
  }
}

/** A real or complex matrix that grows and shrinks in place. Entry (r, c) is at r · stride + c. */
export class SquareMatrix {
  size = 0;
  stride = 0;
  re = new Float64Array(0);
  im = new Float64Array(0);
  /** ln |det| and det / |det| of what `invert` was last given. */
  logDeterminant = 0;
  phaseRe = 1;
  phaseIm = 0;
  private readonly column = new SplitVector();
  private readonly row = new SplitVector();
  private pivots = new Int32Array(0);
  private simd: SimdStorage | undefined;

  constructor(readonly isComplex: boolean) {}

  reserve(size: number): void {
    if (size <= this.stride) return;
    const stride = SIMD_PADDING * Math.ceil((1.25 * size + 1) / SIMD_PADDING);
    const old = [this.re.slice(), this.im.slice()];
    if (stride > SIMD_SIZE + SIMD_PADDING) this.simd ??= new SimdStorage();
    const parts = this.simd?.allocate(stride) ?? old.map(() => new Float64Array(stride * stride));
    for (const [part, data] of old.entries()) {
      for (let row = 0; row < this.stride; row++) {
        parts[part].set(data.subarray(row * this.stride, (row + 1) * this.stride), row * stride);
      }
    }
    [this.re, this.im] = parts;
    this.stride = stride;
    this.column.reserve(stride);
    this.row.reserve(stride);
    this.pivots = new Int32Array(stride);
  }

  /** y = M x. */
  times(x: SplitVector, y: SplitVector): void {
    this.multiplyParts(false, x, y);
  }

  /** yᵀ = xᵀ M. */
  timesFromLeft(x: SplitVector, y: SplitVector): void {
    this.multiplyParts(true, x, y);
  }

  /** M += x yᵀ. */
  addOuter(x: SplitVector, y: SplitVector): void {
    this.addRealOuter(RE, x.re, 1, y.re);
    if (!this.isComplex) return;
    this.addRealOuter(RE, x.im, -1, y.im);
    this.addRealOuter(IM, x.re, 1, y.im);
    this.addRealOuter(IM, x.im, 1, y.re);
  }

  /** Deletes a row and a column by moving the last ones into their places. */
  drop(row: number, column: number): void {
    const { stride } = this;
    const last = this.size - 1;
    this.swap(row * stride, last * stride, 1);
    this.swap(column, last, stride);
    this.size = last;
  }

  /** Gauss–Jordan elimination in place. Returns false if the matrix is singular. */
  invert(): boolean {
    const { size, stride, pivots } = this;
    this.logDeterminant = 0;
    this.phaseRe = 1;
    this.phaseIm = 0;
    let modulus = 1;
    for (let step = 0; step < size; step++) {
      pivots[step] = this.pivotRow(step);
      if (pivots[step] !== step) {
        this.swap(step * stride, pivots[step] * stride, 1);
        this.phaseRe = -this.phaseRe;
        this.phaseIm = -this.phaseIm;
      }
      if (this.isComplex) modulus *= this.eliminate(step);
      else {
        modulus *= Math.abs(this.re[step * stride + step]);
        this.eliminateReal(step);
      }
      if (!(modulus > 0)) {
        // The SIMD kernels multiply stale entries by zero, so none may stay infinite.
        this.re.fill(0);
        this.im.fill(0);
        return false;
      }
      if (modulus > 1e-100 && modulus < 1e100 && step < size - 1) continue;
      this.logDeterminant += Math.log(modulus);
      modulus = 1;
    }
    for (let step = size - 1; step >= 0; step--) {
      if (pivots[step] !== step) this.swap(step, pivots[step], stride);
    }
    return true;
  }

  private pivotRow(step: number): number {
    const { re, im, stride } = this;
    let best = step;
    let largest = 0;
    for (let row = step; row < this.size; row++) {
      const magnitude = Math.abs(re[row * stride + step]) + Math.abs(im[row * stride + step]);
      if (magnitude <= largest) continue;
      best = row;
      largest = magnitude;
    }
    return best;
  }

  private eliminateReal(step: number): void {
    const { re, stride, size } = this;
    const column = this.column.re;
    const row = this.row.re;
    const inverse = 1 / re[step * stride + step];
    if (inverse < 0) this.phaseRe = -this.phaseRe;
    for (let index = 0; index < size; index++) {
      column[index] = -re[index * stride + step];
      re[index * stride + step] = 0;
    }
    column[step] = 1;
    re[step * stride + step] = 1;
    for (let index = 0; index < size; index++) {
      row[index] = re[step * stride + index] * inverse;
      re[step * stride + index] = 0;
    }
    this.addRealOuter(RE, column, 1, row);
  }

  /** Returns the modulus of the pivot. */
  private eliminate(step: number): number {
    const { re, im, stride, size, column, row } = this;
    const pivotRe = re[step * stride + step];
    const pivotIm = im[step * stride + step];
    const squared = pivotRe * pivotRe + pivotIm * pivotIm;
    const modulus = Math.sqrt(squared);
    const phaseRe = (this.phaseRe * pivotRe - this.phaseIm * pivotIm) / modulus;
    this.phaseIm = (this.phaseRe * pivotIm + this.phaseIm * pivotRe) / modulus;
    this.phaseRe = phaseRe;
    const inverseRe = pivotRe / squared;
    const inverseIm = -pivotIm / squared;
    for (let index = 0; index < size; index++) {
      const inColumn = index * stride + step;
      column.re[index] = -re[inColumn];
      column.im[index] = -im[inColumn];
      re[inColumn] = 0;
      im[inColumn] = 0;
    }
    column.re[step] = 1;
    column.im[step] = 0;
    re[step * stride + step] = 1;
    for (let index = 0; index < size; index++) {
      const inRow = step * stride + index;
      row.re[index] = re[inRow] * inverseRe - im[inRow] * inverseIm;
      row.im[index] = re[inRow] * inverseIm + im[inRow] * inverseRe;
      re[inRow] = 0;
      im[inRow] = 0;
    }
    this.addOuter(column, row);
    return modulus;
  }

  /** Swaps two rows (step 1) or two columns (step `stride`), given by where they start. */
  private swap(first: number, second: number, step: number): void {
    if (first === second) return;
    for (let part = this.isComplex ? 1 : 0; part >= 0; part--) {
      const data = part === 0 ? this.re : this.im;
      for (let index = 0, offset = 0; index < this.size; index++, offset += step) {
        const kept = data[first + offset];
        data[first + offset] = data[second + offset];
        data[second + offset] = kept;
      }
    }
  }

  private multiplyParts(fromLeft: boolean, x: SplitVector, y: SplitVector): void {
    this.multiply(RE, fromLeft, x.re, 0, 1, y.re);
    if (!this.isComplex) return;
    this.multiply(IM, fromLeft, x.im, 1, -1, y.re);
    this.multiply(RE, fromLeft, x.im, 0, 1, y.im);
    this.multiply(IM, fromLeft, x.re, 1, 1, y.im);
  }

  /**
   * y = kept · y + sign · M x, or the same with Mᵀ, for one part of M.
   * This and the next take two rows at a time, which halves the loads of the vector.
   */
  private multiply(
    part: number,
    fromLeft: boolean,
    x: Float64Array,
    kept: number,
    sign: number,
    y: Float64Array,
  ): void {
    const { size, simd } = this;
    if (simd && size >= SIMD_SIZE) {
      simd.multiply(size, part, fromLeft, x, kept, sign, y);
      return;
    }
    const data = part === RE ? this.re : this.im;
    const across = fromLeft ? 1 : this.stride;
    const along = fromLeft ? this.stride : 1;
    for (let row = 0; row < size; row += 2) {
      const gap = row + 1 < size ? across : 0;
      let upper = 0;
      let lower = 0;
      for (let index = 0, at = row * across; index < size; index++, at = (at + along) | 0) {
        upper += data[at] * x[index];
        lower += data[(at + gap) | 0] * x[index];
      }
      y[row] = (kept ? y[row] : 0) + sign * upper;
      if (gap) y[row + 1] = (kept ? y[row + 1] : 0) + sign * lower;
    }
  }

  private addRealOuter(part: number, x: Float64Array, sign: number, y: Float64Array): void {
    const { size, stride, simd } = this;
    if (simd && size >= SIMD_SIZE) {
      simd.addOuter(size, part, x, sign, y);
      return;
    }
    const data = part === RE ? this.re : this.im;
    let row = 0;
    for (; row + 1 < size; row += 2) {
      const upper = sign * x[row];
      const lower = sign * x[row + 1];
      for (let index = 0, at = row * stride; index < size; index++, at = (at + 1) | 0) {
        const value = y[index];
        data[at] += upper * value;
        data[(at + stride) | 0] += lower * value;
      }
    }
    if (row === size) return;
    const factor = sign * x[row];
    for (let index = 0; index < size; index++) data[row * stride + index] += factor * y[index];
  }
}
