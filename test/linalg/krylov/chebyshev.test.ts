import fc from "fast-check";
import { expect, test } from "vitest";
import { spectrumOfPoles } from "../../../src/gf/chebyshev/spectrum.js";
import { besselJ, scaledBesselI } from "../../../src/linalg/bessel.js";
import {
  chebyshevSeries,
  chebyshevStep,
  coolingCoefficients,
  crossMoments,
  doubledMoments,
  SpectrumBoundsError,
  scalingOf,
} from "../../../src/linalg/krylov/chebyshev.js";
import { arraySpace } from "../../../src/linalg/krylov/vector-space.js";
import { chebyshevEvolve } from "../../../validate/references/chebyshev.js";

const levels = [-1.5, 0.2, 0.9, 3];
const space = arraySpace(true);
const apply = (vector) => vector.map((value, at) => levels[at >> 1] * value);
const start = Float64Array.of(0.5, 0, 0, 1, -0.3, 0.4, 2, 0);
const scaling = scalingOf(-1.5, 3);
const step = chebyshevStep(space, apply, scaling);

test("Bessel functions match tables", () => {
  expect(besselJ(1)[0]).toBeCloseTo(0.7651976865579666, 14);
  expect(besselJ(-10)[5]).toBeCloseTo(0.23406152818679363, 14);
  expect(besselJ(100)[100]).toBeCloseTo(0.09636667329586156, 14);
  expect(scaledBesselI(1)[1] * Math.E).toBeCloseTo(0.565159103992485, 14);
});

test("doubled and plain moments equal those of the poles", () => {
  for (const count of [1, 2, 7, 40]) {
    const exact = spectrumOfPoles(scaling, levels, [0.25, 1, 0.25, 4], count).moments;
    const doubled = doubledMoments(space, step, start, count);
    const [plain] = crossMoments(space, step, start, [start], count);
    for (const [order, moment] of exact.entries()) {
      expect(doubled[order]).toBeCloseTo(moment, 11);
      expect(plain[2 * order]).toBeCloseTo(moment, 11);
    }
  }
});

test("a spectrum outside its bounds is caught", () => {
  const narrow = chebyshevStep(space, apply, scalingOf(-1.5, 2.9));
  expect(() => doubledMoments(space, narrow, start, 64)).toThrow(SpectrumBoundsError);
  expect(() => crossMoments(space, narrow, start, [], 64)).toThrow(SpectrumBoundsError);
});

test("real and imaginary time give each level its exponential", () => {
  const property = fc.property(fc.double({ min: -300, max: 300, noNaN: true }), (time) => {
    const evolved = chebyshevEvolve(space, apply, scaling, start, time);
    expect(evolved[6]).toBeCloseTo(2 * Math.cos(3 * time), 10);
    expect(evolved[7]).toBeCloseTo(-2 * Math.sin(3 * time), 10);
    const tau = Math.abs(time);
    const cooled = chebyshevSeries(space, step, start, coolingCoefficients(scaling, tau));
    const height = -1.5 - scaling.centre + scaling.radius;
    expect(cooled[0]).toBeCloseTo(0.5 * Math.exp(-tau * height), 12);
  });
  fc.assert(property, { seed: 1, numRuns: 20 });
});
