import type { FittedPoint } from "../../bath/imaginary-axis-fit.js";
import {
  combine,
  combineOnAxes,
  mapValues,
  multiply,
  onAxes,
  subtract,
} from "../../gf/arithmetic.js";
import { densityErrors } from "../../gf/density.js";
import { highFrequencyLimit } from "../../gf/evaluate.js";
import { type FrequencyGf, type Gf, valueAt } from "../../gf/gf.js";
import type { Mesh } from "../../gf/mesh.js";
import { addScaled } from "../../linalg/arrays.js";
import type { Matrix } from "../../linalg/dense/matrix.js";
import { frobeniusNorm } from "../../linalg/dense/operations.js";
import { greenErrorOf, impurityGreen, modulus } from "../impurity-dyson.js";
import type { Results } from "./discrete-solution.js";

/** ‖Δ_fit − Δ‖/‖Δ‖ in the norm of the fit. */
export function relativeMisfit(fitted: Gf, given: Gf, points: readonly FittedPoint[]): number {
  const squaredNorm = ({ blocks }: Gf): number =>
    blocks
      .flatMap((block) => points.map((p) => p.weight * frobeniusNorm(valueAt(block, p.index)) ** 2))
      .reduce((total, part) => total + part);
  return Math.sqrt(squaredNorm(subtract(fitted, given)) / (squaredNorm(given) || 1));
}

function minusConstant<M extends Mesh>(gf: Gf<M>, constants: Matrix[]): Gf<M> {
  return mapValues(gf, ({ data }, _, block) => addScaled(data, -1, constants[block].data));
}

/**
 * The error that the misfit leaves in Σ − Σ_H, as a fraction of it: |δΔ G| at that frequency, plus
 * twice the overall misfit. That factor is from comparisons with larger baths, for U up to 4D.
 */
function misfitError<M extends Mesh>(dynamicPart: Gf<M>, local: Gf<M>, misfit: number): Gf<M> {
  const localMisfit = modulus(local);
  return mapValues(modulus(dynamicPart), ({ data }, point, block) => {
    const here = Math.max(...valueAt(localMisfit.blocks[block], point).data);
    const fraction = Math.min(1, here + 2 * misfit);
    for (let at = 0; at < data.length; at += 2) data.fill(fraction * data[at], at, at + 2);
  });
}

export interface Discretization {
  readonly oneBody: Matrix;
  readonly given: FrequencyGf;
  /** Absent in the Hubbard-I approximation, whose own error is not estimated. */
  readonly fit?: { readonly hybridization: FrequencyGf; readonly misfit: number };
}

/** Keeps the Σ of the discrete problem, and takes G = [z − h − Δ − Σ]⁻¹ with the continuous Δ. */
export function continuousResults(
  discrete: Results,
  { oneBody, given, fit }: Discretization,
): Results {
  const { selfEnergy } = discrete;
  const green = impurityGreen(oneBody, given, selfEnergy);

  let selfEnergyError = discrete.errors.selfEnergy;
  if (fit) {
    const hartree = highFrequencyLimit(selfEnergy.imaginary);
    const fromMisfit = onAxes([given, fit.hybridization, selfEnergy, green], (...functions) => {
      const [delta, fitted, sigma, g] = functions;
      const local = multiply(subtract(fitted, delta), g);
      return misfitError(minusConstant(sigma, hartree), local, fit.misfit);
    });
    selfEnergyError = combineOnAxes([1, 1], [selfEnergyError, fromMisfit]);
  }
  const greenError = greenErrorOf(green, selfEnergyError);

  // The occupations are those of the discrete problem, whose G differs from the one above.
  const shift = modulus(subtract(green.imaginary, discrete.green.imaginary));
  const fromBath = densityErrors(combine([fit ? 1 : 0, 1], [shift, greenError.imaginary]));
  const errors = discrete.errors.observables.occupations.map((own, mode) => own + fromBath[mode]);
  const { occupations, doubleOccupancies } = discrete.observables;
  const orbitals = doubleOccupancies.length;
  return {
    green,
    selfEnergy,
    observables: { occupations, doubleOccupancies },
    errors: {
      green: greenError,
      selfEnergy: selfEnergyError,
      observables: {
        occupations: errors,
        doubleOccupancies: doubleOccupancies.map((_, a) => (errors[a] + errors[orbitals + a]) / 2),
      },
    },
  };
}
