import type { SparseMatrix } from "../../linalg/sparse/matrix.js";
import type { Vector3 } from "../../linalg/vector3.js";
import { InputError } from "../../runtime/errors.js";
import { Random } from "../../runtime/random.js";
import { cartesian, cellVolume, type UnitCell } from "./unit-cells.js";

export const MAX_SAMPLE_ENTRIES = 150_000_000;

/**
 * A finite piece of a lattice, as plain data from which any worker builds the same matrices. Sites
 * are counted by orbital, then along the first axis, the second and the third, skipping vacancies.
 */
export interface Sample {
  readonly cell: UnitCell;
  /** The number of cells along each primitive vector. */
  readonly size: readonly number[];
  /** For each primitive vector. Default: all periodic. */
  readonly periodic?: readonly boolean[];
  /** Flux quanta through the face of the first two vectors, in a gauge uniform along the first. */
  readonly flux?: number;
  /** W, for site energies that are uniform on [−W/2, W/2]. */
  readonly disorder?: number;
  /** The fraction of the orbitals that is removed at random. */
  readonly vacancies?: number;
  readonly seed?: number;
  /** Which of the seed's independent draws of the disorder this is. Default 0. */
  readonly realization?: number;
}

/** ⟨0, from|H|cell, to⟩ in the list of orbital `from`. */
interface Bond {
  readonly cell: Vector3;
  readonly to: number;
  readonly re: number;
  readonly im: number;
  /** From `from` to `to`, in units of the primitive vectors. */
  readonly step: readonly number[];
  readonly isOnSite: boolean;
}

function bondsOf({ cell: { table, positions }, disorder }: Sample): Bond[][] {
  return positions.map((origin, from) => {
    const bonds: Bond[] = [];
    let energy = 0;
    for (const { cell, data } of table.matrices) {
      for (const [to, target] of positions.entries()) {
        const [re, im] = data.subarray(2 * (from * table.orbitals + to));
        const step = cell.map((count, axis) => count + target[axis] - origin[axis]);
        if (to === from && cell.every((count) => count === 0)) energy = re;
        else if (re !== 0 || im !== 0) bonds.push({ cell, to, re, im, step, isOnSite: false });
      }
    }
    if (energy === 0 && !disorder) return bonds;
    const home: Vector3 = [0, 0, 0];
    return [{ cell: home, to: from, re: energy, im: 0, step: home, isOnSite: true }, ...bonds];
  });
}

function cellCount({ size }: Sample): number {
  return size.reduce((product, length) => product * length, 1);
}

export function siteCount(sample: Sample): number {
  const orbitals = cellCount(sample) * sample.cell.table.orbitals;
  return orbitals - Math.round(orbitals * (sample.vacancies ?? 0));
}

/** The length, area or volume. */
export function sampleVolume(sample: Sample): number {
  return cellCount(sample) * cellVolume(sample.cell);
}

/** At least the number of entries of the Hamiltonian. */
export function entryCount(sample: Sample): number {
  return cellCount(sample) * bondsOf(sample).flat().length;
}

/** Throws an `InputError` under the input key `location` if the sample cannot be built. */
export function checkSample(sample: Sample, location = "system"): void {
  const { cell, size, periodic, flux = 0, vacancies = 0 } = sample;
  const dimension = cell.vectors.length;
  const refuse = (key: string, problem: string, remedy: string): never => {
    throw new InputError(`${location}.${key}`, problem, remedy);
  };
  if (size.length !== dimension || !size.every((count) => Number.isInteger(count) && count > 0)) {
    refuse("size", `is [${size.join(", ")}]`, `Give ${dimension} positive whole numbers of cells`);
  }
  if (periodic && periodic.length !== dimension) {
    refuse("periodic", `has ${periodic.length} entries`, `Give one for each of ${dimension} axes`);
  }
  if (cell.positions.length !== cell.table.orbitals) {
    const remedy = `Give one for each of the ${cell.table.orbitals} orbitals`;
    refuse("positions", `has ${cell.positions.length} entries`, remedy);
  }
  if (!(cellVolume(cell) > 0)) refuse("vectors", "span no volume", "Give independent vectors");
  if (Math.max(entryCount(sample), siteCount(sample)) > MAX_SAMPLE_ENTRIES) {
    const problem = `the sample has more than the limit of ${MAX_SAMPLE_ENTRIES} matrix elements`;
    refuse("size", problem, "Take fewer cells");
  }
  if (!(vacancies >= 0) || siteCount(sample) < 1) {
    refuse("vacancies", `is ${vacancies}`, "Give a fraction from 0 that leaves some sites");
  }
  if (flux !== 0 && dimension < 2) refuse("flux", "a chain encloses no flux", "Remove the key");
  const face = size[0] * size[1];
  const isTorus = (periodic?.[0] ?? true) && (periodic?.[1] ?? true);
  if (flux !== 0 && isTorus && Math.abs(flux * face - Math.round(flux * face)) > 1e-9) {
    const problem = `${flux * face} flux quanta pass through the torus, which is not a whole number`;
    refuse("flux", problem, `Give a multiple of 1/${face}, or open an axis`);
  }
}

