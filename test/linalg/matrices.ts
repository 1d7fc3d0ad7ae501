import { expect } from "vitest";
import { add, complex, multiply } from "../../src/linalg/complex.js";
import { entry, identity, setEntry, zeros } from "../../src/linalg/dense/matrix.js";
import { adjoint, frobeniusNorm, linearCombination } from "../../src/linalg/dense/operations.js";

export function randomMatrix(random, rows, columns, isComplex) {
  const matrix = zeros(rows, columns, isComplex);
  for (const index of matrix.data.keys()) matrix.data[index] = random.normal();
  return matrix;
}

export function tabulate(rows, columns, isComplex, value) {
  const matrix = zeros(rows, columns, isComplex);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++)
      setEntry(matrix, row, column, value(row, column));
  }
  return matrix;
}

export function diagonal(values, isComplex = false) {
  return tabulate(values.length, values.length, isComplex, (i, j) => (i === j ? values[i] : 0));
}

export function times(factor, a) {
  return { ...a, data: a.data.map((value) => value * factor) };
}

/** The product by plain loops, independent of every back end. */
export function product(...factors) {
  return factors.reduce((a, b) =>
    tabulate(a.rows, b.columns, a.isComplex || b.isComplex, (row, column) => {
      let sum = complex(0);
      for (let k = 0; k < a.columns; k++)
        sum = add(sum, multiply(entry(a, row, k), entry(b, k, column)));
      return sum;
    }),
  );
}

export function distance(a, b) {
  return frobeniusNorm(linearCombination(1, a, -1, b));
}

/** |actual − expected| ≤ tolerance · |expected| in the Frobenius norm. */
export function expectNear(actual, expected, tolerance) {
  expect(distance(actual, expected)).toBeLessThanOrEqual(tolerance * frobeniusNorm(expected));
}

export function expectOrthonormalColumns(a) {
  expectNear(product(adjoint(a), a), identity(a.columns), 1e-14);
}
