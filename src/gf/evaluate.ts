import { addScaled, timesImaginary } from "../linalg/arrays.js";
import type { Matrix } from "../linalg/dense/matrix.js";
import { dissipativePart, hermitianPart } from "../linalg/dense/small-matrix.js";
import { mapDistinctBlocks, mapValues, sameMesh } from "./arithmetic.js";
import { type Gf, type GfBlock, valueAt, zeroGf } from "./gf.js";
import { applyStencil, lagrangeStencil } from "./interpolation.js";
import {
  coordinate,
  type ImaginaryFrequencyMesh,
  type MatsubaraMesh,
  type Mesh,
  type RealFrequencyMesh,
} from "./mesh.js";

/** The coordinates of all points. */
export function coordinates(mesh: Mesh): Float64Array {
  const values = new Float64Array(mesh.size);
  for (let index = 0; index < mesh.size; index++) values[index] = coordinate(mesh, index);
  return values;
}

/** hermitian + i · factor · dissipative. */
function recombine(
  hermitian: Float64Array,
  dissipative: Float64Array,
  factor: number,
): Float64Array {
  const sum = timesImaginary(factor, dissipative);
  addScaled(sum, 1, hermitian);
  return sum;
}

/** Above the mesh, f = a + b/z + c/z². */
function aboveMesh(block: GfBlock, omegas: Float64Array, omega: number): Float64Array {
  const [last, inner] = [omegas.length - 1, Math.floor(0.9 * (omegas.length - 1))];
  const ratio = omegas[last] / omega;
  const hermitian = hermitianPart(valueAt(block, last).data, block.size);
  if (inner < last) {
    const change = hermitianPart(valueAt(block, inner).data, block.size);
    addScaled(change, -1, hermitian);
    addScaled(hermitian, (ratio ** 2 - 1) / ((omegas[last] / omegas[inner]) ** 2 - 1), change);
  }
  return recombine(hermitian, dissipativePart(valueAt(block, last).data, block.size), ratio);
}

/** Below the mesh, Re f is constant and Im f goes on as a power between 1/ω and ω. */
function belowMesh(block: GfBlock, omegas: Float64Array, omega: number): Float64Array {
  const dissipative = (point: number): Float64Array =>
    dissipativePart(valueAt(block, Math.min(point, omegas.length - 1)).data, block.size);
  const growth = Math.hypot(...dissipative(1)) / Math.hypot(...dissipative(0));
  const power = Math.max(-1, Math.min(1, Math.log(growth) / Math.log(omegas[1] / omegas[0]) || 0));
  const hermitian = hermitianPart(valueAt(block, 0).data, block.size);
  return recombine(hermitian, dissipative(0), (omega / omegas[0]) ** power);
}

/** The values of one block at any ω > 0. */
type Interpolator = (block: GfBlock, omega: number) => Float64Array;

const interpolators = new WeakMap<ImaginaryFrequencyMesh, Interpolator>();

function imaginaryAxisInterpolator(mesh: ImaginaryFrequencyMesh): Interpolator {
  const interpolate = interpolators.get(mesh) ?? newInterpolator(mesh);
  interpolators.set(mesh, interpolate);
  return interpolate;
}

function newInterpolator(mesh: ImaginaryFrequencyMesh): Interpolator {
  const omegas = coordinates(mesh);
  // Matsubara points are too sparse for a high order. Only bosonic ones include ω = 0.
  const order = mesh.kind === "imaginary-axis" ? 12 : 4;
  const variable = omegas[0] > 0 ? Math.log : (omega: number): number => omega;
  const nodes = omegas.map((omega) => variable(omega));
  return (block, omega) => {
    if (omega < omegas[0]) return belowMesh(block, omegas, omega);
    if (omega > omegas[mesh.size - 1]) return aboveMesh(block, omegas, omega);
    const stencil = lagrangeStencil(nodes, variable(omega), order);
    return applyStencil(stencil, block.data, 2 * block.size ** 2);
  };
}

/** f(iω) of each block for ω > 0, interpolated in ln ω and continued by power laws outside. */
export function evaluateOnImaginaryAxis(gf: Gf<ImaginaryFrequencyMesh>, omega: number): Matrix[] {
  const interpolate = imaginaryAxisInterpolator(gf.mesh);
  return gf.blocks.map((block) => ({ ...valueAt(block, 0), data: interpolate(block, omega) }));
}

/** The same function on another mesh of the imaginary axis. */
export function resampleImaginary<M extends ImaginaryFrequencyMesh>(
  gf: Gf<ImaginaryFrequencyMesh>,
  mesh: M,
): Gf<M> {
  if (sameMesh(gf.mesh, mesh)) return { mesh, blocks: gf.blocks };
  const interpolate = imaginaryAxisInterpolator(gf.mesh);
  return mapDistinctBlocks(zeroGf(mesh, gf.blocks), [gf], (value, point, block) =>
    value.data.set(interpolate(gf.blocks[block], coordinate(mesh, point))),
  );
}

/** The values at the first `size` fermionic Matsubara frequencies of `beta`. */
export function toMatsubara(
  gf: Gf<ImaginaryFrequencyMesh>,
  beta: number,
  size: number,
): Gf<MatsubaraMesh> {
  return resampleImaginary(gf, { kind: "matsubara", beta, statistic: "fermion", size });
}

/**
 * Linear interpolation onto other real frequencies, which keeps f causal. The broadening of the
 * values stays what it was. Outside the old mesh, f approaches `limits` (per block) as 1/ω.
 */
export function resampleReal(
  gf: Gf<RealFrequencyMesh>,
  mesh: RealFrequencyMesh,
  limits?: readonly Matrix[],
): Gf<RealFrequencyMesh> {
  if (sameMesh(gf.mesh, mesh)) return gf;
  const nodes = coordinates(gf.mesh);
  const centre = (gf.mesh.min + gf.mesh.max) / 2;
  return mapValues(zeroGf(mesh, gf.blocks), (value, point, block) => {
    const omega = coordinate(mesh, point);
    const inside = Math.max(gf.mesh.min, Math.min(gf.mesh.max, omega));
    const share = inside === omega ? 1 : (inside - centre) / (omega - centre);
    const stencil = lagrangeStencil(nodes, inside, 2);
    addScaled(value.data, share, applyStencil(stencil, gf.blocks[block].data, value.data.length));
    if (limits) addScaled(value.data, 1 - share, limits[block].data);
  });
}

/** The constant that f tends to at high frequency, per block: for Σ, its Hartree–Fock part. */
export function highFrequencyLimit(gf: Gf<ImaginaryFrequencyMesh>): Matrix[] {
  return evaluateOnImaginaryAxis(gf, Number.POSITIVE_INFINITY);
}
