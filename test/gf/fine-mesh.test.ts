import { expect, test } from "vitest";
import { broadened } from "../../src/gf/broadening.js";
import {
  fitCausalSelfEnergy,
  hatsOn,
  onRealMesh,
} from "../../src/gf/continuation/causal-self-energy.js";
import { coordinates } from "../../src/gf/evaluate.js";
import { causalityViolation } from "../../src/gf/spectrum.js";
import * as C from "../../src/linalg/complex.js";
import { fineMesh, realMesh, wholeImaginaryAxis } from "../../src/solvers/meshes.js";
import { largestDifference, scalarGf, semicircle } from "./levels.js";

const scales = { halfBandwidth: 1, spectralRadius: 1.5 };
const fine = fineMesh(scales, realMesh(scales, 0.02));

test("the fine mesh is symmetric, holds 0, and has no step above the uniform one", () => {
  const omegas = [...coordinates(fine)];
  expect(largestDifference(omegas, omegas.map((omega) => -omega).reverse())).toBeLessThan(1e-12);
  const steps = omegas.slice(1).map((omega, at) => omega - omegas[at]);
  expect(Math.abs(omegas[(fine.size - 1) / 2])).toBeLessThan(1e-15);
  expect(Math.min(...steps)).toBeLessThan(1e-8);
  expect(Math.max(...steps)).toBeLessThanOrEqual(0.01 + 1e-9);
});

test.each([1e-5, 1e-3, 0.1])("a peak of width 1e-4 on a band is broadened by %d", (broadening) => {
  const green = (z) =>
    C.add(semicircle(z), C.divide(C.complex(1e-4), C.add(z, C.complex(0, 1e-4))));
  const exact = scalarGf({ ...fine, broadening }, green);
  const { data } = broadened(scalarGf(fine, green), broadening).blocks[0];
  const omegas = coordinates(fine);
  const inBand = (_, at) => Math.abs(omegas[at >> 1]) < 0.9;
  expect(largestDifference(data.filter(inBand), exact.blocks[0].data.filter(inBand))).toBeLessThan(
    3e-3,
  );
});

test("the imaginary axis alone gives Im Σ = −ω² of a Fermi liquid with a low scale, causally", () => {
  const scale = 1e-3;
  // Two poles below the real axis, whose densities cancel at ω = 0.
  const sigma = (z) =>
    C.subtract(
      C.divide(C.complex(2 * scale), C.add(z, C.complex(0, 2 * scale))),
      C.divide(C.complex(scale), C.add(z, C.complex(0, scale))),
    );
  const hats = hatsOn(fine);
  const imaginary = scalarGf(wholeImaginaryAxis(scales), sigma);
  const known = { imaginary, lowest: 1e-5, spectralRadius: 1.5, isGapped: false };
  const [found] = onRealMesh([fitCausalSelfEnergy(known, hats)], hats, fine);
  expect(causalityViolation(found).size).toBe(0);
  const omegas = coordinates(fine);
  for (const wanted of [-scale / 10, scale / 30, scale / 3]) {
    const at = omegas.findIndex((omega) => omega > wanted);
    const exact = sigma(C.complex(omegas[at]));
    const [re, im] = found.blocks[0].data.slice(2 * at);
    expect(re / exact.re).toBeCloseTo(1, 1);
    expect(im / exact.im).toBeCloseTo(1, 0.7);
  }
});
