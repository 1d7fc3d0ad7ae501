import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { WasmBackend } from "../../../src/linalg/backends/wasm-backend.js";
import { abs, complex, exp, multiply, scale, subtract } from "../../../src/linalg/complex.js";
import {
  eigh,
  hermitianFunction,
  inverse,
  leastSquares,
  lu,
  solve,
  svd,
} from "../../../src/linalg/dense/factorize.js";
import { entry, fromRows, identity, zeros } from "../../../src/linalg/dense/matrix.js";
import { adjoint, frobeniusNorm, linearCombination } from "../../../src/linalg/dense/operations.js";
import { NumericalError } from "../../../src/runtime/errors.js";
import { Random } from "../../../src/runtime/random.js";
import { determinant, qr } from "../../../validate/references/matrices.js";
import { describeWith } from "../../support/requirements.js";
import {
  describeBackends,
  eagerBlas,
  library,
  needsBlas,
  useBackend,
  wasm,
} from "../backends/backend-variants.js";
import {
  diagonal,
  distance,
  expectNear,
  expectOrthonormalColumns,
  product,
  randomMatrix,
  tabulate,
  times,
} from "../matrices.js";

const SHAPES = [
  [0, 0],
  [0, 3],
  [3, 0],
  [1, 1],
  [1, 6],
  [7, 1],
  [2, 2],
  [6, 3],
  [5, 9],
  [13, 13],
  [41, 6],
  [7, 50],
];

function withSingularValues(random, rows, columns, isComplex, value) {
  const size = Math.min(rows, columns);
  const [u, v] = [rows, columns].map(
    (length) => qr(randomMatrix(random, length, size, isComplex)).q,
  );
  return product(u, diagonal(Array.from({ length: size }, (_, index) => value(index))), adjoint(v));
}

/** A random matrix of this shape, and the kinds that break careless algorithms. */
function hardMatrices(rows, columns, isComplex, seed = 1) {
  const random = new Random(seed);
  const plain = randomMatrix(random, rows, columns, isComplex);
  const weighted = (weight) =>
    tabulate(rows, columns, isComplex, (i, j) => scale(entry(plain, i, j), weight(i, j)));
  return [
    plain,
    zeros(rows, columns, isComplex),
    times(1e-290, plain),
    times(1e290, plain),
    tabulate(rows, columns, isComplex, () => 1),
    tabulate(rows, columns, isComplex, (i, j) => Number(j === i + 1)),
    weighted(() => Number(random.uniform() < 0.2)),
    weighted((i, j) => 10 ** (-3 * (i + j))),
    weighted((i, j) => 10 ** (-2 * (rows - i + columns - j))),
    weighted((_, j) => 10 ** (-40 * j)),
    weighted((i, j) => (j === i || j === i + 1 ? 10 ** -random.integer(25) : 0)),
    withSingularValues(random, rows, columns, isComplex, (index) => (index < 2 ? 1 : 0)),
    withSingularValues(random, rows, columns, isComplex, (index) => 1 + Math.floor(index / 4)),
  ];
}

function forHardMatrices(isComplex, check) {
  for (const [rows, columns] of SHAPES) hardMatrices(rows, columns, isComplex).forEach(check);
  const extent = fc.integer({ min: 1, max: 9 });
  fc.assert(
    fc.property(extent, extent, fc.nat(), (rows, columns, seed) =>
      hardMatrices(rows, columns, isComplex, seed).forEach(check),
    ),
    { seed: 1, numRuns: 15 },
  );
  check(randomMatrix(new Random(1), 70, 66, isComplex));
}

function expectSvd(a) {
  const { u, values, vAdjoint } = svd(a);
  expect(values).toEqual(values.map(Math.abs).sort().reverse());
  expectOrthonormalColumns(u);
  expectOrthonormalColumns(adjoint(vAdjoint));
  expectNear(product(u, diagonal(values), vAdjoint), a, 2e-14);
}

