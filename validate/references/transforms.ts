import { type Gf, valueAt, zeroGf } from "../../src/gf/gf.js";
import type {
  ImaginaryTimeMesh,
  LegendreMesh,
  MatsubaraMesh,
  RealFrequencyMesh,
} from "../../src/gf/mesh.js";
import { spectralFunction } from "../../src/gf/spectrum.js";
import type { Moments } from "../../src/gf/tail.js";
import { matsubaraToTime } from "../../src/gf/time/imaginary-time.js";
import { transformSpectrum } from "../../src/gf/time/real-time.js";
import {
  INTERVAL_RULE,
  legendrePolynomials,
  valuesAtNodes,
} from "../../src/gf/time/time-integral.js";
import { addScaled } from "../../src/linalg/arrays.js";
import type { Matrix } from "../../src/linalg/dense/matrix.js";

/** The first `size` Legendre coefficients. */
export function timeToLegendre(gf: Gf<ImaginaryTimeMesh>, size: number): Gf<LegendreMesh> {
  const { beta, statistic } = gf.mesh;
  const intervals = gf.mesh.size - 1;
  const result = zeroGf<LegendreMesh>({ kind: "legendre", beta, statistic, size }, gf.blocks);
  for (const [index, block] of gf.blocks.entries()) {
    const nodes = { ...block, data: valuesAtNodes(gf.mesh, block) };
    const sums = Array.from({ length: size }, (_, l) => valueAt(result.blocks[index], l).data);
    for (let interval = 0; interval < intervals; interval++) {
      for (const [node, { position, weight }] of INTERVAL_RULE.entries()) {
        const { data } = valueAt(nodes, interval * INTERVAL_RULE.length + node);
        const x = (2 * (interval + position)) / intervals - 1;
        for (const [l, polynomial] of legendrePolynomials(x, size).entries()) {
          addScaled(sums[l], (Math.sqrt(2 * l + 1) * polynomial * weight * beta) / intervals, data);
        }
      }
    }
  }
  return result;
}

/** The first `size` Legendre coefficients, by way of a τ mesh that resolves every frequency. */
export function matsubaraToLegendre(
  gf: Gf<MatsubaraMesh>,
  size: number,
  moments?: readonly Moments[],
): Gf<LegendreMesh> {
  return timeToLegendre(matsubaraToTime(gf, 4 * Math.max(gf.mesh.size, size) + 1, moments), size);
}

/** ∫ A(ω) dω of each block, including the Lorentzian tails beyond the mesh. */
export function spectralWeight(gf: Gf<RealFrequencyMesh>): Matrix[] {
  return spectralFunction(gf).blocks.map((block) => ({
    ...valueAt(block, 0),
    data: transformSpectrum(gf.mesh, block, Float64Array.of(0)),
  }));
}
