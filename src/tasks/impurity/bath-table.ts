import { isHdf5File } from "../../archive/archive.js";
import { MAX_HYBRIDIZATION_BYTES, parseHybridization } from "../../formats/hybridization-file.js";
import { triqsToGf } from "../../formats/triqs/convert.js";
import { readTriqsFunction } from "../../formats/triqs/functions.js";
import { toSpinBlocks } from "../../formats/triqs/spin-blocks.js";
import { coordinates } from "../../gf/evaluate.js";
import type { BlockShape, Gf, GfBlock } from "../../gf/gf.js";
import type { ImaginaryTimeMesh, LegendreMesh } from "../../gf/mesh.js";
import { legendreToMatsubara, timeToMatsubara } from "../../gf/time/imaginary-time.js";
import { InputError } from "../../runtime/errors.js";
import { readTextFile } from "../../runtime/text-file.js";

/** Δ or G0 as a file has it, in the blocks of the impurity. */
export interface BathTable {
  /** Ascending: real ones, or with `beta` the Matsubara frequencies from ω_0 on. */
  readonly frequencies: readonly number[];
  readonly beta?: number;
  /** The η of real frequencies, if the file records it. */
  readonly broadening?: number;
  readonly blocks: readonly GfBlock[];
}

/** From τ or Legendre coefficients, this many frequencies are formed at most. */
const FREQUENCIES = 1025;
const TIMES_PER_FREQUENCY = 8;

function onFrequencies(gf: Gf, path: string): Gf {
  const { mesh } = gf;
  if (mesh.kind === "real-time" || ("statistic" in mesh && mesh.statistic === "boson")) {
    const problem = "the function is bosonic, or given in real time";
    throw new InputError(path, problem, "Give a fermionic one, on frequencies or in τ");
  }
  if (mesh.kind === "legendre") return legendreToMatsubara(gf as Gf<LegendreMesh>, FREQUENCIES);
  if (mesh.kind !== "imaginary-time") return gf;
  const size = Math.min(FREQUENCIES, Math.ceil(mesh.size / TIMES_PER_FREQUENCY));
  return timeToMatsubara(gf as Gf<ImaginaryTimeMesh>, size);
}

async function archiveTable(
  path: string,
  dataset: string | undefined,
  shapes: readonly BlockShape[],
): Promise<BathTable> {
  const stored = triqsToGf(await readTriqsFunction(path, dataset));
  const { mesh, blocks } = onFrequencies(toSpinBlocks(stored, shapes, path), path);
  if (!blocks.every(({ data }) => data.every(Number.isFinite))) {
    throw new InputError(path, "the function has values that are not finite", "Name another one");
  }
  return {
    frequencies: [...coordinates(mesh)],
    blocks,
    ...(mesh.kind === "matsubara" && { beta: mesh.beta }),
    ...(mesh.kind === "real-frequency" && { broadening: mesh.broadening }),
  };
}

/** Each row has one value for all orbitals, one for each, or a whole block row by row. */
function textTable(path: string, shapes: readonly BlockShape[], orbitals: number): BathTable {
  const [{ size }] = shapes;
  const text = readTextFile(path, MAX_HYBRIDIZATION_BYTES);
  const { rows, beta } = parseHybridization(text, path, size);
  const pairs = (rows[0].length - 1) / 2;
  if (![1, orbitals, size, size * size].includes(pairs)) {
    const remedy = `Give one pair for all orbitals, one for each of the ${orbitals}, or ${size * size} for the matrix`;
    throw new InputError(path, `there are ${pairs} pairs of columns Re Δ, Im Δ`, remedy);
  }
  const data = new Float64Array(2 * rows.length * size * size);
  for (const [point, [, ...values]] of rows.entries()) {
    const start = 2 * point * size * size;
    if (pairs === size * size) data.set(values, start);
    for (let mode = 0; pairs !== size * size && mode < size; mode++) {
      const from = 2 * (mode % pairs);
      data.set(values.slice(from, from + 2), start + 2 * mode * (size + 1));
    }
  }
  const blocks = shapes.map((shape) => ({ ...shape, data: data.slice() }));
  return { frequencies: rows.map(([omega]) => omega), beta, blocks };
}

export async function readBathTable(
  path: string,
  dataset: string | undefined,
  shapes: readonly BlockShape[],
): Promise<BathTable> {
  if (isHdf5File(path)) return archiveTable(path, dataset, shapes);
  if (dataset !== undefined) {
    throw new InputError("bath.dataset", "applies only to an HDF5 file", "Leave it out");
  }
  return textTable(path, shapes, (shapes.length * shapes[0].size) / 2);
}
