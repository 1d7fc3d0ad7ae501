import { addScaled, sumOf } from "../linalg/arrays.js";
import { diagonalOf, entry, identity, type Matrix } from "../linalg/dense/matrix.js";
import { asComplex } from "../linalg/dense/operations.js";
import { hermitianPart } from "../linalg/dense/small-matrix.js";
import { type Gf, type GfBlock, valueAt } from "./gf.js";
import { matsubaraWeights } from "./matsubara-sum.js";
import {
  coordinate,
  type ImaginaryAxisMesh,
  type ImaginaryFrequencyMesh,
  type MatsubaraMesh,
} from "./mesh.js";
import { fitMoments, type Moments } from "./tail.js";

/** Of (1/π) ∫_0^∞ G(iω) dω by the trapezoidal rule in ln ω; only its Hermitian part is meant. */
function integralWeights(mesh: ImaginaryAxisMesh): number[] {
  const step = Math.log(mesh.max / mesh.min) / (mesh.size - 1);
  const weights = Array.from({ length: mesh.size }, (_, point) => coordinate(mesh, point));
  // The rule goes on beyond both ends as geometric series, with G = a + bω below and c/ω² above.
  const growth = Math.expm1(step);
  const slopeWeight = (mesh.min * (1 / Math.expm1(2 * step) - 1 / growth)) / growth;
  weights[0] += mesh.min / growth - slopeWeight;
  weights[1] += slopeWeight;
  weights[mesh.size - 1] += mesh.max / growth;
  return weights.map((weight) => (weight * step) / Math.PI);
}

function integrateAxis(mesh: ImaginaryAxisMesh, block: GfBlock): Float64Array {
  const weights = mesh.beta ? matsubaraWeights(mesh, mesh.beta) : integralWeights(mesh);
  const sum = new Float64Array(2 * block.size ** 2);
  for (const [point, weight] of weights.entries()) {
    addScaled(sum, weight, valueAt(block, point).data);
  }
  return sum;
}

/** Σ_{n ≥ first} (n + ½)^−power, by the Euler–Maclaurin formula for the midpoint rule. */
function remainingSum(first: number, power: number): number {
  return (
    first ** (1 - power) / (power - 1) -
    (power / 24) * first ** (-power - 1) +
    (7 / 5760) * power * (power + 1) * (power + 2) * first ** (-power - 3)
  );
}

/** (2/β) Σ_{n ≥ 0} G(iω_n), with the even moments standing in beyond the mesh. */
function sumMatsubara(mesh: MatsubaraMesh, block: GfBlock, moments: Moments): Float64Array {
  if (mesh.statistic !== "fermion") throw new RangeError("A density needs a fermionic mesh");
  const sum = new Float64Array(2 * block.size ** 2);
  for (let point = 0; point < mesh.size; point++) {
    addScaled(sum, 2 / mesh.beta, valueAt(block, point).data);
  }
  for (let order = 2; order < moments.length; order += 2) {
    const series = (mesh.beta / (2 * Math.PI)) ** order * remainingSum(mesh.size, order);
    addScaled(sum, (-1) ** (order / 2) * (2 / mesh.beta) * series, asComplex(moments[order]).data);
  }
  return sum;
}

/** ρ_ab = ⟨c†_b c_a⟩ of each block, for a G that decays as 1/z. */
export function densityMatrix(gf: Gf<ImaginaryFrequencyMesh>): Matrix[] {
  const { mesh } = gf;
  const tails = mesh.kind === "matsubara" ? fitMoments(gf) : [];
  return gf.blocks.map((block, index) => {
    const sum =
      mesh.kind === "matsubara"
        ? sumMatsubara(mesh, block, tails[index])
        : integrateAxis(mesh, block);
    const unit = identity(block.size, true);
    addScaled(sum, 0.5, unit.data);
    return { ...unit, data: hermitianPart(sum, block.size) };
  });
}

/** The trace of the density matrix over all blocks. */
export function totalDensity(gf: Gf<ImaginaryFrequencyMesh>): number {
  return sumOf(densityMatrix(gf).flatMap(diagonalOf));
}

/** How far each occupation may be off if G(iω) is off by so much: (1/π) ∫ δG dω. */
export function densityErrors({ mesh, blocks }: Gf<ImaginaryFrequencyMesh>): number[] {
  const widthAt = (point: number): number =>
    (coordinate(mesh, point + 1) - coordinate(mesh, point - 1)) / 2;
  return blocks.flatMap((block) =>
    Array.from({ length: block.size }, (_, index) => {
      let integral = 0;
      for (let point = 0; point < mesh.size; point++) {
        integral += widthAt(point) * entry(valueAt(block, point), index, index).re;
      }
      return Math.min(1, integral / Math.PI);
    }),
  );
}
