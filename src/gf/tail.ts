import { leastSquares } from "../linalg/dense/factorize.js";
import { fromRows, type Matrix } from "../linalg/dense/matrix.js";
import { dissipativePart, hermitianPart } from "../linalg/dense/small-matrix.js";
import { type Gf, type GfBlock, valueAt } from "./gf.js";
import { coordinate, type ImaginaryFrequencyMesh } from "./mesh.js";

/** Of one block: the complex Hermitian M_0, M_1, … in f(z) = Σ_k M_k / z^k. */
export type Moments = readonly Matrix[];

const MAX_FIT_POINTS = 48;
const TERMS_PER_PARITY = 4;

/** Points spread over the frequencies above 40% of the highest. */
function fitWindow(mesh: ImaginaryFrequencyMesh): number[] {
  const last = mesh.size - 1;
  let first = last;
  while (first > 0 && coordinate(mesh, first - 1) > coordinate(mesh, last) / 2.5) first--;
  const stride = Math.ceil((last - first + 1) / MAX_FIT_POINTS);
  return Array.from(
    { length: Math.floor((last - first) / stride) + 1 },
    (_, k) => last - k * stride,
  );
}

function fitBlock(mesh: ImaginaryFrequencyMesh, block: GfBlock, lowestOrder: number): Moments {
  const points = fitWindow(mesh);
  const highest = coordinate(mesh, mesh.size - 1);
  const template = valueAt(block, 0);
  const moments = Array.from({ length: lowestOrder + 2 * TERMS_PER_PARITY }, () => ({
    ...template,
    data: new Float64Array(template.data.length),
  }));
  // At z = iω, the even orders make up the Hermitian part of f and the odd ones the rest.
  for (const start of [lowestOrder, lowestOrder + 1]) {
    const part = start % 2 === 0 ? hermitianPart : dissipativePart;
    const terms = Math.min(TERMS_PER_PARITY, points.length);
    const orders = Array.from({ length: terms }, (_, term) => start + 2 * term);
    const design = points.map((point) =>
      orders.map((k) => (-1) ** Math.ceil(k / 2) * (highest / coordinate(mesh, point)) ** k),
    );
    const values = points.map((point) => [...part(valueAt(block, point).data, block.size)]);
    const fit = leastSquares(fromRows(design), fromRows(values), 1e-14);
    for (const [term, order] of orders.entries()) {
      const row = fit.data.subarray(term * fit.columns, (term + 1) * fit.columns);
      moments[order].data.set(row.map((value) => value * highest ** order));
    }
  }
  return moments;
}

/**
 * The high-frequency moments of each block, up to M_7 at least, fitted to the top of the mesh. They
 * lose accuracy with their order. M_0 is zero unless `hasConstant`, as for a self-energy.
 */
export function fitMoments(
  gf: Gf<ImaginaryFrequencyMesh>,
  { hasConstant = false }: { readonly hasConstant?: boolean } = {},
): Moments[] {
  return gf.blocks.map((block) => fitBlock(gf.mesh, block, hasConstant ? 0 : 1));
}
