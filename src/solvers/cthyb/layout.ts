import { type Gf, zeroGf } from "../../gf/gf.js";
import type { Mesh } from "../../gf/mesh.js";
import { elementSeries } from "../../gf/time/matrix-series.js";
import { blockShapes, type ImpurityProblem } from "../../models/impurity-problem.js";
import { coupledModes, modePermutationSymmetries } from "../../models/symmetries.js";

/** Couplings and differences below this fraction of the largest energy count as zero. */
export const NEGLIGIBLE = 1e-7;

/** Labels each of `count` items by its orbit under some maps, in order of first appearance. */
export function orbits(count: number, imagesOf: (item: number) => number[]): Int32Array {
  const labels = new Int32Array(count).fill(-1);
  for (let item = 0, next = 0; item < count; item++) {
    if (labels[item] >= 0) continue;
    for (const image of imagesOf(item)) labels[image] = next;
    if (labels[item] >= 0) next++;
  }
  return labels;
}

/**
 * Which entries of G vanish, and which are equal by symmetry. A compact function has one block for
 * each group of coupled modes that is not equivalent to an earlier one.
 */
export class Layout {
  readonly modes: number;
  readonly groups: readonly (readonly number[])[];
  readonly symmetries: readonly (readonly number[])[];
  /** The modes of each block of a compact function. */
  readonly compactGroups: readonly (readonly number[])[];
  /** At a · modes + b, a label that equal entries share, or −1 where G_ab vanishes. */
  readonly classes: Int32Array;

  constructor(private readonly problem: ImpurityProblem) {
    const modes = 2 * problem.orbitals;
    this.modes = modes;
    this.groups = coupledModes(problem, NEGLIGIBLE);
    this.symmetries = modePermutationSymmetries(problem, NEGLIGIBLE);
    this.classes = this.entryOrbits(false);
    const kinds = this.groups.map((group) =>
      Math.min(...group.map((mode) => this.classes[mode * (modes + 1)])),
    );
    this.compactGroups = this.groups.filter((_, index) => kinds.indexOf(kinds[index]) === index);
  }

  /** Like `classes`; with `isSymmetric`, G_ab and G_ba count as equal too. */
  entryOrbits(isSymmetric: boolean): Int32Array {
    const { modes } = this;
    return orbits(modes * modes, (entry) => {
      const [a, b] = [Math.floor(entry / modes), entry % modes];
      if (!this.groups.some((group) => group.includes(a) && group.includes(b))) return [];
      const images = this.symmetries.map((p) => p[a] * modes + p[b]);
      return isSymmetric ? images.concat(this.symmetries.map((p) => p[b] * modes + p[a])) : images;
    });
  }

  /** The compact function whose entry (a, b) has the (re, im) pairs `valuesOf(a, b)`. */
  compact<M extends Mesh>(mesh: M, valuesOf: (a: number, b: number) => ArrayLike<number>): Gf<M> {
    const shapes = this.compactGroups.map((group) => ({ name: group.join(), size: group.length }));
    return fillEntries(zeroGf(mesh, shapes), (block, row, column) =>
      valuesOf(this.compactGroups[block][row], this.compactGroups[block][column]),
    );
  }

  /** The compact form of a function in the problem's blocks. */
  compress<M extends Mesh>(gf: Gf<M>): Gf<M> {
    const { size } = gf.blocks[0];
    return this.compact(gf.mesh, (a, b) => {
      const block = Math.floor(a / size);
      if (block !== Math.floor(b / size)) return [];
      return elementSeries(gf.blocks[block], a % size, b % size);
    });
  }

  /** The values of each class of entries. */
  valuesByClass(compact: Gf): Float64Array[] {
    const values: Float64Array[] = [];
    for (const [block, group] of this.compactGroups.entries()) {
      for (const [row, a] of group.entries()) {
        for (const [column, b] of group.entries()) {
          const element = this.classes[a * this.modes + b];
          values[element] ??= elementSeries(compact.blocks[block], row, column);
        }
      }
    }
    return values;
  }

  /** A compact function in the problem's blocks. */
  expand<M extends Mesh>(compact: Gf<M>): Gf<M> {
    const values = this.valuesByClass(compact);
    const shapes = blockShapes(this.problem);
    return fillEntries(zeroGf(compact.mesh, shapes), (block, row, column) => {
      const first = block * shapes[0].size;
      return values[this.classes[(first + row) * this.modes + first + column]] ?? [];
    });
  }
}

/** Writes (re, im) pairs to every entry, for as many points as there are values. */
export function fillEntries<M extends Mesh>(
  gf: Gf<M>,
  valuesOf: (block: number, row: number, column: number) => ArrayLike<number>,
): Gf<M> {
  for (const [block, { size, data }] of gf.blocks.entries()) {
    for (let entry = 0; entry < size * size; entry++) {
      const values = valuesOf(block, Math.floor(entry / size), entry % size);
      const points = Math.min(gf.mesh.size, values.length / 2);
      for (let point = 0; point < points; point++) {
        data[2 * (point * size * size + entry)] = values[2 * point];
        data[2 * (point * size * size + entry) + 1] = values[2 * point + 1];
      }
    }
  }
  return gf;
}
