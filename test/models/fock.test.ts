import fc from "fast-check";
import { expect, test } from "vitest";
import { complex } from "../../src/linalg/complex.js";
import { frobeniusNorm, linearCombination, matmul } from "../../src/linalg/dense/operations.js";
import { sparseMultiply } from "../../src/linalg/sparse/matrix.js";
import { localHamiltonian } from "../../src/models/anderson-model.js";
import { operatorMatrix, sectorSizes, sparseOperatorMatrix } from "../../src/models/fock.js";
import { kanamori } from "../../src/models/interactions.js";
import { c, cDag, product } from "../../src/models/operator-sum.js";
import { conservedCharges } from "../../src/models/symmetries.js";
import { spinOrbitDimer } from "../../validate/problems/benchmarks.js";
import { fockSectors } from "../../validate/references/fock.js";

const states = [...Array(16).keys()];
const matrixOf = (operator) => operatorMatrix(operator, states, states);

test("a ladder operator counts the occupied modes below it", () => {
  expect([...operatorMatrix(cDag(1), [0b011, 0b110], [0b001, 0b100]).data]).toEqual([-1, 0, 0, 1]);
});

test("the matrix of a product is the product of the matrices", () => {
  const ladder = fc.tuple(fc.constantFrom(c, cDag), fc.nat(3)).map(([make, mode]) => make(mode));
  const property = fc.property(fc.array(ladder, { minLength: 1, maxLength: 6 }), (factors) => {
    const whole = matrixOf(product(complex(0, 2), ...factors));
    const parts = factors.map(matrixOf).reduce((a, b) => matmul(a, b));
    return frobeniusNorm(linearCombination(1, whole, complex(0, -2), parts)) === 0;
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test("sectors divide the Fock space, and hold all of the Hamiltonian", () => {
  const hamiltonian = kanamori({ orbitals: 3, U: 4, J: 0.6 });
  const symmetry = conservedCharges(hamiltonian, 6);
  const sectors = fockSectors(symmetry);
  const all = [...Array(64).keys()];
  expect(sectors.flatMap((sector) => [...sector.states]).sort((a, b) => a - b)).toEqual(all);
  expect(sectorSizes(symmetry).map((s) => s.dimension)).toEqual(
    sectors.map((s) => s.states.length),
  );
  const square = (list) => frobeniusNorm(operatorMatrix(hamiltonian, list, list)) ** 2;
  expect(sectors.reduce((total, s) => total + square(s.states), 0)).toBeCloseTo(square(all), 8);
});

test("a sparse matrix acts like its dense form", () => {
  for (const operator of [
    localHamiltonian(spinOrbitDimer.problem),
    kanamori({ orbitals: 2, U: 1, J: 2 }),
  ]) {
    const sparse = sparseOperatorMatrix(operator, states, states);
    const { isComplex } = sparse;
    const data = Float64Array.from({ length: isComplex ? 32 : 16 }, (_, index) => Math.sin(index));
    const dense = matmul(matrixOf(operator), { rows: 16, columns: 1, isComplex, data });
    expect([...sparseMultiply(sparse, data)]).toEqual(
      [...dense.data].map((x) => expect.closeTo(x, 12)),
    );
  }
});
