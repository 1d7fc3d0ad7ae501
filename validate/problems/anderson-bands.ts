// Impurities in bands that are given as functions.

import { mapWithFrequency } from "../../src/gf/arithmetic.js";
import { type FrequencyMeshes, onMeshes, zeroGf } from "../../src/gf/gf.js";
import { hilbertTransform } from "../../src/gf/hilbert-transform.js";
import type { Bounds } from "../../src/linalg/arrays.js";
import * as C from "../../src/linalg/complex.js";
import { entry, fromRows, setEntry } from "../../src/linalg/dense/matrix.js";
import { scalesAroundBath } from "../../src/models/energy-scales.js";
import {
  blockShapes,
  type ContinuousBath,
  type ImpurityProblem,
} from "../../src/models/impurity-problem.js";
import { densityDensity } from "../../src/models/interactions.js";
import type { Executor } from "../../src/runtime/executor.js";
import { type ImpurityResult, solveImpurity } from "../../src/solvers/solve-impurity.js";
import type { ImpuritySolver } from "../../src/solvers/solver.js";
import { bothSpins } from "./benchmarks.js";

/** A term u g(z) u† of Δ, for each spin. */
export interface Band {
  readonly along: readonly C.Complex[];
  green(z: C.Complex): C.Complex;
}

export interface ImpurityInBands extends Omit<ImpurityProblem, "bath"> {
  readonly bands: readonly Band[];
  readonly range: Bounds;
}

/** From −1 to 1, with Im Δ = −Γ along a unit vector. */
export function flatBand(gamma: number, direction: readonly number[] = [1]): Band {
  return {
    along: direction.map((part) => C.complex(part * Math.sqrt((2 * gamma) / Math.PI))),
    green: (z) => hilbertTransform([-1, 1], [0.5, 0.5], z),
  };
}

export function andersonModel(U: number, level: number, gamma: number): ImpurityInBands {
  return {
    orbitals: 1,
    spinOrbit: false,
    oneBody: fromRows(bothSpins([[level]])),
    interaction: densityDensity({ orbitals: 1, U, J: 0 }),
    bands: [flatBand(gamma)],
    range: { min: -1, max: 1 },
  };
}

export function bathOfBands(bands: readonly Band[], meshes: FrequencyMeshes): ContinuousBath {
  const shapes = blockShapes({ orbitals: bands[0].along.length, spinOrbit: false });
  const hybridization = onMeshes(meshes, (mesh) =>
    mapWithFrequency(zeroGf(mesh, shapes), (value, z) => {
      for (const { along, green } of bands) {
        for (const [a, left] of along.entries()) {
          for (const [b, right] of along.entries()) {
            const term = C.multiply(green(z), C.multiply(left, C.conjugate(right)));
            setEntry(value, a, b, C.add(entry(value, a, b), term));
          }
        }
      }
    }),
  );
  return { kind: "hybridization", hybridization };
}

export function solveInBands(
  { bands, range, ...impurity }: ImpurityInBands,
  solver: ImpuritySolver,
  executor: Executor,
): Promise<ImpurityResult> {
  const coupling = Math.hypot(...bands.flatMap(({ along }) => along.map(C.abs)));
  const scales = scalesAroundBath(impurity, range, coupling / Math.sqrt(impurity.orbitals));
  const bath = bathOfBands(bands, solver.meshes(scales));
  return solveImpurity({ ...impurity, bath }, solver, { executor, scales });
}
