import { expect, test } from "vitest";
import { dampingFactors, KERNEL_NAMES } from "../../src/gf/chebyshev/kernels.js";
import {
  chebyshevNodes,
  damped,
  densityAt,
  densityOnNodes,
  greenAt,
  momentsForBroadening,
  momentsOfNodeWeights,
  nodeWeights,
  spectrumOfPoles,
} from "../../src/gf/chebyshev/spectrum.js";
import * as C from "../../src/linalg/complex.js";
import { correlatorAt, integrateSpectrum } from "../../validate/references/chebyshev.js";

const jackson = { name: "jackson" } as const;
const unit = { centre: 0, radius: 1 };

test("Jackson's kernel has the exact widths, and is positive and normalised", () => {
  expect(dampingFactors(jackson, 64)[0]).toBeCloseTo(1, 14);
  expect(dampingFactors(jackson, 64)[1]).toBeCloseTo(0.9988322268, 10);
  for (const [position, variance] of [
    [0, 0.0479403 ** 2],
    [0.5, 1.7326817e-3],
  ]) {
    const peak = damped(spectrumOfPoles(unit, [position], [1], 64), jackson);
    const mean = integrateSpectrum(peak, (x) => x);
    expect(integrateSpectrum(peak, (x) => (x - mean) ** 2) / variance).toBeCloseTo(1, 6);
    expect(integrateSpectrum(peak, () => 1)).toBeCloseTo(1, 13);
    expect(Math.min(...densityOnNodes(peak, 1000))).toBeGreaterThan(-1e-13);
  }
});

test.each(KERNEL_NAMES)("the fast reconstruction equals the direct sum for %s", (name) => {
  const scaling = { centre: 1, radius: 3 };
  const spectrum = damped(spectrumOfPoles(scaling, [-1, 2.5], [0.3, 0.7], 33), { name });
  const density = densityOnNodes(spectrum, 50);
  for (const [index, energy] of chebyshevNodes(scaling, 50).entries()) {
    expect(density[index]).toBeCloseTo(densityAt(spectrum, energy), 10);
    expect(density[index]).toBeCloseTo(-greenAt(spectrum, C.complex(energy)).im / Math.PI, 10);
  }
  expect(integrateSpectrum(spectrum, () => 1)).toBeCloseTo(1, 12);
  const back = momentsOfNodeWeights(nodeWeights(spectrum.moments, 50), 33);
  for (const [order, moment] of back.entries())
    expect(moment).toBeCloseTo(spectrum.moments[order], 12);
});

test("undamped moments give the Green's function off the axis, and the correlator", () => {
  const count = momentsForBroadening(0.1, 3, 1e-10);
  const pole = spectrumOfPoles({ centre: 1, radius: 3 }, [0.4], [1], count);
  for (const z of [C.complex(0.5, 0.1), C.complex(-7, 0.1), C.complex(2, -0.3), C.complex(9)]) {
    const exact = C.divide(C.complex(1), C.subtract(z, C.complex(0.4)));
    expect(C.abs(C.subtract(greenAt(pole, z), exact))).toBeLessThan(1e-8);
  }
  expect(correlatorAt(pole, 20).im).toBeCloseTo(-Math.sin(8), 12);
});
