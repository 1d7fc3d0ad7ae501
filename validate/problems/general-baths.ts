import { subtract } from "../../src/gf/arithmetic.js";
import { toMatsubara } from "../../src/gf/evaluate.js";
import type { FrequencyGf, FrequencyMeshes } from "../../src/gf/gf.js";
import * as C from "../../src/linalg/complex.js";
import { fromRows } from "../../src/linalg/dense/matrix.js";
import type { EnergyScales } from "../../src/models/energy-scales.js";
import type { ImpurityProblem } from "../../src/models/impurity-problem.js";
import { kanamori } from "../../src/models/interactions.js";
import { bathOfBands } from "./anderson-bands.js";
import { bothSpins } from "./benchmarks.js";

export const BAND_SCALES: EnergyScales = { halfBandwidth: 1, spectralRadius: 3.5 };

/**
 * Two orbitals in three semicircular bands that couple along different directions, so that no one
 * basis makes Δ diagonal. A `phase` makes it complex.
 */
export function twistedBands(meshes: FrequencyMeshes, phase: number): ImpurityProblem {
  const bands = [
    { centre: 0, width: 1, along: [C.complex(0.45), C.complex(0.05)] },
    { centre: 0.1, width: 0.9, along: [C.complex(-0.05), C.complex(0.45)] },
    { centre: -0.3, width: 0.6, along: [C.complex(0.2), C.scale(C.exp(C.complex(0, phase)), 0.2)] },
  ];
  const shell = { orbitals: 2, spinOrbit: false };
  const semicircles = bands.map(({ centre, width, along }) => ({
    along,
    green: (z: C.Complex) =>
      C.scale(C.innerJoukowskiRoot(C.complex((z.re - centre) / width, z.im / width)), 2 / width),
  }));
  const levels = [
    [-0.7, 0.1],
    [0.1, -0.5],
  ];
  return {
    ...shell,
    oneBody: fromRows(bothSpins(levels)),
    interaction: kanamori({ orbitals: 2, U: 1, J: 0.15 }),
    bath: bathOfBands(semicircles, meshes),
  };
}

/** Over all matrix elements and the first 20 Matsubara frequencies of β = 20. */
export function largestDifference(first: FrequencyGf, second: FrequencyGf): number {
  const [a, b] = [first, second].map(({ imaginary }) => toMatsubara(imaginary, 20, 20));
  const sizes = subtract(a, b).blocks.flatMap(({ data }) =>
    Array.from({ length: data.length / 2 }, (_, at) => Math.hypot(data[2 * at], data[2 * at + 1])),
  );
  return Math.max(...sizes);
}
