import fc from "fast-check";
import { expect, test } from "vitest";
import { fitCommonExponentials } from "../../src/gf/time/exponential-fit.js";
import { linearPrediction } from "../../src/gf/time/extrapolation.js";
import * as C from "../../src/linalg/complex.js";
import { Random } from "../../src/runtime/random.js";
import { largestDifference } from "./levels.js";

const STEP = 0.1;
const fitExponentials = (series, step, options) =>
  fitCommonExponentials([series], step, options)[0];

/** Terms are [amplitude, Re pole, Im pole]. */
function sampled(terms, samples) {
  return Float64Array.from({ length: 2 * samples }, (_, at) => {
    const t = STEP * (at >> 1);
    const wave = (energy) => (at % 2 === 0 ? Math.cos(energy * t) : -Math.sin(energy * t));
    return terms.reduce((sum, [a, re, im]) => sum + a * Math.exp(im * t) * wave(re), 0);
  });
}

test("random poles and amplitudes are recovered", () => {
  const property = fc.property(fc.integer({ min: 1, max: 5 }), fc.nat(), (count, seed) => {
    const random = new Random(seed);
    const terms = Array.from({ length: count }, (_, k) => [
      0.2 + random.uniform(),
      2 * k - 4 + random.uniform(),
      -0.3 * random.uniform(),
    ]);
    const fit = fitExponentials(sampled(terms, 80), STEP, { tolerance: 1e-9 });
    const found = fit.terms
      .toSorted((a, b) => a.pole.re - b.pole.re)
      .flatMap(({ amplitude, pole }) => [amplitude.re, pole.re, pole.im]);
    expect(largestDifference(found, terms.flat())).toBeLessThan(1e-8);
    expect(fit.residual).toBeLessThan(1e-10);
  });
  fc.assert(property, { seed: 2, numRuns: 20 });
});

test("noise below the tolerance adds no terms, and maxTerms is a cap", () => {
  const random = new Random(3);
  const clean = sampled(
    [
      [1, -1, -0.1],
      [0.5, 2, 0],
    ],
    120,
  );
  const noisy = clean.map((value) => value + 1e-5 * random.normal());
  expect(fitExponentials(noisy, STEP, { tolerance: 1e-4 }).terms).toHaveLength(2);
  const capped = fitExponentials(noisy, STEP, { tolerance: 1e-4, maxTerms: 1 });
  expect(capped.terms).toHaveLength(1);
  expect(capped.residual).toBeGreaterThan(0.3);
  expect(fitExponentials(new Float64Array(20), STEP, { tolerance: 1e-4 }).terms).toEqual([]);
});

test("a growing series gets no growing term, and its residual says so", () => {
  const series = sampled([[1, 1, 0.3]], 60);
  const fit = fitExponentials(series, STEP, { tolerance: 1e-8 });
  expect(fit.terms[0].pole.im).toBeLessThanOrEqual(0);
  expect(fit.residual).toBeGreaterThan(1);
  const predicted = linearPrediction(series, 500);
  expect(Math.hypot(...predicted.subarray(-2))).toBeLessThan(Math.hypot(...series.subarray(-2)));
});

test("several series share their poles", () => {
  const series = [
    sampled(
      [
        [1, -1, 0],
        [0.5, 2, 0],
      ],
      40,
    ),
    sampled(
      [
        [-0.3, 2, 0],
        [2, 4, -0.2],
      ],
      40,
    ),
  ];
  const [first, second] = fitCommonExponentials(series, STEP, { tolerance: 1e-9 });
  const amplitudes = ({ terms }) =>
    terms.toSorted((a, b) => a.pole.re - b.pole.re).map(({ amplitude }) => C.abs(amplitude));
  expect(largestDifference(amplitudes(first), [1, 0.5, 0])).toBeLessThan(1e-8);
  expect(largestDifference(amplitudes(second), [0, 0.3, 2])).toBeLessThan(1e-8);
});

test("linear prediction continues damped waves", () => {
  const terms = [
    [1, -1, -0.05],
    [0.5, 2, 0],
    [0.2, 0.4, -0.2],
  ];
  const extended = linearPrediction(sampled(terms, 150), 850);
  expect(largestDifference(extended, sampled(terms, 1000))).toBeLessThan(1e-7);
});
