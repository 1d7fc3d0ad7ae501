// The solver nrg at T > 0: transport against another code, and G(iω) against Monte Carlo.

import { runDmft } from "../../../src/dmft/loop.js";
import { evaluateOnImaginaryAxis } from "../../../src/gf/evaluate.js";
import type { Gf } from "../../../src/gf/gf.js";
import type { RealFrequencyMesh } from "../../../src/gf/mesh.js";
import { range } from "../../../src/linalg/arrays.js";
import * as C from "../../../src/linalg/complex.js";
import { diagonalMatrix, entry } from "../../../src/linalg/dense/matrix.js";
import { kanamori } from "../../../src/models/interactions.js";
import { transportCoefficients } from "../../../src/observables/transport/coefficients.js";
import { cthybSolver } from "../../../src/solvers/cthyb/solver.js";
import { nrgSolver } from "../../../src/solvers/nrg/solver.js";
import type { ImpurityResult } from "../../../src/solvers/solve-impurity.js";
import { atMost, holds, near, type Row } from "../../check.js";
import {
  andersonModel,
  flatBand,
  type ImpurityInBands,
  solveInBands,
} from "../../problems/anderson-bands.js";
import { betheProblem } from "../../problems/nrg-problems.js";
import { onWorkers } from "../../workers.js";

const SOURCE = "NRG Ljubljana";
const DOPED_BETHE = [
  { temperature: 0.01, mu: 0.4991, conductivity: 12.6, seebeck: -0.12 },
  { temperature: 0.05, mu: 0.4512, conductivity: 1.07, seebeck: -0.51 },
  { temperature: 0.1, mu: 0.409, conductivity: 0.59, seebeck: -0.41 },
  { temperature: 0.2, mu: 0.3702, conductivity: 0.38, seebeck: 0 },
];

export function transport(): AsyncIterable<Row> {
  return onWorkers(async function* (executor): AsyncIterable<Row> {
    for (const { temperature, ...known } of DOPED_BETHE) {
      const solver = nrgSolver({ beta: 1 / temperature });
      const { status, mu, solution } = await runDmft(betheProblem(4, 0.8), solver, { executor });
      const selfEnergy = solution.selfEnergy.fine as Gf<RealFrequencyMesh>;
      const { values } = transportCoefficients(
        { selfEnergy, mu, temperature, halfBandwidth: 1 },
        { axis: 0 },
      );
      const name = `Bethe lattice, U = 4, n = 0.8, T = ${temperature}`;
      const row = (quantity: string, measured: number, expected: number, tolerance: number): Row =>
        near(SOURCE, `${name}: ${quantity}`, { measured, expected, tolerance });
      yield holds(SOURCE, `${name}: converged`, status === "converged", status);
      yield row("μ", mu, known.mu, 0.002);
      yield row("σ", values.conductivity, known.conductivity, 0.1 * known.conductivity);
      yield row("Seebeck coefficient", values.seebeck, known.seebeck, 0.03);
    }
  });
}

const IMPURITIES: Record<string, ImpurityInBands> = {
  "One orbital, U = 2": andersonModel(2, -0.7, 0.3),
  "Two orbitals, U = 2, J = 0.3": {
    ...andersonModel(0, 0, 0),
    orbitals: 2,
    oneBody: diagonalMatrix([-1.6, -1.3, -1.6, -1.3]),
    interaction: kanamori({ orbitals: 2, U: 2, J: 0.3 }),
    bands: [flatBand(0.3, [1, 0]), flatBand(0.2, [0, 1])],
  },
};

/** The largest relative difference of a diagonal element, at the first 20 frequencies. */
function largestDifference(results: readonly ImpurityResult[], beta: number): number {
  const differences = range(20).flatMap((n) => {
    const [own, other] = results.map(
      ({ solution }) =>
        evaluateOnImaginaryAxis(solution.green.imaginary, ((2 * n + 1) * Math.PI) / beta)[0],
    );
    return range(own.rows).map(
      (a) => C.abs(C.subtract(entry(own, a, a), entry(other, a, a))) / C.abs(entry(other, a, a)),
    );
  });
  return Math.max(...differences);
}

export function againstMonteCarlo(): AsyncIterable<Row> {
  return onWorkers(async function* (executor): AsyncIterable<Row> {
    for (const [name, impurity] of Object.entries(IMPURITIES)) {
      for (const beta of [10, 50]) {
        const results = [];
        for (const solver of [
          nrgSolver({ beta }),
          cthybSolver({ beta, targetError: 1e-3, seconds: 30 }),
        ])
          results.push(await solveInBands(impurity, solver, executor));
        yield atMost(
          "cthyb",
          `${name}, β = ${beta}: relative difference of G(iω_n)`,
          largestDifference(results, beta),
          0.01,
        );
      }
    }
  });
}
