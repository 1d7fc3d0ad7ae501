import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  combine,
  combineOnAxes,
  invert,
  mapValues,
  multiply,
  resolvent,
  scale,
  shift,
} from "../../src/gf/arithmetic.js";
import { densityMatrix } from "../../src/gf/density.js";
import { highFrequencyLimit, resampleImaginary, toMatsubara } from "../../src/gf/evaluate.js";
import { zeroGf } from "../../src/gf/gf.js";
import { resample } from "../../src/gf/resample.js";
import { causalityViolation } from "../../src/gf/spectrum.js";
import { fitMoments } from "../../src/gf/tail.js";
import * as C from "../../src/linalg/complex.js";
import { Random } from "../../src/runtime/random.js";
import { quasiparticleWeights } from "../../src/solvers/quasiparticle.js";
import {
  axis,
  largestDifference,
  levelGreen,
  levelSum,
  matsubara,
  realAxis,
  scalarGf,
  semicircle,
} from "./levels.js";

describe("arithmetic", () => {
  test("a random matrix times its inverse is the unit matrix", () => {
    const property = fc.property(fc.integer({ min: 1, max: 20 }), fc.nat(), (size, seed) => {
      const random = new Random(seed);
      const zero = zeroGf(matsubara(1, 2), [{ name: "a", size }]);
      const gf = mapValues(zero, ({ data }) => {
        data.set(data.map(() => random.normal()));
        if (size > 1) data.fill(0, 0, 2);
      });
      expect(largestDifference(multiply(gf, invert(gf)), shift(zero, 1))).toBeLessThan(1e-10);
    });
    fc.assert(property, { seed: 1, numRuns: 40 });
  });

  test("the semicircle solves G = 1/(z − G/4)", () => {
    const green = scalarGf(realAxis(2, 0.1), semicircle);
    expect(largestDifference(resolvent(scale(green, 0.25)), green)).toBeLessThan(1e-14);
  });

  test("complex coefficients act on both axes, and unlike meshes are refused", () => {
    const gf = { imaginary: levelGreen(axis), real: levelGreen(realAxis(2, 0.1)) };
    const rotated = combineOnAxes([C.complex(0, 1)], [gf]);
    const back = combineOnAxes([C.complex(0, -3), -2], [rotated, gf]);
    expect(largestDifference(back.real, gf.real)).toBeLessThan(1e-14);
    const unlike = [levelGreen(matsubara(1, 4)), levelGreen(matsubara(2, 4))];
    expect(() => combine([1, 1], unlike)).toThrow(/differ/);
  });
});

describe("the imaginary axis", () => {
  test("interpolates to Matsubara frequencies", () => {
    const exact = levelGreen(matsubara(40, 300));
    expect(largestDifference(toMatsubara(levelGreen(axis), 40, 300), exact)).toBeLessThan(1e-9);
  });

  test("continues a Matsubara function to high frequencies, and stays causal at low ones", () => {
    const mesh = { ...axis, min: 50 };
    const source = shift(levelGreen(matsubara(20, 128)), 2);
    const exact = shift(levelGreen(mesh), 2);
    expect(largestDifference(resampleImaginary(source, mesh), exact)).toBeLessThan(1e-5);
    expect(
      largestDifference(
        highFrequencyLimit(source)[0].data,
        levelSum(() => 2),
      ),
    ).toBeLessThan(1e-6);
    expect(causalityViolation(resampleImaginary(source, axis)).size).toBe(0);
  });

  test("gives the moments", () => {
    const [moments] = fitMoments(shift(levelGreen(matsubara(10, 200)), 0.7), { hasConstant: true });
    const expected = [() => 0.7, () => 1, (e) => e, (e) => e * e];
    for (const [order, kernel] of expected.entries()) {
      expect(largestDifference(moments[order].data, levelSum(kernel))).toBeLessThan(1e-5);
    }
  });

  test.each([
    [axis, (energy) => (energy < 0 ? 1 : 0)],
    [matsubara(10, 128), (energy) => 1 / (1 + Math.exp(10 * energy))],
  ])("gives the density matrix of levels (%#)", (mesh, fermi) => {
    const [density] = densityMatrix(levelGreen(mesh));
    expect(largestDifference(density.data, levelSum(fermi))).toBeLessThan(1e-9);
  });

  test("gives the filling of a metal at T = 0", () => {
    const mu = 0.6;
    const [density] = densityMatrix(scalarGf(axis, (z) => semicircle(C.add(z, C.complex(mu)))));
    const exact = 0.5 + (mu * Math.sqrt(1 - mu ** 2) + Math.asin(mu)) / Math.PI;
    expect(Math.abs(density.data[0] - exact)).toBeLessThan(1e-10);
  });

  test("gives Z of a Fermi liquid within its error, and 0 for a Mott insulator", () => {
    const peak = (z, centre) => C.divide(C.complex(0.5), C.add(z, C.complex(-centre, 0.2)));
    // The constant cancels Im Σ(0); the slope at 0 is −Re 1/(0.5 + 0.2i)².
    const metal = (z) => C.add(C.add(peak(z, 0.5), peak(z, -0.5)), C.complex(0, 0.2 / 0.29));
    const options = { orbitals: 1, halfBandwidth: 1 };
    const { values, errors } = quasiparticleWeights(scalarGf(axis, metal), options);
    expect(Math.abs(values[0] - 1 / (1 + 0.21 / 0.29 ** 2))).toBeLessThan(2 * errors[0]);
    expect(errors[0]).toBeLessThan(1e-3);
    const mott = scalarGf(axis, (z) => C.divide(C.complex(4), z));
    expect(quasiparticleWeights(mott, options).values[0]).toBeCloseTo(0, 4);
    const thermal = scalarGf(matsubara(Math.PI, 8), (z) => C.divide(C.complex(4), z));
    expect(quasiparticleWeights(thermal, options).values[0]).toBeCloseTo(0.2, 12);
  });
});

describe("a start from another run", () => {
  const selfEnergy = (mesh) => shift(scalarGf(mesh, semicircle), 1.5);

  test("reaches a wider real mesh", () => {
    const source = { imaginary: selfEnergy(axis), real: selfEnergy(realAxis(3, 0.05)) };
    const meshes = { imaginary: matsubara(20, 64), real: { ...realAxis(6, 0.05), size: 333 } };
    const { imaginary, real } = resample(source, meshes);
    expect(largestDifference(imaginary, selfEnergy(meshes.imaginary))).toBeLessThan(1e-9);
    expect(largestDifference(real, selfEnergy(meshes.real))).toBeLessThan(0.02);
  });

  test("makes a rough, causal real axis from Matsubara values", () => {
    const meshes = { imaginary: axis, real: realAxis(4, 0.3) };
    const { real } = resample({ imaginary: selfEnergy(matsubara(40, 256)) }, meshes);
    expect(causalityViolation(real).size).toBe(0);
    expect(largestDifference(real, selfEnergy(meshes.real))).toBeLessThan(0.15);
  });
});

test("causality looks at eigenvalues, not at the diagonal", () => {
  const gf = mapValues(zeroGf(matsubara(Math.PI, 3), [{ name: "up", size: 2 }]), ({ data }, n) =>
    data.set([0, -1, 0, n === 1 ? 3 : 0, 0, n === 1 ? 3 : 0, 0, -1]),
  );
  expect(causalityViolation(gf)).toEqual({ size: expect.closeTo(2), block: "up", omega: 3 });
});
