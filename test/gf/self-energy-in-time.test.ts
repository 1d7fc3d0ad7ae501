import { expect, test } from "vitest";
import { seriesIndex, zeroSeries } from "../../src/gf/time/matrix-series.js";
import { selfEnergyInTime } from "../../src/gf/time/self-energy-in-time.js";
import * as C from "../../src/linalg/complex.js";
import { hermitianFunction } from "../../src/linalg/dense/factorize.js";
import { entry, fromRows } from "../../src/linalg/dense/matrix.js";
import { matmul, transpose } from "../../src/linalg/dense/operations.js";

test("both estimators separate the levels that stand for Σ from those of the bath", () => {
  // Level 0 is the impurity, 1 its bath, and 2 and 3 give Σ(z) = 0.64/(z − 2) + 0.25/(z + 1.5).
  const hamiltonian = fromRows([
    [0.2, 0.4, 0.8, 0.5],
    [0.4, -0.3, 0, 0],
    [0.8, 0, 2, 0],
    [0.5, 0, 0, -1.5],
  ]);
  const operators = fromRows([
    [1, 0, 0, 0],
    [0, 0, 0.8, 0.5],
  ]);
  const [timeStep, samples] = [0.5, 60];
  const correlator = zeroSeries(2, samples);
  for (let sample = 0; sample < samples; sample++) {
    const propagator = hermitianFunction(hamiltonian, (energy) =>
      C.exp(C.complex(0, -energy * sample * timeStep)),
    );
    const value = matmul(operators, matmul(propagator, transpose(operators)));
    for (const [row, column] of [
      [0, 0],
      [0, 1],
      [1, 0],
      [1, 1],
    ]) {
      const { re, im } = entry(value, row, column);
      correlator.data.set([re, im], seriesIndex(2, sample, row, column));
    }
  }
  for (const { data } of Object.values(selfEnergyInTime(correlator, timeStep))) {
    for (let sample = 0; sample < samples; sample++) {
      const time = sample * timeStep;
      const exact = C.add(
        C.scale(C.exp(C.complex(0, -2 * time)), 0.64),
        C.scale(C.exp(C.complex(0, 1.5 * time)), 0.25),
      );
      expect(Math.hypot(data[2 * sample] - exact.re, data[2 * sample + 1] - exact.im)).toBeLessThan(
        2e-4,
      );
    }
  }
});
