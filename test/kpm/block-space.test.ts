import fc from "fast-check";
import { expect, test } from "vitest";
import { BlockSpace, dimensionOf } from "../../src/kpm/block-space.js";
import { startBlock } from "../../src/kpm/start-vectors.js";
import { matmul } from "../../src/linalg/dense/operations.js";
import { SparseBuilder } from "../../src/linalg/sparse/builder.js";
import { pauliSum, SPIN_AXES, spinTerm } from "../../src/models/pauli-sum.js";
import { Random } from "../../src/runtime/random.js";
import { denseOf, largestDifference } from "../../validate/problems/dense-spectra.js";

function randomOperator(random, isSpins, isComplex) {
  const im = () => (isComplex ? random.normal() : 0);
  if (isSpins) {
    const spins = 1 + random.integer(6);
    const factor = () => [
      SPIN_AXES[isComplex ? random.integer(3) : 2 * random.integer(2)],
      random.integer(spins),
    ];
    const terms = Array.from({ length: 7 }, () =>
      spinTerm({ re: random.normal(), im: im() }, factor(), factor()),
    );
    return pauliSum(spins, terms);
  }
  const size = 1 + random.integer(300);
  const builder = new SparseBuilder(size, size);
  if (!isComplex && size % 2 === 0) {
    // One hopping, which has a kernel of its own.
    for (let row = 0; row < size; row++) {
      if (row % 3 > 0) builder.add(row, row, random.normal());
      const others = new Set([0, 1, 2].map(() => random.integer(size)));
      for (const column of others) if (column !== row) builder.add(row, column, -2.7);
    }
    return builder.build();
  }
  for (let count = 0; count < 3 * size; count++) {
    builder.add(random.integer(size), random.integer(size), random.normal(), im());
  }
  return builder.build();
}

test("a step equals dense algebra for every width and kind of operator", () => {
  const flags = [fc.nat(), fc.boolean(), fc.constantFrom(0, 1, 2), fc.constantFrom(1, 2, 4, 8)];
  const property = fc.property(...flags, (seed, isSpins, complexity, columns) => {
    const isComplex = complexity > 0 && columns < 8;
    const operator = randomOperator(new Random(seed), isSpins, isComplex && complexity === 2);
    const space = new BlockSpace(dimensionOf(operator), columns, isComplex);
    const [x, y] = [0, 1].map((seed) => startBlock(space, "generic", { seed }));
    const [xs, ys] = [space.view(x).slice(), space.view(y).slice()];
    const product = matmul(denseOf(operator), {
      rows: space.dimension,
      columns,
      isComplex,
      data: xs,
    });
    const { norms, overlaps } = space.load(operator)(x, y, 0.7, 0.2, -1.5);
    const expected = product.data.map((value, at) => 0.7 * (value - 0.2 * xs[at]) - 1.5 * ys[at]);
    expect(largestDifference(space.view(y), expected)).toBeLessThan(1e-13);
    const last = columns - 1;
    const [a, b] = [space.column(x, last), space.column(y, last)];
    expect(norms[last]).toBeCloseTo(
      b.reduce((sum, value) => sum + value * value, 0),
      11,
    );
    expect(overlaps[last]).toBeCloseTo(
      b.reduce((sum, value, at) => sum + value * a[at], 0),
      11,
    );
    space.project(x, y);
    expect(space.dot(x, y).re[last]).toBeCloseTo(0, 12);
    expect(space.dot(x, y).im[last]).toBeCloseTo(0, 12);
  });
  fc.assert(property, { seed: 2, numRuns: 100 });
});

test("Pauli matrices multiply as they should", () => {
  const { flip, sign, coefficient } = spinTerm(4, ["x", 0], ["y", 0]);
  expect([flip, sign, coefficient.re + 0, coefficient.im]).toEqual([0, 1, 0, 1]);
});

test("a random-phase trace has the variance Tr B² − Σ B_jj²", () => {
  const [size, random, builder] = [200, new Random(5), new SparseBuilder(200, 200)];
  let variance = 0;
  for (let row = 0; row < size; row++) {
    builder.add(row, row, 3 * random.normal());
    for (let column = 0; column < row; column++) {
      const [re, im] = [random.normal(), random.normal()];
      builder.add(row, column, re, im);
      builder.add(column, row, re, -im);
      variance += 2 * (re * re + im * im);
    }
  }
  const space = new BlockSpace(size, 4, true);
  const [apply, scratch, samples] = [space.load(builder.build()), space.allocate(), []];
  for (let first = 0; first < 4000; first += 4) {
    const block = startBlock(space, "phases", { first });
    samples.push(...apply(block, scratch).overlaps.map((value) => size * value));
    space.release(block);
  }
  const mean = samples.reduce((sum, value) => sum + value) / 4000;
  const measured = samples.reduce((sum, value) => sum + (value - mean) ** 2, 0) / 3999;
  expect(Math.abs(measured / variance - 1)).toBeLessThan(0.1);
});
