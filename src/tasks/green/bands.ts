import type { Gf } from "../../gf/gf.js";
import { valueAt } from "../../gf/gf.js";
import { coordinate, type RealFrequencyMesh } from "../../gf/mesh.js";
import { addScaled, addToDiagonal, invertInPlace } from "../../gf/small-matrix.js";
import { type HoppingTable, reachOf } from "../../models/lattice/hopping-table.js";
import type { OneSiteLattice } from "../../models/lattice/lattice.js";
import type { HeatMap } from "../plot.js";

/** H(k) at equal steps along a path, as an archive stores it. */
export type BandPath = {
  /** The distance along the path; on the Bethe lattice, the band energy ε. */
  readonly positions: readonly number[];
  /** Indexed [point][row][column][re, im]. */
  readonly hamiltonian: Float64Array;
  readonly corners: readonly { readonly position: number; readonly label: string }[];
};

const PATH_POINTS = 240;
const FREQUENCIES = 400;

/** Each corner has k = 1/2 along this many axes. The names are those of a simple cubic zone. */
const CORNERS: Record<string, number> = { Γ: 0, X: 1, M: 2, R: 3 };
const PATHS = ["", "ΓX", "ΓXMΓ", "ΓXMΓR"];

function steps(from: number, to: number): number[] {
  return Array.from(
    { length: PATH_POINTS },
    (_, at) => from + ((to - from) * at) / (PATH_POINTS - 1),
  );
}

/** H(k) = Σ_R H(R) exp(2πi k·R). */
function addHamiltonian(
  target: Float64Array,
  { matrices }: HoppingTable,
  k: readonly number[],
): void {
  for (const { cell, data } of matrices) {
    const phase = 2 * Math.PI * (k[0] * cell[0] + k[1] * cell[1] + k[2] * cell[2]);
    const [cos, sin] = [Math.cos(phase), Math.sin(phase)];
    for (let at = 0; at < data.length; at += 2) {
      target[at] += cos * data[at] - sin * data[at + 1];
      target[at + 1] += cos * data[at + 1] + sin * data[at];
    }
  }
}

export function bandPath(
  { orbitals, bandEdges }: OneSiteLattice,
  hoppings?: HoppingTable,
): BandPath {
  const stride = 2 * orbitals ** 2;
  const hamiltonian = new Float64Array(PATH_POINTS * stride);
  const matrixAt = (point: number): Float64Array =>
    hamiltonian.subarray(point * stride, (point + 1) * stride);
  if (!hoppings) {
    const positions = steps(bandEdges.min, bandEdges.max);
    for (const [point, energy] of positions.entries())
      addToDiagonal(matrixAt(point), orbitals, energy);
    return { positions, hamiltonian, corners: [] };
  }

  const axes = reachOf(hoppings).flatMap((reach, axis) => (reach > 0 ? [axis] : []));
  const labels = [...PATHS[axes.length]];
  const momenta = labels.map((label) =>
    [0, 1, 2].map((axis) => (axes.slice(0, CORNERS[label]).includes(axis) ? 0.5 : 0)),
  );
  const ends = [0];
  for (const [leg, k] of momenta.slice(1).entries()) {
    ends.push(ends[leg] + Math.hypot(...k.map((value, axis) => value - momenta[leg][axis])));
  }
  const positions = steps(0, ends[ends.length - 1]);
  for (const [point, position] of positions.entries()) {
    const leg = Math.min(
      ends.findLastIndex((end) => end <= position),
      ends.length - 2,
    );
    const fraction = (position - ends[leg]) / (ends[leg + 1] - ends[leg]);
    const k = momenta[leg].map((from, axis) => from + fraction * (momenta[leg + 1][axis] - from));
    addHamiltonian(matrixAt(point), hoppings, k);
  }
  const corners = labels.map((label, corner) => ({ label, position: ends[corner] }));
  return { positions, hamiltonian, corners };
}

/**
 * A(k, ω) = −Im Tr [ω + iη + μ − H(k) − Σ(ω)]⁻¹/π for one spin. Where η is finer than the picture's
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
