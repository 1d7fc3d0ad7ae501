import { addScaled, range, sumOf, timesImaginary } from "../linalg/arrays.js";
import { lu } from "../linalg/dense/factorize.js";
import { entry, type Matrix } from "../linalg/dense/matrix.js";
import { mapValues, multiply } from "./arithmetic.js";
import { totalDensity } from "./density.js";
import { coordinates } from "./evaluate.js";
import { type Gf, type GfBlock, valueAt } from "./gf.js";
import type { ImaginaryAxisMesh } from "./mesh.js";

/** Weights of f(ln ω ± j·step) in the derivative, to sixth order. */
const STENCIL = [3 / 4, -3 / 20, 1 / 60];

/** df/dz on the imaginary axis. Beyond its ends, f is continued by point reflection. */
function derivative(gf: Gf<ImaginaryAxisMesh>): Gf<ImaginaryAxisMesh> {
  const { mesh, blocks } = gf;
  const omegas = coordinates(mesh);
  const step = Math.log(omegas[1] / omegas[0]);
  return mapValues(gf, ({ data }, point, block) => {
    const at = (index: number): Float64Array => {
      const end = Math.max(0, Math.min(mesh.size - 1, index));
      const mirrored = valueAt(blocks[block], 2 * end - index).data;
      return valueAt(blocks[block], end).data.map((value, part) => 2 * value - mirrored[part]);
    };
    const slope = new Float64Array(data.length);
    for (const [index, weight] of STENCIL.entries()) {
      addScaled(addScaled(slope, weight, at(point + index + 1)), -weight, at(point - index - 1));
    }
    data.set(timesImaginary(-1 / (step * omegas[point]), slope));
  });
}

/** (1/π) Re ∫ Tr[G df/dz] dω over the positive imaginary axis. For f = Σ, Luttinger's integral. */
export function integralWithDerivative(
  green: Gf<ImaginaryAxisMesh>,
  f: Gf<ImaginaryAxisMesh>,
): number {
  const modes = green.blocks.reduce((sum, { size }) => sum + size, 0);
  return totalDensity(multiply(green, derivative(f))) - modes / 2;
}

/**
 * The electrons that the impurity holds, plus those that it adds to the bath. By Friedel's sum rule
 * this is the sum of the phase shifts over π in a Fermi liquid (Langreth, 1966).
 */
export function displacedCharge(
  green: Gf<ImaginaryAxisMesh>,
  hybridization: Gf<ImaginaryAxisMesh>,
): number {
  return totalDensity(green) - integralWithDerivative(green, hybridization);
}

/** arg det a, up to whole turns. */
function phaseOfDeterminant(a: Matrix): number {
  const { factors, pivots } = lu(a);
  const phases = range(a.rows).map((at) => {
    const { re, im } = entry(factors, at, at);
    return Math.atan2(im, re) + (pivots[at] === at ? 0 : Math.PI);
  });
  return sumOf(phases);
}

/** The sum of the phase shifts at the Fermi level, over π: arg det(−G)/π, followed down from ω = ∞. */
export function phaseShifts({ mesh, blocks }: Gf<ImaginaryAxisMesh>): number {
  const ofBlock = (block: GfBlock): number => {
    let phase = (-block.size * Math.PI) / 2;
    for (let point = mesh.size - 1; point >= 0; point--) {
      const next = phaseOfDeterminant(valueAt(block, point));
      phase = next + 2 * Math.PI * Math.round((phase - next) / (2 * Math.PI));
    }
    return block.size + phase / Math.PI;
  };
  return sumOf(blocks.map(ofBlock));
}
