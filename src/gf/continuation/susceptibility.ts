import { range, sumOf } from "../../linalg/arrays.js";
import { fromRows } from "../../linalg/dense/matrix.js";
import { mapWithFrequency } from "../arithmetic.js";
import { type Gf, zeroGf } from "../gf.js";
import { hilbertTransform } from "../hilbert-transform.js";
import { coordinate, type MatsubaraMesh, type RealFrequencyMesh } from "../mesh.js";
import { averagedMaximumEntropy } from "./averaged-entropy.js";
import { sinhGrid } from "./samples.js";

const NODES = 80;
const LEAST_ERROR = 1e-5;

/**
 * The retarded χ(ω) from bosonic Matsubara values of a scalar, by maximum entropy. The unknown is
 * the even, positive B(x) = Im χ(x)/πx in χ(z) = ∫ x B(x) dx/(x − z).
 */
export function continueSusceptibility(
  given: Gf<MatsubaraMesh>,
  errors: Gf<MatsubaraMesh>,
  mesh: RealFrequencyMesh,
): { readonly values: Gf<RealFrequencyMesh>; readonly misfit: number } {
  const data = given.blocks[0].data.filter((_, at) => at % 2 === 0);
  const zero = zeroGf(mesh, given.blocks);
  if (!(data[0] > 0)) return { values: zero, misfit: 0 };
  const nodes = sinhGrid(mesh.max, Math.min(1 / given.mesh.beta, mesh.max / 10), NODES);
  // Unknown j is the area under the two hats at ±x_j.
  const densityOf = (areas: ArrayLike<number>): number[] =>
    nodes.map((_, at) => {
      const j = Math.abs(at - NODES);
      return j < NODES ? ((j === 0 ? 2 : 1) * areas[j]) / (nodes[at + 1] - nodes[at - 1]) : 0;
    });
  // χ(z) = ∫ B − z ∫ B dx/(z − x)
  const chi = (density: number[], total: number, x: number, y: number): [number, number] => {
    if (y === 0) return [total, 0];
    const { re, im } = hilbertTransform(nodes, density, { re: x, im: y });
    return [total - x * re + y * im, -x * im - y * re];
  };
  const unknowns = range(NODES);
  const hats = unknowns.map((j) => densityOf(unknowns.map((other) => Number(other === j))));
  const widths = unknowns.map((j) => nodes[NODES + j + 1] - nodes[NODES + j - 1]);
  const shape = widths.map((width, j) => width * Math.exp(-8 * (nodes[NODES + j] / mesh.max) ** 2));
  const norm = sumOf(shape);
  const { weights, misfit } = averagedMaximumEntropy({
    kernel: fromRows(
      Array.from(data, (_, n) => hats.map((hat) => chi(hat, 1, 0, coordinate(given.mesh, n))[0])),
    ),
    data,
    errors: data.map((_, n) => Math.hypot(errors.blocks[0].data[2 * n], LEAST_ERROR * data[0])),
    defaultModel: shape.map((value) => (data[0] * value) / norm),
  });
  const [density, total] = [densityOf(weights), sumOf(weights)];
  const values = mapWithFrequency(zero, (value, z) =>
    value.data.set(chi(density, total, z.re, z.im)),
  );
  return { values, misfit };
}
