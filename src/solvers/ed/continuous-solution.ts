import type { FittedPoint } from "../../bath/imaginary-axis-fit.js";
import {
  combineOnAxes,
  mapValues,
  multiply,
  onAxes,
  scale,
  subtract,
} from "../../gf/arithmetic.js";
import { densityErrors } from "../../gf/density.js";
import { highFrequencyLimit } from "../../gf/evaluate.js";
import { type FrequencyGf, type Gf, valueAt } from "../../gf/gf.js";
import { coordinate, type Mesh } from "../../gf/mesh.js";
import { addScaled, range } from "../../linalg/arrays.js";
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

/** By block and point: the largest element of |δΔ G|, at most 1. */
function localMisfits({ mesh, blocks }: Gf): number[][] {
  return modulus({ mesh, blocks }).blocks.map((block) =>
    range(mesh.size).map((point) => Math.min(1, Math.max(...valueAt(block, point).data))),
  );
}

/** Σ(iω) sums over excitations below ω, so at T = 0 it feels the mean misfit from 0 to ω. */
function meansFromZero(misfits: readonly number[], mesh: Mesh): number[] {
  let integral = 0;
  return misfits.map((misfit, point) => {
    const omega = coordinate(mesh, point);
    integral += misfit * (omega - (point > 0 ? coordinate(mesh, point - 1) : 0));
    return Math.max(misfit, integral / omega);
  });
}

/**
 * The error that the misfit leaves in Σ − Σ_H, as a fraction of it: |δΔ G|, plus twice the overall
 * misfit. That factor is from comparisons with larger baths, for U up to 4D.
 */
function misfitError<M extends Mesh>(dynamicPart: Gf<M>, local: Gf<M>, misfit: number): Gf<M> {
  const { mesh } = local;
  const misfits = localMisfits(local).map((ofBlock) =>
    mesh.kind === "imaginary-axis" ? meansFromZero(ofBlock, mesh) : ofBlock,
  );
  return mapValues(dynamicPart, ({ data }, point, block) => {
    const fraction = Math.min(1, misfits[block][point] + 2 * misfit);
    for (let at = 0; at < data.length; at += 2) {
      const size = Math.hypot(data[at], data[at + 1]);
      // Im Σ(iω) vanishes with ω in the fitted problem as in the true one.
      const ofImaginary = mesh.kind === "imaginary-axis" ? Math.abs(data[at + 1]) : size;
      data.set([fraction * size, fraction * ofImaginary], at);
    }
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

  // The occupations are those of the discrete problem, whose G differs from the one above by G δΔ G.
  // The change of Σ with Δ counts as much again.
  const shift = modulus(subtract(green.imaginary, discrete.green.imaginary));
  const fromBath = densityErrors(scale(shift, fit ? 2 : 0));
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
