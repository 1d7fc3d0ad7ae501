import fc from "fast-check";
import { test } from "vitest";
import { BandMatrix, bandEigenvalues } from "../../src/exact/band-eigen.js";
import { eigh } from "../../src/linalg/dense/factorize.js";
import { setEntry, zeros } from "../../src/linalg/dense/matrix.js";
import { Random } from "../../src/runtime/random.js";
import { expectClose } from "../solvers/ed/helpers.js";

test("band eigenvalues and overlaps are those of the dense solver", () => {
  const shape = [fc.integer({ min: 1, max: 30 }), fc.integer({ min: 1, max: 6 }), fc.nat()];
  const property = fc.property(...shape, (size, width, seed) => {
    const random = new Random(seed);
    const band = new BandMatrix(size, width);
    const dense = zeros(size, size);
    for (let row = 0; row < size; row++) {
      for (let column = Math.max(0, row - width); column <= row; column++) {
        const value = row !== column && random.uniform() < 0.2 ? 0 : random.normal();
        band.set(row, column, value);
        setEntry(dense, row, column, value);
        setEntry(dense, column, row, value);
      }
    }
    const first = new Float64Array(size).with(0, 1);
    const values = bandEigenvalues(band, [first]);
    const order = [...values.keys()].sort((a, b) => values[a] - values[b]);
    const expected = eigh(dense);
    expectClose(
      order.map((index) => values[index]),
      expected.values,
      1e-12,
    );
    expectClose(
      order.map((index) => Math.abs(first[index])),
      expected.vectors.data.slice(0, size).map(Math.abs),
      1e-9,
    );
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});
