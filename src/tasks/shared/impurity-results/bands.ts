import type { Gf } from "../../../gf/gf.js";
import { valueAt } from "../../../gf/gf.js";
import { coordinate, type RealFrequencyMesh } from "../../../gf/mesh.js";
import type { OneSiteLattice } from "../../../lattice/lattice.js";
import { addScaled } from "../../../linalg/arrays.js";
import { addToDiagonal, invertInPlace } from "../../../linalg/dense/small-matrix.js";
import type { HeatMap } from "../../plot.js";

/** H = ε at equal steps across the band, as an archive stores it. */
export type BandPath = {
  /** The band energy ε. */
  readonly positions: readonly number[];
  /** Indexed [point][row][column][re, im]. */
  readonly hamiltonian: Float64Array;
};

const PATH_POINTS = 240;
const FREQUENCIES = 400;

function steps(from: number, to: number): number[] {
  return Array.from(
    { length: PATH_POINTS },
    (_, at) => from + ((to - from) * at) / (PATH_POINTS - 1),
  );
}

/** For a lattice without momenta, the band energy ε takes the place of k. */
export function bandPath({ orbitals, bandEdges }: OneSiteLattice): BandPath {
  const stride = 2 * orbitals ** 2;
  const hamiltonian = new Float64Array(PATH_POINTS * stride);
  const positions = steps(bandEdges.min, bandEdges.max);
  for (const [point, energy] of positions.entries()) {
    addToDiagonal(hamiltonian.subarray(point * stride, (point + 1) * stride), orbitals, energy);
  }
  return { positions, hamiltonian };
}

/**
 * A(ε, ω) = −Im Tr [ω + iη + μ − ε − Σ(ω)]⁻¹/π for one spin. Where η is finer than the picture's
 * rows it is widened to them, so that no band falls between two.
 */
export function spectralMap(
  { positions, hamiltonian }: BandPath,
  { mesh, blocks: [selfEnergy] }: Gf<RealFrequencyMesh>,
  mu: number,
  [min, max]: readonly [number, number],
): Omit<HeatMap, "label"> {
  const { size } = selfEnergy;
  const stride = 2 * size ** 2;
  const all = Array.from({ length: mesh.size }, (_, point) => point);
  const inside = all.filter(
    (point) => coordinate(mesh, point) >= min && coordinate(mesh, point) <= max,
  );
  const points = inside.filter((_, index) => index % Math.ceil(inside.length / FREQUENCIES) === 0);
  const y = points.map((point) => coordinate(mesh, point));
  const broadening = Math.max(mesh.broadening, (y[1] - y[0]) / 2);
  const green = new Float64Array(stride);
  const values = positions.map((_, k) =>
    points.map((point, row) => {
      green.fill(0);
      addToDiagonal(green, size, y[row] + mu, broadening);
      addScaled(green, -1, hamiltonian.subarray(k * stride, (k + 1) * stride));
      addScaled(green, -1, valueAt(selfEnergy, point).data);
      invertInPlace(green, size);
      let trace = 0;
      for (let at = 1; at < stride; at += 2 * (size + 1)) trace += green[at];
      return Number((-trace / Math.PI).toPrecision(3));
    }),
  );
  return { x: positions, y, values };
}
