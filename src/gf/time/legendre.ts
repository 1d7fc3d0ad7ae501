import { addScaled } from "../../linalg/arrays.js";
import { type Gf, valueAt, zeroGf } from "../gf.js";
import { applyStencil, lagrangeStencil } from "../interpolation.js";
import type { ImaginaryTimeMesh, LegendreMesh } from "../mesh.js";
import { legendrePolynomials } from "./time-integral.js";

const INTERPOLATION_ORDER = 6;

/** Fejér's first rule on [−1, 1], exact for polynomials of a degree below `count`. */
function fejerRule(count: number): { x: number; weight: number }[] {
  return Array.from({ length: count }, (_, node) => {
    const angle = (Math.PI * (node + 0.5)) / count;
    let weight = 1;
    for (let j = 1; 2 * j <= count; j++) weight -= (2 * Math.cos(2 * j * angle)) / (4 * j * j - 1);
    return { x: Math.cos(angle), weight: (2 * weight) / count };
  });
}

/**
 * The Legendre coefficients of many smooth functions on one mesh, each of which `size`
 * coefficients describe in full. One short quadrature then serves them all.
 */
export function smoothTimeToLegendre(
  functions: readonly Gf<ImaginaryTimeMesh>[],
  size: number,
): Gf<LegendreMesh>[] {
  const { beta, statistic, size: points } = functions[0].mesh;
  const grid = Array.from({ length: points }, (_, point) => (2 * point) / (points - 1) - 1);
  const nodes = fejerRule(2 * size).map(({ x, weight }) => ({
    stencil: lagrangeStencil(grid, x, INTERPOLATION_ORDER),
    factors: legendrePolynomials(x, size).map(
      (polynomial, l) => (Math.sqrt(2 * l + 1) * polynomial * weight * beta) / 2,
    ),
  }));
  return functions.map(({ blocks }) => {
    const result = zeroGf<LegendreMesh>({ kind: "legendre", beta, statistic, size }, blocks);
    for (const [index, block] of blocks.entries()) {
      const sums = Array.from({ length: size }, (_, l) => valueAt(result.blocks[index], l).data);
      for (const { stencil, factors } of nodes) {
        const value = applyStencil(stencil, block.data, 2 * block.size ** 2);
        for (let l = 0; l < size; l++) addScaled(sums[l], factors[l], value);
      }
    }
    return result;
  });
}