function svdTests(isComplex) {
  test("svd reproduces the matrix with orthonormal factors", () =>
    forHardMatrices(isComplex, expectSvd));

  test.each([
    [20, 20],
    [120, 18],
    [18, 120],
  ])("svd of %i × %i finds small values to 1e-15", (rows, columns) => {
    const exact = (index) => 10 ** -index;
    const { values } = svd(withSingularValues(new Random(2), rows, columns, isComplex, exact));
    for (const [index, value] of values.entries())
      expect(Math.abs(value - exact(index))).toBeLessThan(1e-15);
  });
}

describeBackends(() => {
  describe.each([false, true])("complex: %s", (isComplex) => {
    const randomOf = (rows, columns, seed = 1) =>
      randomMatrix(new Random(seed), rows, columns, isComplex);
    svdTests(isComplex);

    test("qr gives an orthonormal and a triangular factor", () => {
      forHardMatrices(isComplex, (a) => {
        const { q, r } = qr(a);
        expectOrthonormalColumns(q);
        expectNear(
          r,
          tabulate(r.rows, r.columns, isComplex, (i, j) => (j < i ? 0 : entry(r, i, j))),
          0,
        );
        expectNear(product(q, r), a, 1e-14);
      });
    });

    test("eigh gives ascending values and orthonormal vectors", () => {
      for (const size of [0, 1, 2, 3, 4, 5, 8, 13, 30]) {
        const squares = hardMatrices(size, size, isComplex);
        const matrices = squares.map((a) => linearCombination(1, a, 1, adjoint(a)));
        matrices.push(...squares.slice(-2).map((a) => product(a, adjoint(a))));
        for (const a of matrices) {
          const { values, vectors } = eigh(a);
          expect(values).toEqual(values.slice().sort());
          expectOrthonormalColumns(vectors);
          expectNear(product(vectors, diagonal(values), adjoint(vectors)), a, 1e-14);
        }
      }
    });

    test("eigh finds the levels of a tight-binding chain", () => {
      const hop = (i, j) => (isComplex ? exp(complex(0, 0.3 * (i - j))) : 1);
      const chain = tabulate(90, 90, isComplex, (i, j) => (Math.abs(i - j) === 1 ? hop(i, j) : 0));
      for (const [k, value] of eigh(chain).values.entries())
        expect(value).toBeCloseTo(-2 * Math.cos((Math.PI * (k + 1)) / 91), 13);
    });

    test.each([1, 2, 5, 70])("solve, inverse and determinant at size %i", (size) => {
      const [a, b, other] = [randomOf(size, size), randomOf(size, 3, 2), randomOf(size, size, 3)];
      expectNear(product(a, solve(a, b)), b, 1e-12);
      expectNear(solve(times(1e-200, a), b), times(1e200, solve(a, b)), 1e-12);
      expectNear(product(inverse(a), a), identity(size), 1e-12);
      const expected = multiply(determinant(a), determinant(other));
      expect(abs(subtract(determinant(product(a, other)), expected))).toBeLessThan(
        1e-11 * abs(expected),
      );
    });

    test("singular matrices are refused, also when rounding hides it", () => {
      expect(() => inverse(zeros(3, 3, isComplex))).toThrow(/singular/);
      expect(() => inverse(tabulate(3, 3, isComplex, (i, j) => 3 * i + j + 1))).toThrow(
        NumericalError,
      );
      for (let seed = 0; seed < 200; seed++) {
        const size = 2 + (seed % 12);
        const deficient = product(randomOf(size, size - 1, seed), randomOf(size - 1, size, -seed));
        expect(() => inverse(deficient)).toThrow(/singular/);
      }
    });

    test("ill-conditioned and badly scaled matrices are accepted", () => {
      const a = withSingularValues(new Random(1), 13, 13, isComplex, (index) => 10 ** -index);
      expectNear(product(a, inverse(a)), identity(13), 1e-3);
      const scales = diagonal([1e-40, 1, 1e40, 1e-9]);
      const plain = randomOf(4, 4);
      expectNear(product(inverse(product(scales, plain)), scales), inverse(plain), 1e-12);
      expectNear(product(scales, inverse(product(plain, scales))), inverse(plain), 1e-12);
    });

    test("leastSquares gives the shortest best fit", () => {
      const basis = randomOf(9, 2);
      const mixing = qr(randomOf(5, 2, 2)).q;
      const b = randomOf(9, 2, 3);
      const best = solve(product(adjoint(basis), basis), product(adjoint(basis), b));
      expectNear(leastSquares(basis, b), best, 1e-13);
      expectNear(leastSquares(product(basis, adjoint(mixing)), b), product(mixing, best), 1e-13);
      expect(frobeniusNorm(leastSquares(zeros(9, 2), b))).toBe(0);
    });

    test.each([Number.NaN, Number.POSITIVE_INFINITY])(
      "%d is refused, and no memory is lost",
      (bad) => {
        const top = wasm.workspace.top;
        for (const position of [0, 3, -1]) {
          const a = identity(3, isComplex);
          a.data[(position + a.data.length) % a.data.length] = bad;
          for (const work of [qr, svd, eigh, lu, inverse, determinant])
            expect(() => work(a)).toThrow(NumericalError);
          expect(() => solve(identity(3), a)).toThrow(NumericalError);
          expect(() => leastSquares(identity(3), a)).toThrow(NumericalError);
        }
        expect(wasm.workspace.top).toBe(top);
      },
    );
  });

  test("an exchange of rows has determinant −1", () => {
    expect(
      determinant(
        fromRows([
          [0, 1],
          [1, 0],
        ]),
      ),
    ).toEqual(complex(-1));
  });

  test("hermitianFunction exponentiates a Pauli matrix", () => {
    const pauliY = fromRows([
      [0, complex(0, -1)],
      [complex(0, 1), 0],
    ]);
    const rotation = fromRows([
      [Math.cos(0.3), Math.sin(0.3)],
      [-Math.sin(0.3), Math.cos(0.3)],
    ]);
    expect(
      distance(
        hermitianFunction(pauliY, (x) => exp(complex(0, 0.3 * x))),
        rotation,
      ),
    ).toBeLessThan(1e-15);
    expect(() => hermitianFunction(pauliY, Math.sqrt)).toThrow(/not finite/);
    expect(() => eigh(rotation)).toThrow(/Hermitian/);
  });
});

