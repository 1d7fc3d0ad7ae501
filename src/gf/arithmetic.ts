import { addScaled, addScaledComplex, range, sameValues } from "../linalg/arrays.js";
import { type Complex, toComplex } from "../linalg/complex.js";
import type { Matrix } from "../linalg/dense/matrix.js";
import { asComplex, submatrix } from "../linalg/dense/operations.js";
import { addToDiagonal, invertInPlace, multiplyInto } from "../linalg/dense/small-matrix.js";
import {
  type FrequencyGf,
  type FrequencyMeshes,
  type Gf,
  type GfBlock,
  valueAt,
  zeroGf,
} from "./gf.js";
import { type FrequencyMesh, frequency, type Mesh } from "./mesh.js";

export function sameMesh(a: Mesh | undefined, b: Mesh | undefined): boolean {
  if (!a || !b) return a === b;
  const [first, second] = [a, b].map((mesh) => new Map(Object.entries(mesh)));
  return [...first.keys(), ...second.keys()].every((key) => first.get(key) === second.get(key));
}

export function sameMeshes(a: FrequencyMeshes, b: FrequencyMeshes): boolean {
  return sameMesh(a.imaginary, b.imaginary) && sameMesh(a.real, b.real) && sameMesh(a.fine, b.fine);
}

export function meshesOf({ imaginary, real, fine }: FrequencyGf): FrequencyMeshes {
  return {
    imaginary: imaginary.mesh,
    ...(real && { real: real.mesh }),
    ...(fine && { fine: fine.mesh }),
  };
}

function requireSameShape(a: Gf, b: Gf): void {
  const shapes = (gf: Gf): string => gf.blocks.map(({ size }) => size).join();
  if (!sameMesh(a.mesh, b.mesh) || shapes(a) !== shapes(b)) {
    throw new RangeError("The Green's functions differ in mesh or block sizes");
  }
}

/** A copy of `gf` in which `update` has rewritten the value at each point of each block. */
export function mapValues<M extends Mesh>(
  gf: Gf<M>,
  update: (value: Matrix, point: number, block: number) => void,
): Gf<M> {
  const blocks = gf.blocks.map((block) => ({ ...block, data: block.data.slice() }));
  for (const [index, block] of blocks.entries()) {
    for (let point = 0; point < gf.mesh.size; point++) update(valueAt(block, point), point, index);
  }
  return { mesh: gf.mesh, blocks };
}

/** The same for an update that treats all blocks alike, and reads `others` too. Equal spins are done once. */
export function mapDistinctBlocks<M extends Mesh>(
  gf: Gf<M>,
  others: readonly Gf[],
  update: (value: Matrix, point: number, block: number) => void,
): Gf<M> {
  const blocks: GfBlock[] = [];
  for (const [index, { name, size, data }] of gf.blocks.entries()) {
    const isRepeated =
      index > 0 &&
      [gf, ...others].every((each) =>
        sameValues(each.blocks[index].data, each.blocks[index - 1].data),
      );
    const block = { name, size, data: (isRepeated ? blocks[index - 1].data : data).slice() };
    if (!isRepeated)
      for (let point = 0; point < gf.mesh.size; point++)
        update(valueAt(block, point), point, index);
    blocks.push(block);
  }
  return { mesh: gf.mesh, blocks };
}

/** Like `mapValues`, with the complex frequency z in place of the point. */
export function mapWithFrequency<M extends FrequencyMesh>(
  gf: Gf<M>,
  update: (value: Matrix, z: Complex, block: number) => void,
): Gf<M> {
  return mapValues(gf, (value, point, block) => update(value, frequency(gf.mesh, point), block));
}

