import { range } from "../arrays.js";
import { abs, type Complex, scale, subtract } from "../complex.js";
import { block } from "./blocks.js";
import { normalise } from "./eigen-general.js";
import { entry, identity, type Matrix, setEntry } from "./matrix.js";
import { asComplex, transpose } from "./operations.js";
import { reduceToSchurForm } from "./schur.js";

/** (u, v) ← (c̄ u + s̄ v, c v − s u) for `count` pairs of complex entries, `stride` doubles apart. */
function rotate(
  data: Float64Array,
  [first, second]: readonly [number, number],
  count: number,
  stride: number,
  c: Complex,
  s: Complex,
): void {
  for (let step = 0, u = first, v = second; step < count; step++, u += stride, v += stride) {
    const uRe = data[u];
    const uIm = data[u + 1];
    const vRe = data[v];
    const vIm = data[v + 1];
    data[u] = c.re * uRe + c.im * uIm + s.re * vRe + s.im * vIm;
    data[u + 1] = c.re * uIm - c.im * uRe + s.re * vIm - s.im * vRe;
    data[v] = c.re * vRe - c.im * vIm - s.re * uRe + s.im * uIm;
    data[v + 1] = c.re * vIm + c.im * vRe - s.re * uIm - s.im * uRe;
  }
}

/**
 * a = Z T Z† with triangular T. Its eigenvalues can be reordered, and the leading columns of Z
 * then span their invariant subspace, also where a is defective.
 */
export class OrderedSchur {
  private readonly t: Matrix;
  private readonly zTransposed: Matrix;
  /** Which of `values` stands at each place of the diagonal. */
  private readonly order: number[];
  /** In a fixed order, by which `lead` names them. */
  readonly values: readonly Complex[];

  constructor(a: Matrix) {
    const t = asComplex({ ...a, data: a.data.slice() });
    const unit = normalise(t);
    this.zTransposed = identity(a.rows, true);
    reduceToSchurForm(t, this.zTransposed);
    for (let at = 0; at < t.data.length; at++) t.data[at] *= unit;
    for (let row = 1; row < t.rows; row++) t.data.fill(0, 2 * row * t.rows, 2 * row * (t.rows + 1));
    this.t = t;
    this.order = range(a.rows);
    this.values = this.order.map((index) => entry(t, index, index));
  }

  /** An orthonormal basis for the chosen eigenvalues, in that order, and a within it. */
  lead(chosen: readonly number[]): { basis: Matrix; triangle: Matrix } {
    for (const [target, value] of chosen.entries()) {
      for (let place = this.order.indexOf(value); place > target; place--) this.swap(place - 1);
    }
    const count = chosen.length;
    return {
      basis: transpose(block(this.zTransposed, 0, 0, count, this.t.rows)),
      triangle: block(this.t, 0, 0, count, count),
    };
  }

  /** Exchanges the eigenvalues at `place` and `place + 1`. */
  private swap(place: number): void {
    const { t, order } = this;
    const size = t.rows;
    const [upper, lower] = [entry(t, place, place), entry(t, place + 1, place + 1)];
    [order[place], order[place + 1]] = [order[place + 1], order[place]];
    // (c, s) is the eigenvector of the 2 × 2 block for the lower value.
    const [above, gap] = [entry(t, place, place + 1), subtract(lower, upper)];
    const length = Math.hypot(abs(above), abs(gap));
    const c = length === 0 ? { re: 0, im: 0 } : scale(above, 1 / length);
    const s = length === 0 ? { re: 1, im: 0 } : scale(gap, 1 / length);
    const [cBar, sBar] = [c, s].map(({ re, im }) => ({ re, im: -im }));
    const corner = 2 * place * (size + 1);
    rotate(t.data, [corner, corner + 2 * size], size - place, 2, c, s);
    rotate(t.data, [2 * place, 2 * place + 2], place + 2, 2 * size, cBar, sBar);
    rotate(this.zTransposed.data, [2 * place * size, 2 * (place + 1) * size], size, 2, cBar, sBar);
    setEntry(t, place + 1, place, 0);
  }
}
