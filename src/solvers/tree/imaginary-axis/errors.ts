// The errors of one solve on the imaginary axis, by their source.

import { inQuadrature, mapValues, mapWithFrequency, subtract } from "../../../gf/arithmetic.js";
import { densityMatrix } from "../../../gf/density.js";
import { coordinates, evaluateOnImaginaryAxis, highFrequencyLimit } from "../../../gf/evaluate.js";
import { type Gf, valueAt } from "../../../gf/gf.js";
import { coordinate, type ImaginaryAxisMesh } from "../../../gf/mesh.js";
import { range } from "../../../linalg/arrays.js";
import * as C from "../../../linalg/complex.js";
import { blockDiagonal } from "../../../linalg/dense/blocks.js";
import { diagonalOf, entry, type Matrix, setEntry } from "../../../linalg/dense/matrix.js";
import { frobeniusNorm, transformed } from "../../../linalg/dense/operations.js";
import type { Observables } from "../../solver.js";
import { type BondLimit, errorPerDifference } from "./bond-limit.js";
import type { CoarseSolution, LevelSolution } from "./levels.js";

type OnAxis = Gf<ImaginaryAxisMesh>;

export interface Evidence {
  readonly fine: LevelSolution;
  readonly coarse: CoarseSolution;
  readonly limit: BondLimit;
  /** Of that Σ with the bath as it was given, and its Δ. */
  readonly green: OnAxis;
  readonly hybridization: OnAxis;
  /** The relative error of Δ(iω), or of the resolvents' span if that is larger. */
  readonly misfit: number;
  readonly metallicModes: readonly number[];
  readonly spacing: number;
  /** The spacing over the lowest scale of the problem, roughly. */
  readonly coarseness: number;
  readonly isContinuum: boolean;
  readonly energyScale: number;
  /** The modes of the tree, as columns over those of the observables. */
  readonly frame: Matrix;
}

/** Differences pass through zero, so each takes the largest within this many points of the mesh. */
const NEIGHBOURS = 6;

/** The relative error that remains in Z after a correction by this fraction: its next order. */
export function remainderOf(coarseness: number): number {
  return Math.min(1, coarseness * (0.1 + 3 * coarseness));
}

/** The inverse of `remainderOf`. */
export function coarsenessFor(error: number): number {
  return (Math.sqrt(0.01 + 12 * error) - 0.1) / 6;
}

function bondError(evidence: Evidence): OnAxis {
  const { selfEnergy } = evidence.fine;
  const { mesh, blocks } = subtract(selfEnergy, evidence.coarse.selfEnergy);
  const factors = evidence.limit.errorFactors;
  const omegas = coordinates(mesh);
  return mapValues(selfEnergy, ({ data }, point, block) => {
    const differences = blocks[block].data;
    const last = Math.min(mesh.size - 1, point + NEIGHBOURS);
    data.fill(0);
    for (let other = Math.max(0, point - NEIGHBOURS); other <= last; other++) {
      // Im Σ may go as ω or as 1/ω, and a neighbour must not count for more than itself then.
      const ratio = Math.min(omegas[point] / omegas[other], omegas[other] / omegas[point]);
      for (let at = 0; at < data.length; at++) {
        const difference = Math.abs(differences[other * data.length + at]);
        data[at] = Math.max(data[at], factors[at % 2] * ratio * difference);
      }
    }
  });
}

/** Σ follows Δ in proportion. Friedel's sum rule ties Re Σ to Δ, so its error is no larger than Δ's. */
function bathError({ limit: { selfEnergy }, hybridization, misfit }: Evidence): OnAxis {
  const limits = highFrequencyLimit(selfEnergy);
  return mapValues(selfEnergy, ({ data }, point, block) => {
    const delta =
      frobeniusNorm(valueAt(hybridization.blocks[block], point)) / Math.sqrt(limits[block].rows);
    for (let at = 0; at < data.length; at += 2) {
      const size = Math.hypot(
        data[at] - limits[block].data[at],
        data[at + 1] - limits[block].data[at + 1],
      );
      const ofImaginary = Math.min(size, Math.abs(data[at + 1] - limits[block].data[at + 1]));
      data.set(
        [Math.min(size, delta), ofImaginary].map((part) => misfit * part),
        at,
      );
    }
  });
}

