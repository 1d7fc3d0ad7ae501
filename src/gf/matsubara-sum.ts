// Matsubara sums from a logarithmic mesh. A smooth window parts the sum into its first terms, which are
// interpolated, and a rest that is so smooth that it equals its integral.

import { range } from "../linalg/arrays.js";
import { coordinates } from "./evaluate.js";
import { lagrangeStencil } from "./interpolation.js";
import type { ImaginaryAxisMesh } from "./mesh.js";

/** The window is exp(−(ω/ω_c)⁴), with ω_c at this index. */
const WINDOW_INDEX = 30;
const INTERPOLATION_ORDER = 8;

/** w such that (2/β) Σ_{n ≥ 0} f(iω_n) = Σ w f on the mesh, for an f that falls as 1/ω². */
export function matsubaraWeights(mesh: ImaginaryAxisMesh, beta: number): Float64Array {
  const spacing = (2 * Math.PI) / beta;
  const window = (omega: number): number => Math.exp(-((omega / (WINDOW_INDEX * spacing)) ** 4));
  const omegas = coordinates(mesh);
  const logarithms = omegas.map(Math.log);
  const step = logarithms[1] - logarithms[0];
  const weights = omegas.map((omega) => ((1 - window(omega)) * omega * step) / Math.PI);
  weights[mesh.size - 1] /= 1 - Math.exp(-step);
  for (const omega of range(3 * WINDOW_INDEX).map((n) => (n + 0.5) * spacing)) {
    const stencil = lagrangeStencil(logarithms, Math.log(omega), INTERPOLATION_ORDER);
    for (const [offset, weight] of stencil.weights.entries())
      weights[stencil.first + offset] += (2 / beta) * window(omega) * weight;
  }
  return weights;
}
