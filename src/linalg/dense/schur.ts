// The complex Schur form a = Z T Z†, by plane rotations (Golub and Van Loan 2013, chapter 7).

import { NumericalError } from "../../runtime/errors.js";
import { add, type Complex, complex, divide, multiply, scale, sqrt, subtract } from "../complex.js";
import { entry, type Matrix, setEntry } from "./matrix.js";

const MAX_STEPS_PER_VALUE = 300;
/** In a matrix scaled to order one, smaller entries count as zero. */
export const NEGLIGIBLE = 1e-150;

/** The unitary [[c, s], [−s*, c]] with real c. */
interface Rotation {
  readonly cosine: number;
  readonly sine: Complex;
}

export function magnitude({ re, im }: Complex): number {
  return Math.abs(re) + Math.abs(im);
}

/** The rotation that takes (f, g) to (r, 0). */
function findRotation(f: Complex, g: Complex): Rotation {
  const modulus = Math.sqrt(f.re * f.re + f.im * f.im);
  const radius = Math.sqrt(modulus * modulus + g.re * g.re + g.im * g.im);
  if (radius < NEGLIGIBLE) return { cosine: 1, sine: complex(0) };
  const phase = modulus < NEGLIGIBLE ? complex(1) : scale(f, 1 / modulus);
  return {
    cosine: modulus / radius,
    sine: multiply(phase, complex(g.re / radius, -g.im / radius)),
  };
}

/** Rotates `count` pairs of entries, the first being at complex indices `first` and `second`. */
function rotatePairs(
  data: Float64Array,
  first: number,
  second: number,
  stride: number,
  count: number,
  cosine: number,
  re: number,
  im: number,
): void {
  for (let x = 2 * first, y = 2 * second; count > 0; count--, x += 2 * stride, y += 2 * stride) {
    const xRe = data[x];
    const xIm = data[x + 1];
    const yRe = data[y];
    const yIm = data[y + 1];
    data[x] = cosine * xRe + re * yRe - im * yIm;
    data[x + 1] = cosine * xIm + re * yIm + im * yRe;
    data[y] = cosine * yRe - re * xRe - im * xIm;
    data[y + 1] = cosine * yIm - re * xIm + im * xRe;
  }
}

class SchurReduction {
  private readonly size: number;

  constructor(
    private readonly t: Matrix,
    private readonly zTransposed: Matrix | undefined,
  ) {
    this.size = t.rows;
  }

  /** t ← G t G† in the plane (index, index + 1), on the parts of t that are not known zeros. */
  private transform(
    { cosine, sine }: Rotation,
    index: number,
    firstColumn: number,
    lastRow: number,
  ): void {
    const { size, t, zTransposed } = this;
    const start = index * size + firstColumn;
    rotatePairs(t.data, start, start + size, 1, size - firstColumn, cosine, sine.re, sine.im);
    rotatePairs(t.data, index, index + 1, size, lastRow + 1, cosine, sine.re, -sine.im);
    if (!zTransposed) return;
    const row = index * size;
    rotatePairs(zTransposed.data, row, row + size, 1, size, cosine, sine.re, -sine.im);
  }

  /** Rotates entry (row, column) into the one above it. */
  private eliminate(row: number, column: number, lastRow: number): void {
    const rotation = findRotation(entry(this.t, row - 1, column), entry(this.t, row, column));
    if (magnitude(rotation.sine) > 0) this.transform(rotation, row - 1, column, lastRow);
    setEntry(this.t, row, column, 0);
  }

  toHessenberg(): void {
    for (let column = 0; column < this.size - 2; column++) {
      for (let row = this.size - 1; row > column + 1; row--)
        this.eliminate(row, column, this.size - 1);
    }
  }

  /** The first row of the unreduced block that ends at `last`. */
  private deflate(last: number): number {
    const { t } = this;
    for (let row = last; row > 0; row--) {
      const neighbours = magnitude(entry(t, row, row)) + magnitude(entry(t, row - 1, row - 1));
      // The matrix is of order one, so ε² is far below the rounding of the whole.
      const threshold = Number.EPSILON * Math.max(neighbours, Number.EPSILON);
      if (magnitude(entry(t, row, row - 1)) > threshold) continue;
      setEntry(t, row, row - 1, 0);
      return row;
    }
    return 0;
  }

  /** The eigenvalue of the trailing 2 × 2 block that is nearer to its last entry. */
  private wilkinsonShift(last: number): Complex {
    const { t } = this;
    const corner = entry(t, last, last);
    const product = multiply(entry(t, last - 1, last), entry(t, last, last - 1));
    const half = scale(subtract(entry(t, last - 1, last - 1), corner), 0.5);
    const root = sqrt(add(multiply(half, half), product));
    const isAligned = half.re * root.re + half.im * root.im >= 0;
    const denominator = isAligned ? add(half, root) : subtract(half, root);
    if (magnitude(denominator) < NEGLIGIBLE) return corner;
    return subtract(corner, divide(product, denominator));
  }

  private step(first: number, last: number, shift: Complex): void {
    const { t } = this;
    const opening = findRotation(
      subtract(entry(t, first, first), shift),
      entry(t, first + 1, first),
    );
    this.transform(opening, first, first, Math.min(first + 2, last));
    for (let row = first + 2; row <= last; row++)
      this.eliminate(row, row - 2, Math.min(row + 1, last));
  }

  toTriangular(): void {
    const { t, size } = this;
    for (let last = size - 1; last > 0; last--) {
      for (let steps = 1, first = this.deflate(last); first < last; first = this.deflate(last)) {
        if (steps > MAX_STEPS_PER_VALUE) {
          throw new NumericalError(
            `The eigenvalues of a ${size} × ${size} matrix did not converge.`,
          );
        }
        let shift = this.wilkinsonShift(last);
        // An occasional unrelated shift breaks the cycles of, for instance, permutation matrices.
        if (steps++ % 10 === 0) {
          shift = add(shift, scale(complex(0.75, 0.4), magnitude(entry(t, last, last - 1))));
        }
        this.step(first, last, shift);
      }
    }
  }
}

/**
 * Overwrites a complex matrix of order one with its triangular Schur form T. If `zTransposed` is
 * given, it must be the identity, and becomes Zᵀ.
 */
export function reduceToSchurForm(matrix: Matrix, zTransposed?: Matrix): void {
  const reduction = new SchurReduction(matrix, zTransposed);
  reduction.toHessenberg();
  reduction.toTriangular();
}
