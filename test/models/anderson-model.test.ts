import { expect, test } from "vitest";
import { valueAt } from "../../src/gf/gf.js";
import { coordinate, frequency } from "../../src/gf/mesh.js";
import { complex } from "../../src/linalg/complex.js";
import { inverse } from "../../src/linalg/dense/factorize.js";
import { identity, zeros } from "../../src/linalg/dense/matrix.js";
import { frobeniusNorm, linearCombination, submatrix } from "../../src/linalg/dense/operations.js";
import {
  andersonHamiltonian,
  hybridizationOf,
  spinDegenerateBath,
} from "../../src/models/anderson-model.js";
import { operatorMatrix } from "../../src/models/fock.js";
import { sum } from "../../src/models/operator-sum.js";
import { InputError } from "../../src/runtime/errors.js";
import { matsubaraMeshes, zeroTemperatureMeshes } from "../../src/solvers/meshes.js";

const scales = { halfBandwidth: 1, spectralRadius: 2 };
const problem = {
  orbitals: 2,
  spinOrbit: false,
  oneBody: zeros(4, 4),
  interaction: sum(),
  bath: spinDegenerateBath(
    [-1, 0.3, 2],
    [
      [0.5, complex(0.1, 0.4), 0],
      [0.2, 0.7, complex(0, 1)],
    ],
  ),
};

test("Δ is what remains of the bath in the resolvent of the Anderson Hamiltonian", () => {
  const { real } = hybridizationOf(problem, zeroTemperatureMeshes(scales, 0.3));
  const singles = Array.from({ length: 10 }, (_, mode) => 1 << mode);
  const oneBody = operatorMatrix(andersonHamiltonian(problem), singles, singles);
  const z = frequency(real.mesh, 17);
  const resolvent = inverse(linearCombination(z, identity(10), -1, oneBody));
  for (const [block, modes] of [
    [0, 1],
    [2, 3],
  ].entries()) {
    const expected = linearCombination(
      z,
      identity(2),
      -1,
      inverse(submatrix(resolvent, modes, modes)),
    );
    const difference = linearCombination(1, expected, -1, valueAt(real.blocks[block], 17));
    expect(frobeniusNorm(difference)).toBeLessThan(1e-13);
  }
});

test("a continuous bath is given on its own meshes only", () => {
  const meshes = matsubaraMeshes(scales, 10);
  const hybridization = hybridizationOf(problem, meshes);
  const continuous = { ...problem, bath: { kind: "hybridization", hybridization } };
  expect(hybridizationOf(continuous, { ...meshes.imaginary })).toBe(hybridization.imaginary);
  expect(() => hybridizationOf(continuous, matsubaraMeshes(scales, 11))).toThrow(InputError);
  expect(() => andersonHamiltonian(continuous)).toThrow(InputError);
});

test("couplings need one column for each level", () => {
  expect(() => spinDegenerateBath([0, 1], [[1, 1], [1]])).toThrow(/bath\.couplings/);
});

test("the real mesh holds ω = 0, and meshes that are too fine are refused", () => {
  const { real } = zeroTemperatureMeshes(scales, 0.07);
  expect(coordinate(real, (real.size - 1) / 2)).toBe(0);
  expect(coordinate(real, 1) - real.min).toBeCloseTo(0.035, 12);
  expect(real.max).toBeGreaterThanOrEqual(3);
  expect(() => zeroTemperatureMeshes(scales, 1e-9)).toThrow(/solver\.broadening/);
  expect(() => matsubaraMeshes(scales, 1e9)).toThrow(/solver\.beta/);
});
