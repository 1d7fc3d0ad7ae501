import { describe, expect, test } from "vitest";
import {
  DECONVOLUTION_FILTERS,
  deconvolve,
  deconvolveByEntropy,
} from "../../src/gf/continuation/deconvolution.js";
import { maximumEntropy } from "../../src/gf/continuation/maximum-entropy.js";
import { coordinates } from "../../src/gf/evaluate.js";
import { fromRows } from "../../src/linalg/dense/matrix.js";
import { InputError } from "../../src/runtime/errors.js";
import { Random } from "../../src/runtime/random.js";

/** A semicircle of half width 1 at ω + iη, from its 2000-point Gauss rule, plus noise. */
function semicircle(mesh, noise) {
  const random = new Random(3);
  const angles = Array.from({ length: 2000 }, (_, k) => (Math.PI * (k + 1)) / 2001);
  const lorentzian = (x) => mesh.broadening / Math.PI / (x ** 2 + mesh.broadening ** 2);
  return coordinates(mesh).map((omega) =>
    angles.reduce(
      (sum, angle) => sum + (2 / 2001) * Math.sin(angle) ** 2 * lorentzian(omega - Math.cos(angle)),
      noise * random.normal(),
    ),
  );
}

const meshOf = (max, size) => ({ kind: "real-frequency", min: -max, max, size, broadening: 0.1 });
const total = (values) => values.reduce((a, b) => a + b);

describe("linear filters", () => {
  const mesh = meshOf(3, 301);
  const broadened = semicircle(mesh, 1e-7);
  const data = Float64Array.from([...broadened].flatMap((value) => [0, -Math.PI * value]));
  const gf = { mesh, blocks: [{ name: "up", size: 1, data }] };
  const sharpened = (filter) =>
    deconvolve(gf, { noise: 1e-7, filter })
      .green.blocks[0].data.filter((_, at) => at % 2 === 1)
      .map((value) => -value / Math.PI);

  test("Jackson's keeps a semicircle positive and normalised, and restores its height", () => {
    const spectrum = sharpened("jackson");
    expect(broadened[150] / (2 / Math.PI)).toBeLessThan(0.91);
    expect(Math.min(...spectrum)).toBeGreaterThan(-1e-4);
    expect(Math.abs(0.02 * total(spectrum) - 1)).toBeLessThan(1e-3);
    expect(Math.abs(spectrum[150] / (2 / Math.PI) - 1)).toBeLessThan(2e-3);
  });

  test.each(DECONVOLUTION_FILTERS)("%s restores the height to 2%", (filter) => {
    expect(Math.abs(sharpened(filter)[150] / (2 / Math.PI) - 1)).toBeLessThan(0.02);
  });

  test("a coarse mesh and a noise of zero are refused", () => {
    expect(() => deconvolve(gf, { noise: 0 })).toThrow(InputError);
    expect(() => deconvolve({ ...gf, mesh: meshOf(30, 301) }, { noise: 1 })).toThrow(/step/);
  });
});

describe("maximum entropy", () => {
  test.each([1e-4, 1e-6])("restores a semicircle under noise of %d", (noise) => {
    const mesh = meshOf(2, 81);
    const result = deconvolveByEntropy(mesh, semicircle(mesh, noise), { noise });
    expect(result.converged).toBe(true);
    expect(Math.abs(total(result.weights) - 1)).toBeLessThan(2e-3);
    expect(Math.abs(result.spectrum[40] / (2 / Math.PI) - 1)).toBeLessThan(0.02);
    expect(result.spectrum[70]).toBeLessThan(2e-3);
  });

  describe("of two peaks seen in imaginary time", () => {
    const random = new Random(5);
    const omegas = Array.from({ length: 121 }, (_, at) => -6 + 0.1 * at);
    const peak = (x) => (0.1 * Math.exp(-2 * x * x)) / Math.sqrt(Math.PI / 2);
    const exact = omegas.map((omega) => 0.6 * peak(omega - 1.5) + 0.4 * peak(omega + 1));
    const rows = Array.from({ length: 101 }, (_, at) =>
      omegas.map((omega) => Math.exp(-0.1 * at * omega) / (1 + Math.exp(-10 * omega))),
    );
    const problem = {
      kernel: fromRows(rows),
      data: rows.map((row) => total(row.map((k, at) => k * exact[at])) + 1e-5 * random.normal()),
      errors: rows.map(() => 1e-5),
      defaultModel: omegas.map(() => 1 / 121),
    };

    test.each([1, 0.1, 10])("finds them with errors that are %d times the true ones", (factor) => {
      const errors = problem.errors.map((error) => factor * error);
      const { weights, chiSquared } = maximumEntropy({ ...problem, errors });
      expect(total(weights.map((weight, at) => Math.abs(weight - exact[at])))).toBeLessThan(0.15);
      expect(chiSquared * factor ** 2).toBeLessThan(200);
    });

    test("is stationary at a given α", () => {
      const { weights } = maximumEntropy({ ...problem, alpha: 1e4 });
      const misfit = rows.map(
        (row, at) => (problem.data[at] - total(row.map((k, j) => k * weights[j]))) / 1e-10,
      );
      for (const j of [50, 60, 75]) {
        const force = total(rows.map((row, at) => row[j] * misfit[at]));
        expect(Math.log(weights[j] * 121)).toBeCloseTo(force / 1e4, 4);
      }
    });

    test("refuses errors of zero", () => {
      expect(() => maximumEntropy({ ...problem, errors: rows.map(() => 0) })).toThrow(/errors/);
    });
  });
});
