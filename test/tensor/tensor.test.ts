import fc from "fast-check";
import { expect, test } from "vitest";
import * as C from "../../src/linalg/complex.js";
import { Random } from "../../src/runtime/random.js";
import { contract, permute, reverseDirections } from "../../src/tensor/contract.js";
import { forEachElement, tensorFromEntries } from "../../src/tensor/dense.js";
import { layoutOf, matrixLayout } from "../../src/tensor/layout.js";
import { makeLeg } from "../../src/tensor/leg.js";
import {
  applyOnLeg,
  concatenate,
  overlapOnLeg,
  projectOut,
} from "../../src/tensor/leg-operations.js";
import { splitExactly, splitTruncated } from "../../src/tensor/split.js";
import { Symmetry } from "../../src/tensor/symmetry.js";
import { tensorNorm } from "../../src/tensor/tensor.js";

/** Random legs and tensors under U(1) × Z_3 or U(1) × Z_2 × Z_4. */
function generator(seed) {
  const random = new Random(seed);
  const symmetry = new Symmetry(seed % 2 ? [0, 3] : [0, 2, 4]);
  const charge = () => symmetry.charge(symmetry.moduli.map(() => random.integer(2)));
  const leg = () =>
    makeLeg(new Map(Array.from({ length: 5 }, () => [charge(), 1 + random.integer(3)])));
  const fill = (layout) => {
    const isComplex = random.uniform() < 0.5;
    return tensorFromEntries(layout, isComplex, () => C.complex(random.normal(), random.normal()));
  };
  const tensor = (legs, directions, total = charge()) =>
    fill(layoutOf(symmetry, legs, directions, total));
  return { symmetry, charge, leg, fill, tensor };
}

/** The stored entries, as [indices, value]. */
function entries({ layout, isComplex, data }) {
  const list = [];
  forEachElement(layout, (element, indices) =>
    list.push([
      [...indices],
      isComplex ? C.complex(data[2 * element], data[2 * element + 1]) : C.complex(data[element]),
    ]),
  );
  return list;
}

/** The largest difference between a tensor and the sum of these entries. */
function differenceFrom(tensor, expected) {
  const sums = new Map(entries(tensor).map(([indices, value]) => [indices.join(), value]));
  for (const [indices, value] of expected) {
    sums.set(indices.join(), C.subtract(sums.get(indices.join()) ?? C.complex(0), value));
  }
  return Math.max(0, ...[...sums.values()].map(C.abs));
}

function products(a, b, indicesOf) {
  return entries(a).flatMap(([i, x]) =>
    entries(b).flatMap(([j, y]) => (indicesOf(i, j) ? [[indicesOf(i, j), C.multiply(x, y)]] : [])),
  );
}

function forSeeds(check) {
  fc.assert(
    fc.property(fc.nat(1e6), (seed) => void check(generator(seed))),
    { seed: 1, numRuns: 25 },
  );
}

test("a contraction equals the sum over entries, also when its plan is replayed", () => {
  forSeeds(({ leg, tensor, fill }) => {
    const [p, q] = [leg(), leg()];
    const layouts = [
      tensor([p, leg(), q], [1, -1, -1]).layout,
      tensor([leg(), q, p], [1, 1, -1]).layout,
    ];
    for (const [a, b] of [layouts.map(fill), layouts.map(fill)]) {
      const expected = products(a, b, (i, j) => i[0] === j[2] && i[2] === j[1] && [i[1], j[0]]);
      expect(differenceFrom(contract(a, [0, 2], b, [2, 1]), expected)).toBeLessThan(1e-12);
    }
  });
});

test("legs that do not match are refused", () => {
  const { leg, tensor } = generator(3);
  const a = tensor([leg(), leg()], [1, -1]);
  expect(() => contract(a, [1], a, [1])).toThrow(/opposite directions/);
});

test("a charged matrix on any leg equals the sum over entries", () => {
  forSeeds(({ symmetry, leg, tensor, fill, charge }) => {
    const x = tensor([leg(), leg(), leg()], [1, -1, 1]);
    for (const at of [0, 1, 2]) {
      const matrix = fill(matrixLayout(symmetry, leg(), x.layout.legs[at], charge()));
      const expected = products(matrix, x, (i, j) => i[1] === j[at] && j.with(at, i[0]));
      expect(differenceFrom(applyOnLeg(matrix, at, x), expected)).toBeLessThan(1e-12);
    }
  });
});

test("both factorisations give an isometry and the tensor back", () => {
  forSeeds(({ leg, tensor }) => {
    const x = tensor([leg(), leg(), leg(), leg()], [1, -1, 1, -1]);
    for (const { isometry, remainder } of [
      splitExactly(x, 1, 3),
      splitTruncated(x, { discardedWeight: 0 }, 1, 3),
    ]) {
      const restored = permute(contract(isometry, [1], remainder, [0]), [0, 2, 3, 1]);
      expect(differenceFrom(restored, entries(x))).toBeLessThan(1e-12);
      const unit = [...Array(isometry.layout.legs[1].dimension).keys()].map((i) => [
        [i, i],
        C.complex(1),
      ]);
      expect(differenceFrom(overlapOnLeg(isometry, isometry, 1), unit)).toBeLessThan(1e-12);
    }
    expect(reverseDirections(x).layout.size).toBe(x.layout.size);
  });
});

test("truncation drops as much as the discarded weight allows, and reports it", () => {
  forSeeds(({ leg, tensor }) => {
    const x = tensor([leg(), leg(), leg()], [1, 1, -1]);
    if (x.layout.size === 0) return;
    const { isometry, discardedWeight, singularValues } = splitTruncated(
      x,
      { discardedWeight: 0.2 },
      2,
    );
    const total = tensorNorm(x) ** 2;
    expect(tensorNorm(projectOut(isometry, 2, x)) ** 2 / total).toBeCloseTo(discardedWeight, 12);
    expect(discardedWeight).toBeLessThanOrEqual(0.2);
    expect(discardedWeight + Math.min(...singularValues) ** 2 / total).toBeGreaterThan(0.2);
    expect(splitTruncated(x, { discardedWeight: 0, maxBond: 1 }, 2).singularValues).toEqual([
      Math.max(...singularValues),
    ]);
  });
});

test("stacking tensors of different charges keeps every entry", () => {
  forSeeds(({ leg, tensor }) => {
    const [first, last] = [leg(), leg()];
    const parts = [0, 1, 2].map(() => tensor([first, leg(), last], [1, -1, 1]));
    const stacked = concatenate(parts, 1);
    const sum = parts.flatMap((part) => entries(overlapOnLeg(part, part, 0)));
    expect(differenceFrom(overlapOnLeg(stacked, stacked, 0), sum)).toBeLessThan(1e-11);
  });
});
