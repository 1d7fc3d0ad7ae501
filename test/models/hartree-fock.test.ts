import fc from "fast-check";
import { expect, test } from "vitest";
import { latticeScales } from "../../src/dmft/lattice-scales.js";
import { betheLattice } from "../../src/lattice/bethe.js";
import * as C from "../../src/linalg/complex.js";
import { entry, fromRows } from "../../src/linalg/dense/matrix.js";
import { hartreeFock, particleHoleLevel } from "../../src/models/hartree-fock.js";
import { kanamori } from "../../src/models/interactions.js";
import { n, product, sum } from "../../src/models/operator-sum.js";
import { Random } from "../../src/runtime/random.js";

test("an electron does not repel itself, in whatever orbital and spin it is", () => {
  const interaction = kanamori({ orbitals: 3, U: 4, J: 0.6 });
  const property = fc.property(fc.nat(), (seed) => {
    const random = new Random(seed);
    const state = Array.from({ length: 6 }, () => C.complex(random.normal(), random.normal()));
    const density = fromRows(state.map((a) => state.map((b) => C.multiply(a, C.conjugate(b)))));
    const field = hartreeFock(interaction, density);
    expect(C.abs(entry(field, 0, 1))).toBeGreaterThan(0);
    for (let row = 0; row < 6; row++) {
      const image = state.map((value, column) => C.multiply(entry(field, row, column), value));
      expect(C.abs(image.reduce(C.add))).toBeLessThan(1e-12);
    }
  });
  fc.assert(property, { seed: 4, numRuns: 10 });
});

test("the particle-hole symmetric level is 5U/2 − 5J, and absent for unlike orbitals", () => {
  expect(particleHoleLevel(kanamori({ orbitals: 3, U: 4, J: 0.6 }), 6)).toBeCloseTo(7, 12);
  const unlike = sum(product(2, n(0), n(2)), product(1, n(1), n(3)));
  expect(particleHoleLevel(unlike, 4)).toBeUndefined();
});

test("the spectral radius covers the upper Hubbard band and its satellites", () => {
  const lattice = betheLattice({ halfBandwidth: 1.2, orbitals: 3 });
  const interaction = kanamori({ orbitals: 3, U: 4, J: 0.6 });
  const { spectralRadius } = latticeScales({ lattice, interaction, filling: 1 });
  expect(spectralRadius).toBeGreaterThan(9);
  expect(spectralRadius).toBeLessThan(12);
});
