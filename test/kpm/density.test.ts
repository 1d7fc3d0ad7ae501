import { expect, test } from "vitest";
import { damped, densityAt, spectrumOfPoles } from "../../src/gf/chebyshev/spectrum.js";
import { BlockSpace } from "../../src/kpm/block-space.js";
import { finiteTimeExponent } from "../../src/kpm/conductivity/oscillator-conductivity.js";
import {
  densityOfStates,
  localDensities,
  typicalDensity,
} from "../../src/kpm/density-of-states.js";
import {
  driveAtResonance,
  interiorState,
  oscillatorClock,
  oscillatorDensity,
} from "../../src/kpm/forced-oscillator.js";
import { startBlock } from "../../src/kpm/start-vectors.js";
import { sampleHamiltonian } from "../../src/lattice/sample/sample.js";
import { honeycombCell, hypercubicCell } from "../../src/lattice/sample/unit-cells.js";
import { eigh } from "../../src/linalg/dense/factorize.js";
import { matmul, transpose } from "../../src/linalg/dense/operations.js";
import { inlineExecutor } from "../../src/runtime/inline-executor.js";
import { denseOf, largestDifference, largestScore } from "../../validate/problems/dense-spectra.js";

const sample = { cell: hypercubicCell(2, { onSite: 1 }), size: [10, 10], disorder: 3 };
const matrix = sampleHamiltonian(sample);
const { values: levels, vectors } = eigh(denseOf(matrix));
const energies = [-2, 0.5, 1, 3];

function broadened({ scaling, projector, energies }, weights) {
  const spectrum = damped(
    spectrumOfPoles(scaling, levels, weights, projector.count),
    projector.kernel,
  );
  return energies.map((energy) => densityAt(spectrum, energy));
}

test("exact traces and local densities equal the broadened eigenpairs", async () => {
  const total = await densityOfStates(matrix, { vectors: "all", resolution: 0.3 });
  expect(total.projector.resolution).toBeCloseTo(0.3, 1);
  expect(total.density.errors).toBeUndefined();
  expect(
    largestDifference(
      total.density.values,
      broadened(
        total,
        levels.map(() => 0.01),
      ),
    ),
  ).toBeLessThan(1e-11);
  const local = await localDensities(sample, [3, 50, 99], { moments: 65, energies });
  const weights = vectors.data.slice(5000, 5100).map((value) => value ** 2);
  expect(largestDifference(local.densities[1].values, broadened(local, weights))).toBeLessThan(
    1e-11,
  );
});

test("a stochastic trace lies within its errors, however the work is divided", async () => {
  const options = { vectors: 45, moments: 32, energies };
  const one = await densityOfStates(sample, options);
  expect(
    largestScore(
      one.density,
      broadened(
        one,
        levels.map(() => 0.01),
      ),
    ),
  ).toBeLessThan(3);
  const executor = { ...inlineExecutor(), concurrency: 7 };
  const many = await densityOfStates(sample, options, { executor });
  expect(largestDifference(one.density.values, many.density.values)).toBeLessThan(1e-14);
  expect(largestDifference(one.density.errors, many.density.errors)).toBeLessThan(1e-14);
});

test("errors over realisations include the spread of the disorder", async () => {
  const small = { ...sample, size: [4, 4] };
  const runs = [1, 2].map((seed) =>
    densityOfStates(
      { ...small, seed },
      { vectors: "all", realizations: 32, moments: 16, energies },
    ),
  );
  const [a, b] = (await Promise.all(runs)).map(({ density }) => density);
  expect(largestScore(a, b.values) / Math.SQRT2).toBeLessThan(3);
  expect(largestScore(a, b.values)).toBeGreaterThan(0.2);
});

test("the typical density equals the mean without disorder, and lies below it with", async () => {
  const options = { vectors: 16, moments: 64, energies };
  const clean = await typicalDensity({ ...sample, disorder: 0 }, options);
  expect(largestDifference(clean.density.values, clean.typical.values)).toBeLessThan(1e-12);
  const dirty = await typicalDensity({ ...sample, disorder: 20 }, options);
  expect(dirty.typical.values[2] / dirty.density.values[2]).toBeLessThan(0.6);
});

test("Fourier and Chebyshev moments agree at equal resolution", async () => {
  const graphene = { cell: honeycombCell({ onSite: 0.3 }), size: [20, 20] };
  const options = { vectors: 4, resolution: 0.25, energies: [-1, 0.3, 0.8, 2] };
  const chebyshev = await densityOfStates(graphene, { ...options, vectors: "all" });
  const fourier = await localDensities(graphene, [0], { ...options, series: "fourier" });
  expect(largestDifference(chebyshev.density.values, fourier.densities[0].values)).toBeLessThan(
    0.01,
  );
});

test("bounds that cut the spectrum are refused", async () => {
  await expect(densityOfStates(matrix, { bounds: { min: -1, max: 9 } })).rejects.toThrow(
    /kpm.bounds: the spectrum reaches/,
  );
});

test("the forced oscillator tends to the resonance function, and refuses unstable steps", () => {
  const space = new BlockSpace(100, 1, true);
  const scaling = { centre: 1, radius: 5.5 };
  const force = startBlock(space, "generic");
  const data = space.view(force).slice();
  const parts = matmul(transpose(vectors), { rows: 100, columns: 2, isComplex: false, data }).data;
  const clock = oscillatorClock(scaling, 0.4, { resolution: 0.5, timeStep: 0.05 / 5.5 });
  const response = driveAtResonance(
    { space, hamiltonian: space.load(matrix), scaling },
    clock,
    force,
  );
  const exact = levels.reduce((sum, level, at) => {
    const shape = Math.sin((level - 0.4) * 4 * Math.PI) / (level - 0.4);
    return sum + (parts[2 * at] ** 2 + parts[2 * at + 1] ** 2) * shape ** 2;
  }, 0);
  expect(space.dot(response, response).re[0] / exact).toBeCloseTo(1, 3);
  expect(() => oscillatorClock(scaling, 1, { resolution: 0.5, timeStep: 1.01 / 5.5 })).toThrow(
    /unstable/,
  );
});

test("its density integrates to one", async () => {
  const { density } = await oscillatorDensity(sample, { resolution: 0.5, vectors: 4 });
  expect(Math.abs(density.values.reduce((sum, value) => sum + value * 0.25, 0) - 1)).toBeLessThan(
    0.03,
  );
});

test("it finds an interior eigenvalue of the open chain", async () => {
  const chain = sampleHamiltonian({
    cell: hypercubicCell(1, { onSite: 2 }),
    size: [400],
    periodic: [false],
  });
  const state = await interiorState(chain, { energy: 1.603, resolution: 0.03 });
  const m = Math.round((401 * Math.acos(1 - 1.603 / 2)) / Math.PI);
  expect(state.converged).toBe(true);
  expect(state.energy).toBeCloseTo(2 - 2 * Math.cos((Math.PI * m) / 401), 10);
});

test("finite-time scaling recovers its exponent", () => {
  const data = [1, 2, 3, 5, 8].flatMap((n) =>
    [0.01, 0.02, 0.05, 0.1, 0.2].map((frequency) => {
      const time = 16 * Math.PI * n;
      return {
        time,
        frequency,
        value: time ** (-1 / 3) * (4 + (frequency * time) ** 2) ** (1 / 6),
      };
    }),
  );
  expect(finiteTimeExponent(data)).toBeCloseTo(1 / 3, 2);
});
