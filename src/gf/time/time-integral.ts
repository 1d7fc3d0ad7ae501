import { range } from "../../linalg/arrays.js";
import * as C from "../../linalg/complex.js";
import { coordinates } from "../evaluate.js";
import { type Gf, type GfBlock, zeroGf } from "../gf.js";
import { applyStencil, lagrangeStencil } from "../interpolation.js";
import type { ImaginaryTimeMesh, Mesh, RealTimeMesh } from "../mesh.js";

// A function of time is integrated as the piecewise polynomial through its nearest samples. That
// polynomial is held by its values at the Gauss–Legendre nodes of each interval.

type TimeMesh = RealTimeMesh | ImaginaryTimeMesh;

const GAUSS_NODES = [0.2386191860831969, 0.6612093864662645, 0.932469514203152];
const GAUSS_WEIGHTS = [0.467913934572691, 0.3607615730481386, 0.1713244923791704];

/** The six-point rule on [0, 1]. */
export const INTERVAL_RULE: readonly { position: number; weight: number }[] = GAUSS_NODES.flatMap(
  (node, index) =>
    [-node, node].map((x) => ({ position: (1 + x) / 2, weight: GAUSS_WEIGHTS[index] / 2 })),
);

const ORDER = INTERVAL_RULE.length;

/** P_0(x) … P_{count − 1}(x). */
export function legendrePolynomials(x: number, count: number): number[] {
  const values = [1, x];
  for (let l = 2; l < count; l++) {
    values.push(((2 * l - 1) * x * values[l - 1] - (l - 1) * values[l - 2]) / l);
  }
  return values.slice(0, count);
}

/** j_0(x) … j_{count − 1}(x) for x ≥ 0. */
function sphericalBessel(x: number, count: number): number[] {
  const values = [x === 0 ? 1 : Math.sin(x) / x];
  // Upward recursion is stable for l < x; beyond, j_l/j_{l−1} comes from a continued fraction.
  let below = Math.cos(x) / x;
  for (let l = 1; l < Math.min(count, x); l++) {
    values.push(((2 * l - 1) / x) * values[l - 1] - below);
    below = values[l - 1];
  }
  const ratios = new Float64Array(2 * count + 40);
  for (let l = ratios.length - 2; l >= values.length; l--) {
    ratios[l] = x / (2 * l + 1 - x * ratios[l + 1]);
  }
  for (let l = values.length; l < count; l++) values.push(values[l - 1] * ratios[l]);
  return values;
}

/** ∫_0^1 P_l(2u − 1) exp(i·phase·u) du = exp(i·phase/2) i^l j_l(phase/2), for l < count. */
export function legendreFourierIntegrals(phase: number, count: number): C.Complex[] {
  return sphericalBessel(Math.abs(phase) / 2, count).map((bessel, l) =>
    C.scale(C.exp(C.complex(0, (phase + Math.sign(phase) * Math.PI * l) / 2)), bessel),
  );
}

/** The values at the nodes of `INTERVAL_RULE`, indexed [interval][node][row][column][re, im]. */
export function valuesAtNodes(mesh: TimeMesh, block: GfBlock): Float64Array {
  const length = 2 * block.size ** 2;
  const indices = range(mesh.size);
  const values = new Float64Array((mesh.size - 1) * ORDER * length);
  for (let interval = 0; interval + 1 < mesh.size; interval++) {
    for (const [node, { position }] of INTERVAL_RULE.entries()) {
      const stencil = lagrangeStencil(indices, interval + position, ORDER);
      values.set(applyStencil(stencil, block.data, length), (interval * ORDER + node) * length);
    }
  }
  return values;
}

/** Weights at the nodes that integrate polynomial(u) · exp(i·phase·u) over [0, 1] exactly. */
function oscillatoryWeights(phase: number): C.Complex[] {
  const integrals = legendreFourierIntegrals(phase, ORDER);
  return INTERVAL_RULE.map(({ position, weight }) =>
    legendrePolynomials(2 * position - 1, ORDER)
      .map((value, l) => C.scale(integrals[l], (2 * l + 1) * weight * value))
      .reduce(C.add),
  );
}

/** ∫ f(t) exp(izt) dt over the mesh, written to `result`. */
function integrate(values: Float64Array, step: number, z: C.Complex, result: Float64Array): void {
  const weights = oscillatoryWeights(z.re * step).map((weight, node) =>
    C.scale(weight, step * Math.exp(-z.im * step * INTERVAL_RULE[node].position)),
  );
  const advance = C.exp(C.complex(-z.im * step, z.re * step));
  const length = result.length;
  let factor = C.complex(1);
  for (let start = 0; start < values.length; factor = C.multiply(factor, advance)) {
    for (let node = 0; node < ORDER; node++, start += length) {
      const re = factor.re * weights[node].re - factor.im * weights[node].im;
      const im = factor.re * weights[node].im + factor.im * weights[node].re;
      for (let at = 0; at < length; at += 2) {
        result[at] += re * values[start + at] - im * values[start + at + 1];
        result[at + 1] += re * values[start + at + 1] + im * values[start + at];
      }
    }
  }
}

/**
 * ∫ f(t) exp(i(ω + i·damping)t) dt for each coordinate ω of `mesh` (Filon's method). It is as
 * accurate at high frequencies as at low ones, so the 1/ω tail from the ends comes out by itself.
 */
export function fourierIntegral<M extends Mesh>(gf: Gf<TimeMesh>, mesh: M, damping = 0): Gf<M> {
  const result = zeroGf(mesh, gf.blocks);
  const step = coordinates(gf.mesh)[1];
  for (const [index, block] of gf.blocks.entries()) {
    const values = valuesAtNodes(gf.mesh, block);
    const length = 2 * block.size ** 2;
    for (const [point, omega] of coordinates(mesh).entries()) {
      const target = result.blocks[index].data.subarray(point * length, (point + 1) * length);
      integrate(values, step, C.complex(omega, damping), target);
    }
  }
  return result;
}
