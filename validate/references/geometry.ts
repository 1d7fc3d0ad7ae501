import {
  forEachSite,
  type Sample,
  siteCount,
  siteIndices,
} from "../../src/lattice/sample/sample.js";
import { cartesian } from "../../src/lattice/sample/unit-cells.js";
import { KINETIC_ENERGY } from "../../src/models/constants.js";
import {
  curvatureDifferenceSquared,
  type Surface,
} from "../../src/transport/shapes/curved-ribbon.js";

/** x, y and z of each site. */
export function samplePositions(sample: Sample): Float64Array {
  const positions = new Float64Array(3 * siteCount(sample));
  forEachSite(sample, siteIndices(sample), (site, x, y, z, orbital) => {
    const [u, v, w] = sample.cell.positions[orbital];
    positions.set(cartesian(sample.cell, [x + u, y + v, z + w]), 3 * site);
  });
  return positions;
}

/** The potential that the curvature of a surface gives rise to, in meV. */
export function geometricPotential(surface: Surface, mass: number, u: number, v: number): number {
  const fine: Surface = (i, j) => surface(u + i / 100, v + j / 100);
  return (-KINETIC_ENERGY * curvatureDifferenceSquared(fine, 0, 0)) / (4 * mass);
}
