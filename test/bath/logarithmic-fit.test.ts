import { expect, test } from "vitest";
import { fitLogarithmically } from "../../src/bath/logarithmic-fit.js";
import { geometricRange } from "../../src/linalg/arrays.js";
import * as C from "../../src/linalg/complex.js";
import { Random } from "../../src/runtime/random.js";
import { wholeImaginaryAxis } from "../../src/solvers/meshes.js";
import { scalarGf, semicircle } from "../gf/levels.js";

const mesh = wholeImaginaryAxis({ halfBandwidth: 1 });
const band = (centre, width, weight) => (z) =>
  C.scale(semicircle(C.scale(C.subtract(z, C.complex(centre)), 1 / width)), weight / width);
const sumOfBands =
  (...bands) =>
  (z) =>
    bands.map((each) => each(z)).reduce(C.add);

function levelsFor(delta, spacing, charge = 0.5, previous = []) {
  const channel = { direction: [C.complex(1)], charge };
  const comb = { spacing, tolerance: 5e-3, reach: 4 };
  return fitLogarithmically(scalarGf(mesh, delta), [channel], comb, previous).levels;
}

function largestMisfit(levels, delta, from) {
  const misfits = geometricRange(from, 100, 1.37).map((omega) => {
    const terms = levels.map(({ energy, couplings }) =>
      C.divide(C.innerProduct(couplings, couplings), C.complex(-energy, omega)),
    );
    const exact = delta(C.complex(0, omega));
    return C.abs(C.subtract(terms.reduce(C.add), exact)) / C.abs(exact);
  });
  return Math.max(...misfits);
}

test.each([1, 2, 3])(
  "a narrow peak on a random band is met down to the spacing, seed %i",
  (seed) => {
    const random = new Random(seed);
    const [centre, width, charge] = [0.6, 2, 0.8].map((range) => range * random.uniform());
    const delta = sumOfBands(band(centre, 1, 0.25), band(0, 10 ** (-1 - width), 0.002));
    const levels = levelsFor(delta, 1e-4, 0.1 + charge);
    expect(largestMisfit(levels, delta, 1e-4)).toBeLessThan(0.01);
    expect(levels.length).toBeLessThan(25);
  },
);

test("the number of levels grows as the logarithm of the lowest scale", () => {
  const [few, more, most] = [1e-2, 1e-4, 1e-6].map(
    (spacing) => levelsFor(band(0, 1, 0.25), spacing).length,
  );
  expect(more).toBeGreaterThan(few);
  expect(Math.abs(most - 2 * more + few)).toBeLessThanOrEqual(2);
});

test("a gapped bath has no level in its gap, even after a metal", () => {
  const metal = levelsFor(band(0, 1, 0.25), 0.01);
  expect(metal.filter(({ energy }) => energy === 0)).toHaveLength(1);
  const gapped = sumOfBands(band(-1.5, 1, 0.125), band(1.5, 1, 0.125));
  const levels = levelsFor(gapped, 0.01, 0.5, metal);
  expect(Math.min(...levels.map(({ energy }) => Math.abs(energy)))).toBeGreaterThan(0.5);
  expect(largestMisfit(levels, gapped, 0.01)).toBeLessThan(0.01);
});
