import { isHdf5File } from "../archive/archive.js";
import {
  childDataset,
  childGroup,
  type Group,
  isGroup,
  openHdf5,
  startHdf5,
} from "../archive/hdf5.js";
import type { SampledBands, SymmetryOperation } from "../lattice/band-structure.js";
import type { BlochPoint } from "../lattice/sums/k-sum.js";
import { asPairs, range, sumOf } from "../linalg/arrays.js";
import { type Matrix, square } from "../linalg/dense/matrix.js";
import { submatrix } from "../linalg/dense/operations.js";
import { hermitianPart } from "../linalg/dense/small-matrix.js";
import { InputError } from "../runtime/errors.js";
import { MAX_HK_ELEMENTS } from "./hk-text.js";

/** The group `dft_input` of a DFTTools archive. */
export interface DftInput extends SampledBands {
  /** "w90", "wien2k", "vasp", "hk", …; empty in old files. */
  readonly code: string;
}

const REMEDY = "Give an archive as a converter of DFTTools writes it";

function numbersAt(group: Group, name: string): Float64Array {
  const dataset = childDataset(group, name);
  if ((dataset.shape ?? []).reduce((a, b) => a * b, 1) > 4 * MAX_HK_ELEMENTS) {
    throw new TypeError(`${name} has more than ${4 * MAX_HK_ELEMENTS} numbers`);
  }
  const { value } = dataset;
  const numbers = Float64Array.from(
    (typeof value === "object" ? value : [value]) as number[],
    Number,
  );
  if (numbers.every(Number.isFinite)) return numbers;
  throw new TypeError(`${name} is not finite`);
}

function numberAt(group: Group, name: string): number {
  return numbersAt(group, name)[0];
}

/** A list of numbers is a group in older files, and an array in newer ones. */
function listAt(group: Group, name: string): number[] {
  const node = group.get(name);
  if (!isGroup(node)) return [...numbersAt(group, name)];
  return node.keys().map((_, index) => numberAt(node, `${index}`));
}

function matrixAt(group: Group, name: string, size: number): Matrix {
  const numbers = numbersAt(group, name);
  if (numbers.length === 2 * size ** 2) return square(numbers);
  if (numbers.length === size ** 2) return square(asPairs(numbers));
  throw new TypeError(`${name} is not ${size} × ${size}`);
}

type Shell = Record<"atom" | "l" | "dim", number>;

function readPoints(input: Group, shells: readonly Shell[]): BlochPoint[][] {
  const [points, channels, width] = childDataset(input, "hopping").shape ?? [];
  const [, , count, depth] = childDataset(input, "proj_mat").shape ?? [];
  const [hopping, projectors, weights, bandCounts] = [
    "hopping",
    "proj_mat",
    "bz_weights",
    "n_orbitals",
  ].map((name) => numbersAt(input, name));
  const [ofHopping, ofProjector] = [2 * width ** 2, 2 * count * depth * width];
  const total = sumOf(weights);
  const lengths = [
    hopping.length / ofHopping,
    projectors.length / ofProjector,
    bandCounts.length,
    weights.length * channels,
  ];
  if (
    count !== shells.length ||
    !(total > 0) ||
    lengths.some((length) => length !== points * channels)
  ) {
    throw new TypeError("hopping, proj_mat, n_orbitals and bz_weights do not fit together");
  }
  const rows = shells.flatMap(({ dim }, shell) => range(dim, shell * depth));
  return range(channels).map((channel) =>
    range(points).map((point) => {
      const at = point * channels + channel;
      const bands = range(bandCounts[at]);
      const padded = square(
        hermitianPart(hopping.subarray(at * ofHopping, (at + 1) * ofHopping), width),
      );
      const data = projectors.subarray(at * ofProjector, (at + 1) * ofProjector);
      return {
        weight: weights[point] / total,
        hamiltonian: submatrix(padded, bands, bands),
        projector: submatrix(
          { rows: count * depth, columns: width, isComplex: true, data },
          rows,
          bands,
        ),
      };
    }),
  );
}

/** The permutations count atoms from 1. */
function readOperations(symmetry: Group, shells: readonly Shell[]): SymmetryOperation[] {
  return listAt(symmetry, "time_inv").map((reverses, index) => {
    const permutation = listAt(symmetry, `perm/${index}`);
    const images = shells.map(({ atom, l, dim }) =>
      shells.findIndex(
        (other) => other.atom === permutation[atom - 1] && other.l === l && other.dim === dim,
      ),
    );
    if (images.includes(-1))
      throw new TypeError(`symmetry ${index} leads out of the correlated shells`);
    const matrices = shells.map(({ dim }, shell) =>
      matrixAt(symmetry, `mat/${index}/${shell}`, dim),
    );
    return { images, matrices, transposes: reverses !== 0 };
  });
}

function readGroups(file: Group): DftInput {
  const input = childGroup(file, "dft_input");
  const flag = (name: string): boolean => numberAt(input, name) !== 0;
  const shells = range(childGroup(input, "corr_shells").keys().length).map((index) => {
    const [atom, l, dim] = ["atom", "l", "dim"].map((key) =>
      numberAt(input, `corr_shells/${index}/${key}`),
    );
    return { atom, l, dim };
  });
  const names = input.keys();
  const momenta = names.includes("kpts") ? numbersAt(input, "kpts") : undefined;
  const firstRow = (index: number): number =>
    shells.slice(0, index).reduce((sum, { dim }) => sum + dim, 0);
  const isReversed =
    flag("SO") && flag("use_rotations") && listAt(input, "rot_mat_time_inv").includes(1);
  if (isReversed) throw new TypeError("local frames that include time reversal are not offered");
  return {
    code: names.includes("dft_code") ? `${childDataset(input, "dft_code").value}` : "",
    channels: readPoints(input, shells),
    spinOrbit: flag("SO"),
    shells: shells.map(({ dim }, index) => range(dim, firstRow(index))),
    frames: flag("use_rotations")
      ? shells.map(({ dim }, index) => matrixAt(input, `rot_mat/${index}`, dim))
      : undefined,
    operations: flag("symm_op")
      ? readOperations(childGroup(file, "dft_symmcorr_input"), shells)
      : undefined,
    filling: numberAt(input, "density_required") - numberAt(input, "charge_below"),
    momenta:
      momenta &&
      range(momenta.length / 3).map((point) => [...momenta.subarray(3 * point, 3 * point + 3)]),
  };
}

export async function readDftInput(path: string): Promise<DftInput> {
  if (!isHdf5File(path)) throw new InputError(path, "this is not an HDF5 file", REMEDY);
  await startHdf5();
  try {
    const file = openHdf5(path, "r");
    try {
      return readGroups(file);
    } finally {
      file.close();
    }
  } catch (cause) {
    const isExplained = cause instanceof TypeError || cause instanceof RangeError;
    throw new InputError(
      path,
      `its dft_input cannot be used (${isExplained ? cause.message : "the file is damaged"})`,
      REMEDY,
    );
  }
}
