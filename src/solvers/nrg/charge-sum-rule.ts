// Truncation misplaces the high poles of Σ, which at lower frequencies acts as a small constant. ⟨n⟩ from
// the density matrix is far more accurate. So that constant is set by the charge of Dyson's G.

import { mapWithFrequency, plusModeMatrix, shift } from "../../gf/arithmetic.js";
import { densityMatrix } from "../../gf/density.js";
import { type Gf, zeroGf } from "../../gf/gf.js";
import type { ImaginaryFrequencyMesh } from "../../gf/mesh.js";
import { range } from "../../linalg/arrays.js";
import { diagonalMatrix, diagonalOf } from "../../linalg/dense/matrix.js";
import { plus, submatrix } from "../../linalg/dense/operations.js";
import type { EnergyScales } from "../../models/energy-scales.js";
import type { ContinuousProblem } from "../../models/equivalent-blocks.js";
import { dysonGreen } from "../impurity-dyson.js";
import { type BlockCorrelators, imaginarySelfEnergy } from "./correlators.js";

export interface ChargedSelfEnergy {
  readonly correlators: readonly BlockCorrelators[];
  readonly selfEnergy: Gf<ImaginaryFrequencyMesh>;
  /** What was added to Σ of each mode. */
  readonly constants: readonly number[];
}

/** In half bandwidths, for the derivative of the charge. */
const STEP = 1e-7;
/** Per spectral radius. The charge of a full or empty level responds less, and says nothing about Σ. */
const LEAST_RESPONSE = 0.02;

export function withMeasuredCharge(
  { oneBody, bath }: ContinuousProblem,
  measured: readonly BlockCorrelators[],
  occupations: readonly number[],
  { halfBandwidth, spectralRadius }: EnergyScales,
): ChargedSelfEnergy {
  const { imaginary } = bath.hybridization;
  const selfEnergy = imaginarySelfEnergy(measured, imaginary.mesh);
  const step = STEP * halfBandwidth;
  const [charges, lowered] = [selfEnergy, shift(selfEnergy, step)].map((each) =>
    densityMatrix(dysonGreen(oneBody, imaginary, each)).flatMap(diagonalOf),
  );
  const constants = charges.map((charge, mode) => {
    const response = (charge - lowered[mode]) / step;
    const damping = (LEAST_RESPONSE / spectralRadius) ** 2;
    return ((charge - occupations[mode]) * response) / (response ** 2 + damping);
  });
  const added = diagonalMatrix(constants);
  const correlators = measured.map((block, index) => {
    const modes = range(block.size, index * block.size);
    return { ...block, constant: plus(block.constant, submatrix(added, modes, modes)) };
  });
  return { correlators, selfEnergy: plusModeMatrix(selfEnergy, added), constants };
}

/** Above the band the constant is no correction but an error, since Σ(∞) was exact without it. */
export function tailError(
  { selfEnergy: { mesh, blocks }, constants }: ChargedSelfEnergy,
  halfBandwidth: number,
): Gf<ImaginaryFrequencyMesh> {
  const constant = plusModeMatrix(zeroGf(mesh, blocks), diagonalMatrix(constants));
  return mapWithFrequency(constant, ({ data }, { im: omega }) => {
    data.set(data.map((value) => value / (1 + (halfBandwidth / omega) ** 2)));
  });
}
