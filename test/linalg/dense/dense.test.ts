import fc from "fast-check";
import { expect, test } from "vitest";
import { complex } from "../../../src/linalg/complex.js";
import { fromRows, zeros } from "../../../src/linalg/dense/matrix.js";
import {
  adjoint,
  asComplex,
  frobeniusNorm,
  linearCombination,
  matmul,
  submatrix,
  transpose,
} from "../../../src/linalg/dense/operations.js";
import { Random } from "../../../src/runtime/random.js";
import { expectNear, product, randomMatrix } from "../matrices.js";

const i = complex(0, 1);
const a = fromRows([
  [1, i, 3],
  [4, 5, complex(6, -2)],
]);

test("matmul matches plain loops for real, complex and mixed operands", () => {
  const extents = fc.tuple(fc.nat(9), fc.nat(9), fc.nat(9));
  fc.assert(
    fc.property(extents, fc.boolean(), fc.boolean(), ([rows, depth, columns], first, second) => {
      const left = randomMatrix(new Random(1), rows, depth, first);
      const right = randomMatrix(new Random(2), depth, columns, second);
      expect(matmul(left, right).isComplex).toBe(first || second);
      expectNear(matmul(left, right), product(left, right), 1e-14);
    }),
    { seed: 1 },
  );
});

test("transpose, adjoint, asComplex and submatrix move the entries", () => {
  expect(transpose(a)).toEqual(
    fromRows([
      [1, 4],
      [i, 5],
      [3, complex(6, -2)],
    ]),
  );
  expect(adjoint(a)).toEqual(
    fromRows([
      [1, 4],
      [complex(0, -1), 5],
      [3, complex(6, 2)],
    ]),
  );
  expect(adjoint(fromRows([[1, 2]]))).toEqual(fromRows([[1], [2]]));
  expect(asComplex(fromRows([[1, 2]])).data).toEqual(Float64Array.of(1, 0, 2, 0));
  expect(submatrix(a, [1], [2, 0])).toEqual(fromRows([[complex(6, -2), 4]]));
});

test("linearCombination is complex only when it must be", () => {
  const [x, y] = [fromRows([[1, 2]]), fromRows([[3, 5]])];
  expect(linearCombination(2, x, -1, y)).toEqual(fromRows([[-1, -1]]));
  expect(linearCombination(i, x, 1, y)).toEqual(fromRows([[complex(3, 1), complex(5, 2)]]));
  expect(linearCombination(i, fromRows([[i, 1]]), 1, y)).toEqual(fromRows([[2, complex(5, 1)]]));
});

test.each([1, 1e-300, 1e300])("frobeniusNorm at scale %d", (unit) => {
  expect(frobeniusNorm(fromRows([[3 * unit, complex(0, 4 * unit)]])) / unit).toBeCloseTo(5, 14);
});

test("shapes that do not fit are refused", () => {
  expect(() => matmul(a, a)).toThrow(/2 × 3 and 2 × 3/);
  expect(() => linearCombination(1, a, 1, zeros(3, 2))).toThrow(/2 × 3 and 3 × 2/);
  expect(() => submatrix(a, [2], [0])).toThrow(/no row 2/);
});
