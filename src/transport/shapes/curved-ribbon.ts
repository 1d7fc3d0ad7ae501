// An electron gas on a curved ribbon between straight leads (Novakovic 2012, chapter 4):
// H = −(ħ²/2m) [g^(−½) ∂_i √g g^ij ∂_j + (k₁ − k₂)²/4] + V, in nm, meV and tesla.
import { diagonalMatrix } from "../../linalg/blocks.js";
import { sparseToDense } from "../../linalg/sparse.js";
import { SparseBuilder } from "../../linalg/sparse-builder.js";
import { CHARGE_OVER_HBAR, KINETIC_ENERGY } from "../../models/constants.js";
import type { Vector3 } from "../../models/sample/unit-cells.js";
import { InputError } from "../../runtime/errors.js";
import type { Device } from "../device.js";
import { combined, cross, dot, inMagneticField, type PlacedLead } from "./magnetic-field.js";

/** The point at u along the ribbon and v across it. Lines of u and v must cross at right angles. */
export type Surface = (u: number, v: number) => Vector3;

export interface CurvedRibbon {
  readonly surface: Surface;
  /** The leads begin at these values of u. */
  readonly along: readonly [number, number];
  /** The hard walls stand at these values of v. */
  readonly across: readonly [number, number];
  /** Grid points along and across. */
  readonly points: readonly [number, number];
  /** In electron masses. */
  readonly mass: number;
  /** Uniform, in the leads too. */
  readonly field?: Vector3;
  readonly potential?: (u: number, v: number) => number;
}

/** The step of numerical derivatives, in grid steps. */
const DELTA = 0.05;
const SKEW_TOLERANCE = 1e-3;

function norm(a: Vector3): number {
  return Math.sqrt(dot(a, a));
}

/** Below, a surface takes grid indices, so its tangents are the steps of the grid. */
function tangents(surface: Surface, i: number, j: number): [Vector3, Vector3] {
  const weight = 0.5 / DELTA;
  return [
    combined(weight, surface(i + DELTA, j), -weight, surface(i - DELTA, j)),
    combined(weight, surface(i, j + DELTA), -weight, surface(i, j - DELTA)),
  ];
}

/** (k₁ − k₂)² from the second fundamental form in orthogonal coordinates. */
function curvatureDifferenceSquared(surface: Surface, i: number, j: number): number {
  const [a, b] = tangents(surface, i, j);
  const normal = cross(a, b);
  const height = (di: number, dj: number): number =>
    dot(normal, combined(1, surface(i + di * DELTA, j + dj * DELTA), -1, surface(i, j))) /
    (norm(normal) * DELTA ** 2);
  const along = (height(1, 0) + height(-1, 0)) / dot(a, a);
  const across = (height(0, 1) + height(0, -1)) / dot(b, b);
  const twist = (height(1, 1) + height(-1, -1) - height(1, -1) - height(-1, 1)) / norm(normal) / 4;
  return (along - across) ** 2 + 4 * twist ** 2;
}

/**
 * Finite volumes. A point has the area √g, and a link the stiffness √g g^ii at its middle;
 * dividing by the roots of the areas makes the matrix Hermitian.
 */
class Patch {
  constructor(
    readonly surface: Surface,
    readonly kinetic: number,
  ) {}

  area(i: number, j: number): number {
    const [a, b] = tangents(this.surface, i, j);
    if (!(Math.abs(dot(a, b)) < SKEW_TOLERANCE * norm(a) * norm(b))) {
      const problem = "the lines of u and v do not cross at right angles everywhere";
      throw new InputError("system.surface", problem, "Choose orthogonal coordinates");
    }
    return norm(a) * norm(b);
  }

  stiffness(i: number, j: number, axis: 0 | 1): number {
    const steps = tangents(this.surface, i, j).map(norm);
    return (this.kinetic * steps[1 - axis]) / steps[axis];
  }

