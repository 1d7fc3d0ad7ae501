import { describe, expect, test } from "vitest";
import { eigh } from "../../src/linalg/dense/factorize.js";
import { operatorMatrix, particleCount } from "../../src/models/fock.js";
import { densityDensity, kanamori } from "../../src/models/interactions.js";
import { c, cDag, commutator, product, sum } from "../../src/models/operator-sum.js";
import { fromUTensor, slater } from "../../src/models/slater.js";
import { InputError } from "../../src/runtime/errors.js";

/** [energy, degeneracy] of the levels with two electrons. */
function twoElectronLevels(interaction, orbitals) {
  const states = [...Array(4 ** orbitals).keys()].filter((state) => particleCount(state) === 2);
  const levels = [];
  for (const energy of eigh(operatorMatrix(interaction, states, states)).values) {
    if (levels.length > 0 && energy - levels.at(-1)[0] < 1e-9) levels.at(-1)[1]++;
    else levels.push([energy, 1]);
  }
  return levels;
}

function expectLevels(interaction, orbitals, expected) {
  const sorted = expected.toSorted((a, b) => a[0] - b[0]);
  const close = sorted.map(([energy, count]) => [expect.closeTo(energy, 9), count]);
  expect(twoElectronLevels(interaction, orbitals)).toEqual(close);
}

function largestTerm({ terms }) {
  return Math.max(0, ...terms.map(({ coefficient: { re, im } }) => Math.hypot(re, im)));
}

const [U, J] = [4, 0.6];
const distance = (a, b) => largestTerm(sum(a, product(-1, b)));

describe("Kanamori", () => {
  test("has the t2g multiplets", () => {
    expectLevels(kanamori({ orbitals: 3, U, J }), 3, [
      [U - 3 * J, 9],
      [U - J, 5],
      [U + 2 * J, 1],
    ]);
  });

  test("has three levels in its density-density part", () => {
    expectLevels(densityDensity({ orbitals: 3, U, J }), 3, [
      [U - 3 * J, 6],
      [U - 2 * J, 6],
      [U, 3],
    ]);
  });

  test("follows from its U tensor", () => {
    const tensor = (i, j, k, l) => {
      if (i === k && j === l) return i === j ? U : U - 2 * J;
      return (i === l && j === k) || (i === j && k === l) ? J : 0;
    };
    expect(distance(fromUTensor(3, tensor), kanamori({ orbitals: 3, U, J }))).toBeLessThan(1e-14);
  });

  test("refuses bad parameters", () => {
    expect(() => kanamori({ orbitals: 0, U, J })).toThrow(InputError);
    expect(() => kanamori({ orbitals: 2, U: Number.NaN, J })).toThrow(/interaction\.U/);
  });
});

describe.each(["cubic", "spherical"])("Slater in the %s basis", (basis) => {
  test("has the terms of p²", () => {
    expectLevels(slater({ l: 1, U, J, basis }), 3, [
      [U - J, 9],
      [U + J / 5, 5],
      [U + 2 * J, 1],
    ]);
  });

  test("has the terms of d², in Racah's parameters", () => {
    const [f2, f4] = [(14 * J) / 1.625 / 49, (0.625 * 14 * J) / 1.625 / 441];
    const [A, B, C] = [U - 49 * f4, f2 - 5 * f4, 35 * f4];
    expectLevels(slater({ l: 2, U, J, basis }), 5, [
      [A - 8 * B, 21],
      [A + 7 * B, 9],
      [A - 3 * B + 2 * C, 5],
      [A + 4 * B + 2 * C, 9],
      [A + 14 * B + 7 * C, 1],
    ]);
  });

  test("has the seven terms of f², with ³H lowest", () => {
    const levels = twoElectronLevels(slater({ l: 3, U, J, basis }), 7);
    expect(levels.map(([, count]) => count).sort((a, b) => a - b)).toEqual([
      1, 5, 9, 9, 13, 21, 33,
    ]);
    const F2 = (6435 * J) / (286 + 195 * 0.668 + 250 * 0.494);
    const lowest = U - F2 * (25 / 225 + (51 * 0.668) / 1089 + (13 * 0.494 * 25) / 184041);
    expect(levels[0]).toEqual([expect.closeTo(lowest, 9), 33]);
  });
});

test("the t2g part of a d shell is Kanamori's interaction", () => {
  const [F2, F4] = [(14 * J) / 1.625, (0.625 * 14 * J) / 1.625];
  const t2g = kanamori({
    orbitals: 3,
    U: U + (4 * (F2 + F4)) / 49,
    J: (3 * F2) / 49 + (20 * F4) / 441,
  });
  expect(distance(slater({ l: 2, U, J, order: ["dxz", "dyz", "dxy"] }), t2g)).toBeLessThan(1e-13);
});

test("cubic d orbitals have Wannier90's order and signs", () => {
  // y ∂/∂z − z ∂/∂y on dz2, dxz, dyz, dx2-y2, dxy, as [to, from, factor] and its negative transpose.
  const rotation = [
    [2, 0, Math.sqrt(3)],
    [4, 1, 1],
    [2, 3, 1],
  ];
  const generator = sum(
    ...rotation.flatMap(([to, from, factor]) =>
      [0, 5].flatMap((spin) => [
        product(factor, cDag(spin + to), c(spin + from)),
        product(-factor, cDag(spin + from), c(spin + to)),
      ]),
    ),
  );
  expect(largestTerm(commutator(generator, slater({ l: 2, U, J })))).toBeLessThan(1e-12);
});

test("Slater refuses an unknown shell or orbital", () => {
  expect(() => slater({ l: 4, U, J })).toThrow(InputError);
  expect(() => slater({ l: 2, U, J, order: ["dxy", "dxy"] })).toThrow(/repeated/);
});