/** Σ_k coefficients[k] · functions[k]. */
export function combine<M extends Mesh>(
  coefficients: readonly (number | Complex)[],
  functions: readonly Gf<M>[],
): Gf<M> {
  const result = zeroGf(functions[0].mesh, functions[0].blocks);
  for (const [term, gf] of functions.entries()) {
    requireSameShape(result, gf);
    const factor = toComplex(coefficients[term]);
    for (const [block, { data }] of gf.blocks.entries()) {
      addScaledComplex(result.blocks[block].data, factor, data);
    }
  }
  return result;
}

export function scale<M extends Mesh>(gf: Gf<M>, factor: number | Complex): Gf<M> {
  return combine([factor], [gf]);
}

export function subtract<M extends Mesh>(a: Gf<M>, b: Gf<M>): Gf<M> {
  return combine([1, -1], [a, b]);
}

/** Adds a multiple of the unit matrix at every point. */
export function shift<M extends Mesh>(gf: Gf<M>, constant: number): Gf<M> {
  return mapValues(gf, (value) => addToDiagonal(value.data, value.rows, constant));
}

/** Adds to each block its part of a constant matrix over the modes of all blocks. */
export function plusModeMatrix<M extends Mesh>(gf: Gf<M>, matrix: Matrix): Gf<M> {
  const modes = range(matrix.rows);
  const parts = gf.blocks
    .map(({ size }) => modes.splice(0, size))
    .map((own) => asComplex(submatrix(matrix, own, own)).data);
  return mapValues(gf, ({ data }, _, block) => addScaled(data, 1, parts[block]));
}

/** The matrix product at every point. */
export function multiply<M extends Mesh>(left: Gf<M>, right: Gf<M>): Gf<M> {
  requireSameShape(left, right);
  return mapDistinctBlocks(left, [right], (value, point, block) => {
    const [a, b] = [valueAt(left.blocks[block], point), valueAt(right.blocks[block], point)];
    multiplyInto(value.data, a.data, b.data, value.rows);
  });
}

/** The matrix inverse at every point. */
export function invert<M extends Mesh>(gf: Gf<M>): Gf<M> {
  return mapValues(gf, (value) => invertInPlace(value.data, value.rows));
}

/** [z − f(z)]⁻¹: the Green's function that belongs to f = h + Δ + Σ. */
export function resolvent<M extends FrequencyMesh>(gf: Gf<M>): Gf<M> {
  return mapDistinctBlocks(scale(gf, -1), [], (value, point) => {
    const z = frequency(gf.mesh, point);
    addToDiagonal(value.data, value.rows, z.re, z.im);
    invertInPlace(value.data, value.rows);
  });
}

/**
 * Applies an operation on each axis that all of the functions have:
 *
 *     onAxes([g, sigma], multiply)
 */
export function onAxes(
  functions: readonly FrequencyGf[],
  operation: <M extends FrequencyMesh>(...values: Gf<M>[]) => Gf<M>,
): FrequencyGf {
  const imaginary = operation(...functions.map((gf) => gf.imaginary));
  const [real, fine] = (["real", "fine"] as const).map((axis) => {
    const values = functions.flatMap((gf) => gf[axis] ?? []);
    return values.length === functions.length ? operation(...values) : undefined;
  });
  return { imaginary, ...(real && { real }), ...(fine && { fine }) };
}

/** `combine` on all axes. */
export function combineOnAxes(
  coefficients: readonly (number | Complex)[],
  functions: readonly FrequencyGf[],
): FrequencyGf {
  return onAxes(functions, (...values) => combine(coefficients, values));
}

/** √Σ x² of each real number: the sum of independent errors. */
export function inQuadrature<M extends Mesh>(errors: readonly Gf<M>[]): Gf<M> {
  const total = zeroGf(errors[0].mesh, errors[0].blocks);
  for (const [index, { data }] of total.blocks.entries()) {
    for (const { blocks } of errors) {
      const values = blocks[index].data;
      for (let at = 0; at < data.length; at++) data[at] += values[at] * values[at];
    }
    for (let at = 0; at < data.length; at++) data[at] = Math.sqrt(data[at]);
  }
  return total;
}
