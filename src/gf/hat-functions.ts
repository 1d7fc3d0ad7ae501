// A density that is linear between ascending nodes x_i is Σ ρ_i hat_i(x). Each hat rises from 0 at the
// node before to 1 at its own, and the outermost two are symmetric.
import type { Complex } from "../linalg/complex.js";
import { type Matrix, zeros } from "../linalg/dense/matrix.js";
import { matmul } from "../linalg/dense/operations.js";

/** Beyond this many of its widths, a hat's weight, centre and variance give its transform to 3e-6. */
const FAR = 12;
const ROWS_AT_ONCE = 64;

export class HatFunctions {
  /** ∫ hat_i dx */
  readonly weights: Float64Array;
  /** The nodes, with one more at each end. */
  private readonly padded: Float64Array;
  private readonly centres: Float64Array;
  private readonly variances: Float64Array;

  constructor(readonly nodes: Float64Array) {
    const last = nodes.length - 1;
    const padded = Float64Array.from([
      2 * nodes[0] - nodes[1],
      ...nodes,
      2 * nodes[last] - nodes[last - 1],
    ]);
    const ofWidths = (f: (left: number, right: number) => number): Float64Array =>
      nodes.map((node, at) => f(node - padded[at], padded[at + 2] - node));
    this.padded = padded;
    this.weights = ofWidths((a, b) => (a + b) / 2);
    this.centres = ofWidths((a, b) => (b - a) / 3).map((shift, at) => nodes[at] + shift);
    this.variances = ofWidths((a, b) => (a * a + a * b + b * b) / 18);
  }

  /** ∫ hat_i(x) dx/(z − x) of every hat, as (re, im) pairs, for Im z ≥ 0. */
  transforms(
    { re, im }: Complex,
    into: Float64Array = new Float64Array(2 * this.nodes.length),
  ): Float64Array {
    const { weights, centres, variances, padded } = this;
    for (let at = 0; at < weights.length; at++) {
      const x = re - centres[at];
      const squared = x * x + im * im;
      if (squared > (FAR * weights[at]) ** 2) {
        // weight · (q + variance · q³), with q = 1/(z − centre)
        const [qRe, qIm] = [x / squared, -im / squared];
        into[2 * at] = weights[at] * qRe * (1 + variances[at] * (qRe * qRe - 3 * qIm * qIm));
        into[2 * at + 1] = weights[at] * qIm * (1 + variances[at] * (3 * qRe * qRe - qIm * qIm));
        continue;
      }
      // The second difference of u ln u, with u = z − x.
      const [left, right] = [
        1 / (padded[at + 1] - padded[at]),
        1 / (padded[at + 2] - padded[at + 1]),
      ];
      into.fill(0, 2 * at, 2 * at + 2);
      for (const [offset, factor] of [left, -left - right, right].entries()) {
        const u = re - padded[at + offset];
        const [logarithm, angle] = [Math.log(Math.hypot(u, im) || 1), Math.atan2(Math.abs(im), u)];
        into[2 * at] += factor * (u * logarithm - im * angle);
        into[2 * at + 1] += factor * (im * logarithm + u * angle);
      }
      into[2 * at + 1] = Math.min(0, into[2 * at + 1]);
    }
    return into;
  }

  /**
   * ∫ ρ(x) dx/(z − x) of several densities, as points × densities.
   * @param densities nodes × densities
   */
  hilbertTransforms(densities: Matrix, points: readonly Complex[]): Matrix {
    const values = zeros(points.length, densities.columns, true);
    const length = 2 * this.nodes.length;
    const buffer = new Float64Array(ROWS_AT_ONCE * length);
    for (let first = 0; first < points.length; first += ROWS_AT_ONCE) {
      const part = points.slice(first, first + ROWS_AT_ONCE);
      for (const [row, z] of part.entries()) this.transforms(z, buffer.subarray(row * length));
      const data = buffer.subarray(0, part.length * length);
      const kernel = { rows: part.length, columns: this.nodes.length, isComplex: true, data };
      values.data.set(matmul(kernel, densities).data, 2 * first * densities.columns);
    }
    return values;
  }
}
