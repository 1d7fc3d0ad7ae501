import { expect, test } from "vitest";
import { starToChain } from "../../src/bath/star-to-chain.js";
import * as C from "../../src/linalg/complex.js";

test("200 levels of a semicircle give the uniform chain", () => {
  const angles = Array.from({ length: 200 }, (_, k) => (Math.PI * (k + 1)) / 201);
  const couplings = angles.map((angle) => 0.5 * Math.sqrt(2 / 201) * Math.sin(angle));
  const { energies, hoppings } = starToChain(angles.map(Math.cos), couplings);
  expect(hoppings).toHaveLength(200);
  expect(Math.max(...energies.map(Math.abs))).toBeLessThan(1e-11);
  expect(Math.max(...hoppings.map((hopping) => Math.abs(hopping - 0.5)))).toBeLessThan(1e-11);
});

test("200 logarithmic levels keep their hybridization at every scale", () => {
  const levels = Array.from({ length: 200 }, (_, k) => (k % 2 ? -0.8 : 1) * 1.2 ** -(k >> 1));
  const couplings = levels.map((level) => 0.2 * Math.sqrt(Math.abs(level)));
  const { energies, hoppings } = starToChain(levels, couplings);
  for (const scale of [1, 1e-3, 1e-6, 1e-8]) {
    const pole = (weight, energy) =>
      C.divide(C.complex(weight), C.subtract(C.complex(scale, 0.1 * scale), energy));
    const star = levels.map((level, k) => pole(couplings[k] ** 2, C.complex(level))).reduce(C.add);
    const chain = energies.reduceRight(
      (rest, energy, k) => pole(hoppings[k] ** 2, C.add(C.complex(energy), rest)),
      C.complex(0),
    );
    expect(C.abs(C.subtract(chain, star)) / C.abs(star)).toBeLessThan(1e-7);
  }
});

test("equal and uncoupled levels shorten the chain", () => {
  expect(starToChain([1, 1, 2], [0.3, 0.4, 0]).hoppings).toEqual([0.5]);
  expect(starToChain([], [])).toEqual({ energies: [], hoppings: [] });
});
