import fc from "fast-check";
import { expect, test } from "vitest";
import { abs, complex, exp, scale, subtract } from "../../../src/linalg/complex.js";
import { eig, eigenvalues } from "../../../src/linalg/dense/eigen-general.js";
import { inverse } from "../../../src/linalg/dense/factorize.js";
import { entry, fromRows, zeros } from "../../../src/linalg/dense/matrix.js";
import { frobeniusNorm, submatrix } from "../../../src/linalg/dense/operations.js";
import { NumericalError } from "../../../src/runtime/errors.js";
import { Random } from "../../../src/runtime/random.js";
import { diagonal, distance, product, randomMatrix, tabulate, times } from "../matrices.js";

function expectEigenpairs(a) {
  const { values, vectors } = eig(a);
  const residual = distance(product(a, vectors), product(vectors, diagonal(values, true)));
  expect(residual).toBeLessThanOrEqual(1e-13 * frobeniusNorm(a));
  const all = [...values.keys()];
  for (const index of all)
    expect(frobeniusNorm(submatrix(vectors, all, [index]))).toBeCloseTo(1, 13);
}

function expectSpectrum(a, expected, tolerance) {
  const values = eigenvalues(a);
  expect(values).toHaveLength(expected.length);
  for (const value of expected) {
    expect(Math.min(...values.map((found) => abs(subtract(found, value))))).toBeLessThan(tolerance);
  }
}

test("random matrices of any norm satisfy a v = λ v", () => {
  const norms = fc.constantFrom(1, 1e-200, 1e200);
  fc.assert(
    fc.property(fc.nat(), fc.nat(12), fc.boolean(), norms, (seed, size, isComplex, norm) => {
      expectEigenpairs(times(norm, randomMatrix(new Random(seed), size, size, isComplex)));
    }),
    { seed: 1 },
  );
  expectEigenpairs(randomMatrix(new Random(1), 100, 100, true));
});

test("sparse integer matrices, often defective, satisfy a v = λ v", () => {
  const random = new Random(2);
  for (let trial = 0; trial < 300; trial++) {
    const size = 2 + random.integer(8);
    expectEigenpairs(
      tabulate(size, size, false, () => (random.uniform() < 0.25 ? random.integer(3) - 1 : 0)),
    );
  }
  expectEigenpairs(zeros(4, 4));
  expectEigenpairs(tabulate(40, 40, false, (i, j) => Number(j === i + 1)));
});

test.each([2, 3, 8, 51])("a cyclic shift of %i sites has the roots of unity", (size) => {
  const shift = tabulate(size, size, false, (i, j) => Number(i === (j + 1) % size));
  const roots = Array.from({ length: size }, (_, k) => exp(complex(0, (2 * Math.PI * k) / size)));
  expectSpectrum(shift, roots, 1e-13);
});

test("balancing recovers a spectrum behind scales that span 70 decades", () => {
  const values = Array.from({ length: 8 }, (_, k) => exp(complex(-0.1 * k, k)));
  const basis = randomMatrix(new Random(3), 8, 8, true);
  const a = product(basis, diagonal(values, true), inverse(basis));
  const graded = tabulate(8, 8, true, (i, j) => scale(entry(a, i, j), 1e10 ** (i - j)));
  expectSpectrum(graded, values, 1e-12);
});

test("entries scattered over 200 decades, which balancing handles badly, satisfy a v = λ v", () => {
  const random = new Random(4);
  for (let trial = 0; trial < 200; trial++) {
    expectEigenpairs(tabulate(4, 4, false, () => random.normal() * 10 ** -random.integer(200)));
  }
});

test("unusable matrices are refused", () => {
  expect(() => eig(fromRows([[Number.NaN]]))).toThrow(NumericalError);
  expect(() => eigenvalues(zeros(2, 3))).toThrow(/square/);
});
