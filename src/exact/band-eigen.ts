import { NumericalError } from "../runtime/errors.js";

/** A real symmetric band matrix, with room for one more diagonal than it starts with. */
export class BandMatrix {
  private readonly data: Float64Array;

  /** @param width the largest row − column of a non-zero entry */
  constructor(
    readonly size: number,
    readonly width: number,
  ) {
    this.data = new Float64Array(size * (width + 2));
  }

  /** For row ≥ column. */
  get(row: number, column: number): number {
    return this.data[column * (this.width + 1) + row];
  }

  /** For row ≥ column. */
  set(row: number, column: number, value: number): void {
    this.data[column * (this.width + 1) + row] = value;
  }

  /** Mixes rows p and p + 1, and likewise the columns, from column `first` on. */
  rotate(p: number, first: number, cos: number, sin: number): void {
    const { data } = this;
    const stride = this.width + 1;
    for (let column = first; column < p; column++) {
      mix(data, column * stride + p, column * stride + p + 1, cos, sin);
    }
    const last = Math.min(this.size - 1, p + stride);
    for (let row = p + 2; row <= last; row++) {
      mix(data, p * stride + row, (p + 1) * stride + row, cos, sin);
    }
    const upper = this.get(p, p);
    const between = this.get(p + 1, p);
    const lower = this.get(p + 1, p + 1);
    const moved = sin * (sin * (lower - upper) + 2 * cos * between);
    this.set(p, p, upper + moved);
    this.set(p + 1, p + 1, lower - moved);
    this.set(p + 1, p, cos * sin * (lower - upper) + (cos * cos - sin * sin) * between);
  }
}

function mix(data: Float64Array, a: number, b: number, cos: number, sin: number): void {
  const first = data[a];
  data[a] = cos * first + sin * data[b];
  data[b] = cos * data[b] - sin * first;
}

/** Schwarz's reduction: each rotation zeroes one entry, and its bulge is chased off the band. */
function tridiagonalize(band: BandMatrix, carried: readonly Float64Array[]): void {
  const { size, width } = band;
  for (let start = 0; start + 2 < size; start++) {
    for (let distance = width; distance >= 2; distance--) {
      let column = start;
      for (let row = start + distance; row < size; row += width) {
        const kept = band.get(row - 1, column);
        const removed = band.get(row, column);
        const length = Math.sqrt(kept * kept + removed * removed);
        if (removed === 0 || length === 0) break;
        const cos = kept / length;
        const sin = removed / length;
        band.rotate(row - 1, column, cos, sin);
        band.set(row, column, 0);
        for (const vector of carried) mix(vector, row - 1, row, cos, sin);
        column = row - 1;
      }
    }
  }
}

/** One implicit QR step, with Wilkinson's shift, on the rows from `first` to `last`. */
function shiftedStep(
  band: BandMatrix,
  first: number,
  last: number,
  carried: readonly Float64Array[],
): void {
  const corner = band.get(last, last - 1);
  const halfGap = (band.get(last - 1, last - 1) - band.get(last, last)) / 2;
  const root = Math.hypot(halfGap, corner) * (halfGap < 0 ? -1 : 1);
  let kept = band.get(first, first) - band.get(last, last) + (corner * corner) / (halfGap + root);
  let removed = band.get(first + 1, first);
  for (let p = first; p < last; p++) {
    const length = Math.sqrt(kept * kept + removed * removed);
    if (length === 0) return;
    const cos = kept / length;
    const sin = removed / length;
    band.rotate(p, Math.max(first, p - 1), cos, sin);
    if (p > first) band.set(p + 1, p - 1, 0);
    for (const vector of carried) mix(vector, p, p + 1, cos, sin);
    if (p + 1 === last) return;
    kept = band.get(p + 1, p);
    removed = band.get(p + 2, p);
  }
}

/**
 * The eigenvalues of a band matrix, in no order, in a time of order size² × width. Each carried
 * vector is overwritten by its overlaps with the eigenvectors. Destroys the matrix.
 */
export function bandEigenvalues(band: BandMatrix, carried: readonly Float64Array[]): Float64Array {
  tridiagonalize(band, carried);
  const { size } = band;
  const narrow = new BandMatrix(size, 1);
  let largest = 0;
  for (let row = 0; row < size; row++) {
    for (let column = Math.max(0, row - 1); column <= row; column++) {
      narrow.set(row, column, band.get(row, column));
      largest = Math.max(largest, Math.abs(band.get(row, column)));
    }
  }

  for (let last = size - 1, steps = 0; last > 0; steps++) {
    if (steps > 40 * size) throw new NumericalError("The band eigensolver did not converge.");
    let first = last;
    while (first > 0 && Math.abs(narrow.get(first, first - 1)) > Number.EPSILON * largest) first--;
    if (first > 0) narrow.set(first, first - 1, 0);
    if (first === last) last--;
    else shiftedStep(narrow, first, last, carried);
  }
  return Float64Array.from({ length: size }, (_, index) => narrow.get(index, index));
}
