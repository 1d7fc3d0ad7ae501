// ∫ ρ(x) dx/(z − x) at many z, for a density on hats. Neighbouring hats form a binary tree of panels, and a
// panel far from z acts through its moments. Each z then costs the logarithm of the number of hats.

import { largestModulus, range } from "../linalg/arrays.js";
import type { Complex } from "../linalg/complex.js";
import { type Matrix, zeros } from "../linalg/dense/matrix.js";
import { FAR, type HatFunctions } from "./hat-functions.js";

/** Beyond this many of its radii, so many moments give the transform of a panel to 1e-7. */
const SEPARATION = 3;
const MOMENTS = 15;
const SMALLEST_PANEL = 24;

interface Panel {
  readonly first: number;
  readonly end: number;
  readonly centre: number;
  readonly radius: number;
  /** The distance from the centre at which its moments hold. */
  readonly reach: number;
  /** Where they start among the sources, which begin with the hats themselves. */
  readonly source: number;
  readonly halves: readonly Panel[];
}

function panelsOf(hats: HatFunctions): Panel[] {
  const panels: Panel[] = [];
  const build = (first: number, end: number): Panel => {
    const middle = (first + end) >> 1;
    const halves = end - first > SMALLEST_PANEL ? [build(first, middle), build(middle, end)] : [];
    const [low, high] = hats.support(first, end);
    const radius = (high - low) / 2;
    const widest = largestModulus(hats.weights.subarray(first, end));
    const reach = Math.max(SEPARATION * radius, radius + FAR * widest);
    const source = hats.nodes.length + MOMENTS * panels.length;
    panels.push({ first, end, centre: low + radius, radius, reach, source, halves });
    return panels[panels.length - 1];
  };
  build(0, hats.nodes.length);
  return panels;
}

/** One real density, followed by ∫ ρ(x) ((x − centre)/radius)ⁿ dx of each panel. */
function sourcesOf(
  hats: HatFunctions,
  panels: readonly Panel[],
  density: Float64Array,
): Float64Array {
  const sources = new Float64Array(density.length + MOMENTS * panels.length);
  sources.set(density);
  for (const { first, end, centre, radius, source } of panels) {
    for (let hat = first; hat < end; hat++) {
      const u = (hats.centres[hat] - centre) / radius;
      const spread = hats.variances[hat] / (2 * radius * radius);
      for (let n = 0, power = density[hat] * hats.weights[hat]; n < MOMENTS; n++, power *= u) {
        sources[source + n] += power;
        if (n + 2 < MOMENTS) sources[source + n + 2] += (n + 2) * (n + 1) * spread * power;
      }
    }
  }
  return sources;
}

/** The sources that one z sees, and their complex factors. */
class Kernel {
  readonly sources: Int32Array;
  readonly factors: Float64Array;
  count = 0;

  constructor(
    private readonly hats: HatFunctions,
    capacity: number,
  ) {
    this.sources = new Int32Array(capacity);
    this.factors = new Float64Array(2 * capacity);
  }

  add({ first, end, centre, radius, reach, source, halves }: Panel, z: Complex): void {
    const x = z.re - centre;
    const squared = x * x + z.im * z.im;
    if (squared > reach * reach) {
      let re = x / squared;
      let im = -z.im / squared;
      const ratioRe = radius * re;
      const ratioIm = radius * im;
      for (let n = 0; n < MOMENTS; n++) {
        this.factors[2 * this.count] = re;
        this.factors[2 * this.count + 1] = im;
        this.sources[this.count++] = source + n;
        const next = re * ratioRe - im * ratioIm;
        im = re * ratioIm + im * ratioRe;
        re = next;
      }
    } else if (halves.length > 0) {
      for (const half of halves) this.add(half, z);
    } else {
      for (let hat = first; hat < end; hat++) {
        this.hats.transform(hat, z, this.factors, 2 * this.count);
        this.sources[this.count++] = hat;
      }
    }
  }
}

/**
 * Of several densities, as points × densities.
 * @param densities nodes × densities
 */
export function hilbertTransforms(
  hats: HatFunctions,
  densities: Matrix,
  points: readonly Complex[],
): Matrix {
  const { rows, columns, data } = densities;
  const width = densities.isComplex ? 2 : 1;
  const panels = panelsOf(hats);
  const parts = range(width * columns).flatMap((at) => {
    const density = Float64Array.from(range(rows), (node) => data[node * width * columns + at]);
    if (largestModulus(density) === 0) return [];
    return {
      column: Math.floor(at / width),
      isImaginary: at % width === 1,
      values: sourcesOf(hats, panels, density),
    };
  });
  const result = zeros(points.length, columns, true);
  const kernel = new Kernel(hats, rows + MOMENTS * panels.length);
  const { sources, factors } = kernel;
  for (const [point, z] of points.entries()) {
    kernel.count = 0;
    kernel.add(panels[panels.length - 1], z);
    for (const { column, isImaginary, values } of parts) {
      let re = 0;
      let im = 0;
      for (let at = 0; at < kernel.count; at++) {
        re += factors[2 * at] * values[sources[at]];
        im += factors[2 * at + 1] * values[sources[at]];
      }
      const place = 2 * (point * columns + column);
      result.data[place] += isImaginary ? -im : re;
      result.data[place + 1] += isImaginary ? re : im;
    }
  }
  return result;
}