  /** Adds slice i at the unknown `first`, given the stiffness of its two links along the ribbon. */
  addSlice(
    builder: SparseBuilder,
    first: number,
    i: number,
    width: number,
    linksAlong: (j: number) => number,
  ): void {
    for (let j = 0; j < width; j++) {
      const area = this.area(i, j);
      const [below, above] = [-0.5, 0.5].map((half) => this.stiffness(i, j + half, 1));
      const geometric = (-this.kinetic * curvatureDifferenceSquared(this.surface, i, j)) / 4;
      builder.add(first + j, first + j, (linksAlong(j) + below + above) / area + geometric);
      if (j === 0) continue;
      const hopping = -below / Math.sqrt(area * this.area(i, j - 1));
      builder.add(first + j, first + j - 1, hopping);
      builder.add(first + j - 1, first + j, hopping);
    }
  }
}

/** The slice i continued in a straight line, along the ribbon's middle. */
function straightLead(
  ribbon: Patch,
  [length, width]: readonly [number, number],
  i: number,
  direction: 1 | -1,
): { lead: PlacedLead; links: number[] } {
  const [step] = tangents(ribbon.surface, i, (width - 1) / 2);
  const period = combined(direction, step, 0, step);
  const wire = new Patch((n, j) => combined(1, ribbon.surface(i, j), n, period), ribbon.kinetic);
  const rows = [...Array(width).keys()];
  const links = rows.map((j) => wire.stiffness(0, j, 0));
  const cell = new SparseBuilder(width, width);
  wire.addSlice(cell, 0, 0, width, (j) => 2 * links[j]);
  const coupling = new SparseBuilder(width, length * width);
  for (const j of rows) {
    coupling.add(j, i * width + j, -links[j] / Math.sqrt(wire.area(0, j) * ribbon.area(i, j)));
  }
  const lead = {
    cell: sparseToDense(cell.build()),
    hopping: diagonalMatrix(rows.map((j) => -links[j] / wire.area(0, j))),
    coupling: coupling.build(),
    points: rows.map((j) => wire.surface(1, j)),
    period,
  };
  return { lead, links };
}

/** The potential that the curvature of a surface gives rise to, in meV. */
export function geometricPotential(surface: Surface, mass: number, u: number, v: number): number {
  const fine: Surface = (i, j) => surface(u + i / 100, v + j / 100);
  return (-KINETIC_ENERGY * curvatureDifferenceSquared(fine, 0, 0)) / (4 * mass);
}

/** The positions of the device are (u, v, 0), and |ψ|² is the probability of a grid cell. */
export function curvedDevice(ribbon: CurvedRibbon): Device {
  const { along, across, points, mass, potential, field = [0, 0, 0] } = ribbon;
  const [length, width] = points;
  const u = (i: number): number => along[0] + ((along[1] - along[0]) * i) / (length - 1);
  const v = (j: number): number => across[0] + ((across[1] - across[0]) * (j + 1)) / (width + 1);
  const patch = new Patch((i, j) => ribbon.surface(u(i), v(j)), KINETIC_ENERGY / mass);
  const ends = [straightLead(patch, points, 0, -1), straightLead(patch, points, length - 1, 1)];
  const linkBefore = (i: number, j: number): number => {
    if (i === 0 || i === length) return ends[i === 0 ? 0 : 1].links[j];
    return patch.stiffness(i - 0.5, j, 0);
  };
  const builder = new SparseBuilder(length * width, length * width);
  const sites: Vector3[] = [];
  const positions = new Float64Array(3 * length * width);
  for (let i = 0; i < length; i++) {
    patch.addSlice(builder, i * width, i, width, (j) => linkBefore(i, j) + linkBefore(i + 1, j));
    for (let j = 0; j < width; j++) {
      const site = sites.push(patch.surface(i, j)) - 1;
      positions.set([u(i), v(j)], 3 * site);
      builder.add(site, site, potential?.(u(i), v(j)) ?? 0);
      if (i === 0) continue;
      const hopping = -linkBefore(i, j) / Math.sqrt(patch.area(i, j) * patch.area(i - 1, j));
      builder.add(site, site - width, hopping);
      builder.add(site - width, site, hopping);
    }
  }
  const leads = ends.map(({ lead }) => lead);
  const phasePerArea = combined(CHARGE_OVER_HBAR, field, 0, field);
  return { ...inMagneticField(builder.build(), sites, leads, phasePerArea), positions };
}