/** Negative streams, which no random vector uses. */
function randomStream({ seed = 0, realization = 0 }: Sample, purpose: 1 | 2): Random {
  return new Random(seed, -(2 * realization + purpose));
}

/** The site of each orbital of each cell, or −1 at a vacancy. Undefined without vacancies. */
export function siteIndices(sample: Sample): Int32Array | undefined {
  if (!sample.vacancies) return undefined;
  const indices = new Int32Array(cellCount(sample) * sample.cell.table.orbitals);
  const sites = siteCount(sample);
  const random = randomStream(sample, 1);
  for (let slot = 0, site = 0; slot < indices.length; slot++) {
    indices[slot] = random.uniform() * (indices.length - slot) < sites - site ? site++ : -1;
  }
  return indices;
}

export function forEachSite(
  sample: Sample,
  indices: Int32Array | undefined,
  visit: (site: number, x: number, y: number, z: number, orbital: number) => void,
): void {
  const [width, depth = 1, height = 1] = sample.size;
  const { orbitals } = sample.cell.table;
  for (let z = 0, slot = 0; z < height; z++) {
    for (let y = 0; y < depth; y++) {
      for (let x = 0; x < width; x++) {
        for (let orbital = 0; orbital < orbitals; orbital++, slot++) {
          const site = indices ? indices[slot] : slot;
          if (site >= 0) visit(site, x, y, z, orbital);
        }
      }
    }
  }
}

/** The cell along one axis after the boundary condition, or −1 beyond an open end. */
function wrapped(index: number, length: number, isPeriodic: boolean): number {
  if (index >= 0 && index < length) return index;
  return isPeriodic ? ((index % length) + length) % length : -1;
}

function assemble(sample: Sample, bonds: readonly Bond[][], disorder: number): SparseMatrix {
  const { flux = 0, cell } = sample;
  const [width, depth = 1, height = 1] = sample.size;
  const [wrapsX = true, wrapsY = true, wrapsZ = true] = sample.periodic ?? [];
  const isComplex = flux !== 0 || bonds.flat().some(({ im }) => im !== 0);
  const rows = siteCount(sample);
  const rowStarts = new Int32Array(rows + 1);
  const columnIndices = new Int32Array(cellCount(sample) * bonds.flat().length);
  const values = new Float64Array(columnIndices.length * (isComplex ? 2 : 1));
  const indices = siteIndices(sample);
  const random = randomStream(sample, 2);
  let count = 0;
  forEachSite(sample, indices, (site, x, y, z, orbital) => {
    for (const bond of bonds[orbital]) {
      const toX = wrapped(x + bond.cell[0], width, wrapsX);
      const toY = wrapped(y + bond.cell[1], depth, wrapsY);
      const toZ = wrapped(z + bond.cell[2], height, wrapsZ);
      if (toX < 0 || toY < 0 || toZ < 0) continue;
      const slot = ((toZ * depth + toY) * width + toX) * bonds.length + bond.to;
      const column = indices ? indices[slot] : slot;
      if (column < 0) continue;
      const re = bond.isOnSite ? bond.re + disorder * (random.uniform() - 0.5) : bond.re;
      if (isComplex) {
        // ∫ A for A = −flux · v du along the bond, and the change of gauge across the seam in v.
        const along = -(y + cell.positions[orbital][1] + bond.step[1] / 2) * bond.step[0];
        const seam = (y + bond.cell[1] - toY) * (x + bond.cell[0] + cell.positions[bond.to][0]);
        const angle = 2 * Math.PI * flux * (along + seam);
        values[2 * count] = re * Math.cos(angle) - bond.im * Math.sin(angle);
        values[2 * count + 1] = re * Math.sin(angle) + bond.im * Math.cos(angle);
      } else values[count] = re;
      columnIndices[count++] = column;
    }
    rowStarts[site + 1] = count;
  });
  return {
    rows,
    columns: rows,
    isComplex,
    rowStarts,
    columnIndices: columnIndices.subarray(0, count),
    values: values.subarray(0, isComplex ? 2 * count : count),
  };
}

export function sampleHamiltonian(sample: Sample): SparseMatrix {
  checkSample(sample);
  return assemble(sample, bondsOf(sample), sample.disorder ?? 0);
}

/**
 * [H, X]_ij = H_ij (x_j − x_i) along a Cartesian axis, with the true bond vectors across periodic
 * seams. The velocity is i[H, X]; without the i, the matrix is real whenever H is.
 */
export function positionCommutator(sample: Sample, axis: number): SparseMatrix {
  checkSample(sample);
  const weighted = bondsOf(sample).map((bonds) =>
    bonds.flatMap((bond) => {
      const length = cartesian(sample.cell, bond.step)[axis];
      return length === 0 ? [] : [{ ...bond, re: length * bond.re, im: length * bond.im }];
    }),
  );
  return assemble(sample, weighted, 0);
}