test("clustered singular values do not stall the QR steps of the WebAssembly SVD", () => {
  const jacobi = vi.spyOn(wasm, "jacobiSvd");
  const random = new Random(5);
  for (let trial = 0; trial < 500; trial++) {
    svd(
      tabulate(
        6,
        6,
        false,
        (i, j) => Number(i === j) + random.normal() * 10 ** -(14 + (trial % 3)),
      ),
    );
  }
  expect(jacobi).not.toHaveBeenCalled();
});

describe("when the QR steps of the WebAssembly SVD run out", () => {
  const backend = new WasmBackend(wasm.workspace, wasm.kernels, 0);
  useBackend(() => backend);
  describe.each([false, true])("complex: %s", svdTests);

  test("the Jacobi method takes over", () => {
    const jacobi = vi.spyOn(backend, "jacobiSvd");
    expectSvd(randomMatrix(new Random(1), 5, 4, true));
    expect(jacobi).toHaveBeenCalledOnce();
  });
});

describeWith(needsBlas, "when LAPACK's SVD fails", () => {
  describe.each([
    { broken: ["zgesdd"], info: 1 },
    { broken: ["zgesdd"], info: 0 },
    { broken: ["zgesdd", "zgesvd"], info: 1 },
  ])("$broken leaving NaN with INFO = $info", ({ broken, info }) => {
    const called = new Set();
    const lapack = (routine, values) => {
      called.add(routine);
      const actual = library.lapack(routine, values);
      if (!broken.includes(routine) || values.includes(-1)) return actual;
      for (const array of values.filter((value) => value instanceof Float64Array))
        array[0] = Number.NaN;
      return info;
    };
    useBackend(() => eagerBlas({ ...library, lapack }));

    test("the next method gives the result", () => {
      expectSvd(randomMatrix(new Random(1), 9, 5, true));
      expectSvd(randomMatrix(new Random(1), 5, 9, true));
      expect([...called]).toEqual(["zgesdd", "zgesvd"]);
    });
  });
});
