import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { sampleHamiltonian } from "../../../src/lattice/sample/sample.js";
import { hypercubicCell } from "../../../src/lattice/sample/unit-cells.js";
import { entry } from "../../../src/linalg/dense/matrix.js";
import {
  adjoint,
  largestPart,
  minus,
  product,
  submatrix,
} from "../../../src/linalg/dense/operations.js";
import { OrderedSchur } from "../../../src/linalg/dense/ordered-schur.js";
import { SparseBuilder } from "../../../src/linalg/sparse/builder.js";
import { SparseLu } from "../../../src/linalg/sparse/lu.js";
import { sparseToDense } from "../../../src/linalg/sparse/matrix.js";
import { nestedDissection } from "../../../src/linalg/sparse/nested-dissection.js";
import { Random } from "../../../src/runtime/random.js";
import { randomMatrix } from "../matrices.js";

const range = (count) => [...Array(count).keys()];
const grid = (size) =>
  sampleHamiltonian({ cell: hypercubicCell(2), size, periodic: [false, false] });

function residual(matrix, b) {
  const all = range(matrix.rows);
  const x = new SparseLu(matrix).solve(b, all, all);
  return largestPart(minus(product(sparseToDense(matrix), x), b)) / (1 + largestPart(x));
}

describe("sparse LU", () => {
  it("solves unsymmetric systems without a diagonal", () => {
    const property = fc.property(fc.nat(), fc.integer({ min: 1, max: 150 }), (seed, size) => {
      const random = new Random(seed);
      const builder = new SparseBuilder(size, size);
      for (const row of range(size)) {
        builder.add(row, (row + 1) % size, 3, seed % 2);
        builder.add(row, (row + random.integer(5)) % size, random.uniform());
        if (row % 7 === 0) builder.add(row, random.integer(size), random.uniform());
      }
      expect(residual(builder.build(), randomMatrix(random, size, 2, true))).toBeLessThan(1e-11);
    });
    fc.assert(property, { seed: 1, numRuns: 30 });
  });

  it("postpones the pivots of a grid whose parts are all singular", () => {
    expect(residual(grid([24, 25]), randomMatrix(new Random(2), 600, 1, true))).toBeLessThan(1e-11);
  });

  it("finds a solution of a singular but consistent system", () => {
    const matrix = grid([11, 11]);
    const b = product(sparseToDense(matrix), randomMatrix(new Random(3), 121, 1, true));
    const x = new SparseLu(matrix).solve(b, range(121), range(121));
    expect(largestPart(minus(product(sparseToDense(matrix), x), b))).toBeLessThan(1e-9);
  });

  it("gives the same rows from the stored branches alone", () => {
    const [matrix, rows] = [grid([12, 13]), [3, 77, 150]];
    const b = randomMatrix(new Random(4), 3, 2, true);
    const whole = new SparseLu(matrix).solve(b, rows, range(156));
    const pruned = new SparseLu(matrix, { only: rows });
    const expected = submatrix(whole, rows, [0, 1]);
    expect(largestPart(minus(pruned.solve(b, rows, rows), expected))).toBeLessThan(1e-11);
    expect(() => pruned.solve(b, rows, [4])).toThrow(/not stored/);
  });

  it("cuts a square with separators no longer than its side", () => {
    const longest = ({ unknowns, children }) => Math.max(unknowns.length, ...children.map(longest));
    expect(longest(nestedDissection(grid([60, 60])))).toBeLessThanOrEqual(60);
  });
});

it("reorders a Schur form", () => {
  const a = randomMatrix(new Random(5), 9, 9, true);
  const schur = new OrderedSchur(a);
  schur.lead([8, 1]);
  const { basis, triangle } = schur.lead([7, 2, 5]);
  expect(largestPart(minus(product(a, basis), product(basis, triangle)))).toBeLessThan(1e-12);
  expect(entry(product(adjoint(basis), a, basis), 1, 1).re).toBeCloseTo(schur.values[2].re, 12);
});
