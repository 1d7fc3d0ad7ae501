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
    y.clear(this.size);
    this.addRowSums(this.re, x.re, 1, y.re);
    if (!this.isComplex) return;
    this.addRowSums(this.im, x.im, -1, y.re);
    this.addRowSums(this.re, x.im, 1, y.im);
    this.addRowSums(this.im, x.re, 1, y.im);
  }

  /** yᵀ = xᵀ M. */
  timesFromLeft(x: SplitVector, y: SplitVector): void {
    y.clear(this.size);
    this.addColumnSums(this.re, x.re, 1, y.re);
    if (!this.isComplex) return;
    this.addColumnSums(this.im, x.im, -1, y.re);
    this.addColumnSums(this.re, x.im, 1, y.im);
    this.addColumnSums(this.im, x.re, 1, y.im);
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

  private addRowSums(data: Float64Array, x: Float64Array, sign: number, y: Float64Array): void {
    const { size, stride } = this;
    for (let row = 0, start = 0; row < size; row++, start += stride) {
      let total = 0;
      for (let index = 0; index < size; index++) total += data[start + index] * x[index];
      y[row] += sign * total;
    }
  }

  private addColumnSums(data: Float64Array, x: Float64Array, sign: number, y: Float64Array): void {
    const { size, stride } = this;
    for (let column = 0; column < size; column++) {
      let total = 0;
      for (let row = 0, at = column; row < size; row++, at += stride) total += data[at] * x[row];
      y[column] += sign * total;
    }
  }

  private addRealOuter(data: Float64Array, x: Float64Array, sign: number, y: Float64Array): void {
    const { size, stride } = this;
    for (let row = 0, start = 0; row < size; row++, start += stride) {
      const factor = sign * x[row];
      for (let index = 0; index < size; index++) data[start + index] += factor * y[index];
    }
  }
}
