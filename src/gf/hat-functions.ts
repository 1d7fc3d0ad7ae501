// A density that is linear between ascending nodes x_i is Σ ρ_i hat_i(x). Each hat rises from 0 at the
// node before to 1 at its own, and the outermost two are symmetric.
import type { Complex } from "../linalg/complex.js";

/** Beyond this many of its widths, a hat's weight, centre and variance give its transform to 3e-6. */
export const FAR = 12;

export class HatFunctions {
  /** ∫ hat_i dx */
  readonly weights: Float64Array;
  /** The nodes, with one more at each end. */
  private readonly padded: Float64Array;
  readonly centres: Float64Array;
  readonly variances: Float64Array;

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

  /** The interval outside which the hats from `first` up to `end` vanish. */
  support(first: number, end: number): [number, number] {
    return [this.padded[first], this.padded[end + 1]];
  }

  /** ∫ hat(x) dx/(z − x) of one hat, for Im z ≥ 0, written as (re, im) at `place`. */
  transform(hat: number, { re, im }: Complex, into: Float64Array, place: number): void {
    const { weights, centres, variances, padded } = this;
    const x = re - centres[hat];
    const squared = x * x + im * im;
    if (squared > (FAR * weights[hat]) ** 2) {
      // weight · (q + variance · q³), with q = 1/(z − centre)
      const qRe = x / squared;
      const qIm = -im / squared;
      into[place] = weights[hat] * qRe * (1 + variances[hat] * (qRe * qRe - 3 * qIm * qIm));
      into[place + 1] = weights[hat] * qIm * (1 + variances[hat] * (3 * qRe * qRe - qIm * qIm));
      return;
    }
    // The second difference of u ln u, with u = z − x.
    const left = 1 / (padded[hat + 1] - padded[hat]);
    const right = 1 / (padded[hat + 2] - padded[hat + 1]);
    let real = 0;
    let imaginary = 0;
    for (let offset = 0; offset < 3; offset++) {
      const factor = offset === 0 ? left : offset === 1 ? -left - right : right;
      const u = re - padded[hat + offset];
      const logarithm = Math.log(u * u + im * im || 1) / 2;
      const angle = Math.atan2(Math.abs(im), u);
      real += factor * (u * logarithm - im * angle);
      imaginary += factor * (im * logarithm + u * angle);
    }
    into[place] = real;
    into[place + 1] = Math.min(0, imaginary);
  }

  /** The same of every hat. */
  transforms(
    z: Complex,
    into: Float64Array = new Float64Array(2 * this.nodes.length),
  ): Float64Array {
    for (let hat = 0; hat < this.nodes.length; hat++) this.transform(hat, z, into, 2 * hat);
    return into;
  }
}