/** In a gap no sum rule holds the poles of Σ in place, and δΔ moves them: δΣ = δΔ · Im Σ/ω. */
function poleShiftError({ fine, hybridization, misfit, metallicModes }: Evidence): OnAxis {
  const { mesh } = hybridization;
  return mapValues(fine.selfEnergy, (value, point, block) => {
    const delta = valueAt(hybridization.blocks[block], point);
    const slopes = range(value.rows).map((a) => entry(value, a, a).im / coordinate(mesh, point));
    value.data.fill(0);
    for (const [a, slope] of slopes.entries()) {
      if (metallicModes.includes(block * value.rows + a)) continue;
      const { re, im } = C.scale(entry(delta, a, a), misfit * slope);
      setEntry(value, a, a, C.complex(Math.abs(re), Math.abs(im)));
    }
  });
}

/** It is a fraction of the slope of Σ below the spacing, and falls as 1/ω above. */
function spacingError({ limit: { selfEnergy }, spacing, coarseness }: Evidence): OnAxis {
  const limits = highFrequencyLimit(selfEnergy);
  const atSpacing = evaluateOnImaginaryAxis(selfEnergy, spacing);
  return mapWithFrequency(selfEnergy, ({ data }, z, block) => {
    const fraction = remainderOf(coarseness) / (1 + z.im / spacing);
    for (let at = 0; at < data.length; at += 2) {
      const damping = (values: Float64Array): number =>
        fraction * Math.abs(values[at + 1] - limits[block].data[at + 1]);
      data.set([damping(atSpacing[block].data), damping(data)], at);
    }
  });
}

export function selfEnergyErrors(evidence: Evidence): Record<"spacing" | "bath" | "bond", OnAxis> {
  const ofPoles = evidence.isContinuum ? [poleShiftError(evidence)] : [];
  const bath = inQuadrature([bathError(evidence), ...ofPoles]);
  return { spacing: spacingError(evidence), bath, bond: bondError(evidence) };
}

export function observableErrors(evidence: Evidence): Observables {
  const { fine, coarse, green, misfit, coarseness, isContinuum, energyScale, frame } = evidence;
  const { variance = 0 } = fine;
  const { occupations, doubleOccupancies } = fine.observables;
  const factor = errorPerDifference(fine, coarse);
  const truncation =
    variance / energyScale ** 2 +
    Math.max(...fine.multiplet.members.map(({ discardedWeight }) => discardedWeight));
  // Levels in place of a continuum show as a difference between ⟨n⟩ and the filling of G.
  const ofGreen = diagonalOf(transformed(frame, blockDiagonal(densityMatrix(green))));
  const ofBath = occupations.map((value, mode) =>
    isContinuum ? Math.abs(value - ofGreen[mode]) : 0,
  );
  // Static values average the misfit over all frequencies, where it changes sign many times.
  const ofMisfit = isContinuum ? 0.05 * misfit : 0;
  const relative = isContinuum ? ofMisfit + 0.2 * Math.min(1, coarseness) ** 2 : 0;
  return {
    occupations: occupations.map((value, mode) =>
      Math.hypot(
        factor * (value - coarse.observables.occupations[mode]),
        ofBath[mode],
        ofMisfit * value * (1 - value),
        truncation,
      ),
    ),
    doubleOccupancies: doubleOccupancies.map((value, orbital) => {
      const modes = [orbital, doubleOccupancies.length + orbital];
      const ofCharge = modes.map(
        (mode) => (value * ofBath[mode]) / Math.max(occupations[mode], 1e-3),
      );
      const ofBond = factor * (value - coarse.observables.doubleOccupancies[orbital]);
      return Math.hypot(ofBond, ofCharge[0] + ofCharge[1], relative * value, truncation);
    }),
    groundEnergy: Math.max(
      variance / energyScale,
      ...fine.multiplet.members.map(({ energyError }) => energyError),
    ),
  };
}

/**
 * How far G changes below the fitted frequencies, where the levels cannot follow it. For a gapped mode
 * the levels may hold there too, and only the effect of their misfit counts.
 */
export function hiddenStructure(
  green: OnAxis,
  missedHybridization: OnAxis,
  metallicModes: readonly number[],
  lowest: number,
): number {
  const atLowest = evaluateOnImaginaryAxis(green, lowest);
  const points = range(green.mesh.size).filter((point) => coordinate(green.mesh, point) < lowest);
  const changes = green.blocks.flatMap((block, index) =>
    range(block.size).flatMap((a) =>
      points.map((point) => {
        const value = entry(valueAt(block, point), a, a);
        if (!metallicModes.includes(index * block.size + a)) {
          return C.abs(
            C.multiply(value, entry(valueAt(missedHybridization.blocks[index], point), a, a)),
          );
        }
        const fitted = entry(atLowest[index], a, a);
        return C.abs(C.subtract(value, fitted)) / Math.min(C.abs(value), C.abs(fitted));
      }),
    ),
  );
  return Math.max(0, ...changes);
}
