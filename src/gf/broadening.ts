import { addScaled, range } from "../linalg/arrays.js";
import { complex } from "../linalg/complex.js";
import { dissipativePart } from "../linalg/dense/small-matrix.js";
import { coordinates } from "./evaluate.js";
import { type Gf, type GfBlock, valueAt } from "./gf.js";
import { HatFunctions } from "./hat-functions.js";
import { hilbertTransforms } from "./hat-multipoles.js";
import type { RealFrequencyMesh } from "./mesh.js";

/**
 * f(ω + iη) from f at a smaller broadening, on the same frequencies. The change is that of the Hilbert
 * transform of the spectral density, so whatever lies beyond the mesh keeps its real part.
 */
export function broadened(gf: Gf<RealFrequencyMesh>, broadening: number): Gf<RealFrequencyMesh> {
  const added = broadening - gf.mesh.broadening;
  if (added <= 0) return gf;
  const omegas = coordinates(gf.mesh);
  const hats = new HatFunctions(omegas);
  const blocks = gf.blocks.map((block): GfBlock => {
    const { size } = block;
    const densities = range(omegas.length).flatMap((point) => [
      ...dissipativePart(valueAt(block, point).data, size).map((value) => -value / Math.PI),
    ]);
    const table = {
      rows: omegas.length,
      columns: size ** 2,
      isComplex: true,
      data: Float64Array.from(densities),
    };
    const [onAxis, above] = [0, added].map((distance) =>
      hilbertTransforms(
        hats,
        table,
        [...omegas].map((omega) => complex(omega, distance)),
      ),
    );
    return { ...block, data: addScaled(addScaled(above.data, -1, onAxis.data), 1, block.data) };
  });
  return { mesh: { ...gf.mesh, broadening }, blocks };
}
