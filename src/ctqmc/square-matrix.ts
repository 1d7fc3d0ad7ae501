import { withRoom } from "./buffers.js";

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

  constructor(readonly isComplex: boolean) {}

  reserve(size: number): void {
    if (size <= this.stride) return;
    const stride = Math.ceil(1.25 * size) + 4;
    const widen = (old: Float64Array): Float64Array<ArrayBuffer> => {
      const wider = new Float64Array(stride * stride);
      for (let row = 0; row < this.stride; row++) {
        wider.set(old.subarray(row * this.stride, (row + 1) * this.stride), row * stride);
      }
      return wider;
    };
    this.re = widen(this.re);
    this.im = widen(this.im);
    this.stride = stride;
    this.column.reserve(stride);
    this.row.reserve(stride);
    this.pivots = new Int32Array(stride);
  }

  /** y = M x. */
  times(x: SplitVector, y: SplitVector): void {
    this.multiplyParts(this.stride, 1, x, y);
  }

  /** yᵀ = xᵀ M. */
  timesFromLeft(x: SplitVector, y: SplitVector): void {
    this.multiplyParts(1, this.stride, x, y);
  }

  /** M += x yᵀ. */
  addOuter(x: SplitVector, y: SplitVector): void {
    this.addRealOuter(this.re, x.re, 1, y.re);
    if (!this.isComplex) return;
    this.addRealOuter(this.re, x.im, -1, y.im);
    this.addRealOuter(this.im, x.re, 1, y.im);
    this.addRealOuter(this.im, x.im, 1, y.re);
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
      modulus *= this.eliminate(step);
      if (!(modulus > 0)) return false;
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

  private multiplyParts(across: number, along: number, x: SplitVector, y: SplitVector): void {
    this.multiply(this.re, across, along, x.re, 0, 1, y.re);
    if (!this.isComplex) return;
    this.multiply(this.im, across, along, x.im, 1, -1, y.re);
    this.multiply(this.re, across, along, x.im, 0, 1, y.im);
    this.multiply(this.im, across, along, x.re, 1, 1, y.im);
  }

  /**
   * y = kept · y + sign · (the matrix whose entry (r, c) is at r · across + c · along) x.
   * This and the next take two rows at a time, which halves the loads of the vector.
   */
  private multiply(
    data: Float64Array,
    across: number,
    along: number,
    x: Float64Array,
    kept: number,
    sign: number,
    y: Float64Array,
  ): void {
    const { size } = this;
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

  private addRealOuter(data: Float64Array, x: Float64Array, sign: number, y: Float64Array): void {
    const { size, stride } = this;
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
