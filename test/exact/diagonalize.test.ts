import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { diagonalize } from "../../src/exact/diagonalize.js";
import { sectorBounds } from "../../src/exact/energy-bounds.js";
import { FockSpace } from "../../src/exact/fock-space.js";
import { frequencyFunctions } from "../../src/exact/green-functions.js";
import { coordinate } from "../../src/gf/mesh.js";
import { causalityViolation } from "../../src/gf/spectrum.js";
import { complex } from "../../src/linalg/complex.js";
import { fromRows } from "../../src/linalg/dense/matrix.js";
import { adjoint, linearCombination } from "../../src/linalg/dense/operations.js";
import { andersonHamiltonian, spinDegenerateBath } from "../../src/models/anderson-model.js";
import { kanamori } from "../../src/models/interactions.js";
import { Random } from "../../src/runtime/random.js";
import { ED_TOLERANCES } from "../../src/solvers/ed/solver.js";
import { matsubaraMeshes, zeroTemperatureMeshes } from "../../src/solvers/meshes.js";
import { bothSpins } from "../../validate/problems/benchmarks.js";
import {
  element,
  expectClose,
  expectCloseGf,
  freeGreen,
  oneOrbital,
  SCALES,
} from "../solvers/ed/helpers.js";

const tolerances = ED_TOLERANCES.standard;
const cold = zeroTemperatureMeshes(SCALES, 0.5);

/** Two orbitals; with `isComplex`, every mode is coupled to every other. */
function randomProblem(seed, isComplex, levels) {
  const random = new Random(seed);
  const draw = () => complex(0.4 * random.normal(), isComplex ? 0.4 * random.normal() : 0);
  const table = (rows, columns) =>
    Array.from({ length: rows }, () => Array.from({ length: columns }, draw));
  const hopping = fromRows(isComplex ? table(4, 4) : bothSpins(table(2, 2)));
  const energies = Float64Array.from({ length: isComplex ? 2 * levels : levels }, () =>
    random.normal(),
  );
  return {
    orbitals: 2,
    spinOrbit: isComplex,
    oneBody: linearCombination(1, hopping, 1, adjoint(hopping)),
    interaction: kanamori({ orbitals: 2, U: 2 * random.normal(), J: 0.5 * random.normal() }),
    bath: isComplex
      ? { kind: "levels", energies, couplings: fromRows(table(4, 2 * levels)) }
      : spinDegenerateBath(energies, table(2, levels)),
  };
}

function expectMethodsAgree(problem, meshes) {
  const [dense, lanczos] = ["dense", "lanczos"].map((method) =>
    diagonalize(problem, { meshes, tolerances, method }),
  );
  expect(lanczos.thermalStates).toBe(dense.thermalStates);
  expect(lanczos.groundEnergy).toBeCloseTo(dense.groundEnergy, 10);
  expectClose(lanczos.occupations, dense.occupations, 1e-9);
  for (const mesh of [
    { ...meshes.imaginary, size: 12 },
    { ...meshes.real, size: 30 },
  ]) {
    const [exact, iterated] = [dense, lanczos].map((spectrum) =>
      frequencyFunctions(spectrum, mesh),
    );
    for (const name of ["green", "selfEnergy"]) {
      // On the real axis Lanczos may stop early, but must own up to it.
      const allowed = mesh.kind === "real-frequency" ? iterated[name].error : undefined;
      expectCloseGf(iterated[name].value, exact[name].value, 1e-7, allowed);
    }
  }
  return lanczos;
}

describe("Lanczos agrees with full diagonalisation", () => {
  test.each([
    ["real, T = 0", false, 3, cold],
    ["complex, T = 0", true, 2, cold],
    ["real, finite T", false, 2, matsubaraMeshes(SCALES, 20, 0.5)],
    ["complex, finite T", true, 1, matsubaraMeshes(SCALES, 10, 0.5)],
  ])("%s", (_, isComplex, levels, meshes) => {
    const property = fc.property(fc.noBias(fc.nat()), (seed) => {
      expectMethodsAgree(randomProblem(seed, isComplex, levels), meshes);
    });
    fc.assert(property, { seed: 1, numRuns: 3, endOnFailure: true });
  });

  test("on ground states that are degenerate within one sector", () => {
    // Of the three levels at 0, two combinations do not couple, and each holds any of four states.
    const problem = oneOrbital(2, [0, 0, 0], [0.3, 0.4, 0.5]);
    expect(expectMethodsAgree(problem, cold).degeneracy).toBe(16);
  });
});

test("no sector has a state below its bound", () => {
  const property = fc.property(fc.nat(), fc.boolean(), (seed, isComplex) => {
    const problem = randomProblem(seed, isComplex, 1);
    const space = new FockSpace(andersonHamiltonian(problem), 6);
    return sectorBounds(problem, space.symmetry).every(
      ({ charge, bound }) => bound <= space.eigensystem(charge).values[0] + 1e-12,
    );
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});

test.each([
  ["T = 0", cold],
  ["finite T", matsubaraMeshes(SCALES, 2, 0.1)],
])("without interaction G is the free one and Σ vanishes, at %s", (_, meshes) => {
  const problem = { ...randomProblem(5, false, 3), interaction: { terms: [] } };
  const spectrum = diagonalize(problem, { meshes, tolerances });
  for (const mesh of [meshes.imaginary, meshes.real]) {
    const { green, selfEnergy } = frequencyFunctions(spectrum, mesh);
    expectCloseGf(green.value, freeGreen(problem, mesh), 1e-8);
    expect(selfEnergy.value.blocks.every(({ data }) => data.every((x) => x === 0))).toBe(true);
  }
});

describe("Σ keeps its digits from |z| = 1e-4 to 1e4", () => {
  const U = 2;
  function expectSelfEnergy(problem, method, imaginaryPart) {
    const spectrum = diagonalize(problem, { meshes: cold, tolerances, method });
    const { value } = frequencyFunctions(spectrum, cold.imaginary).selfEnergy;
    for (let point = 0; point < value.mesh.size; point++) {
      const [re, im] = element(value, point, 0, 0);
      expect(Math.abs(re - U / 2)).toBeLessThan(1e-9 * Math.hypot(re, im));
      expect(im / imaginaryPart(coordinate(value.mesh, point))).toBeCloseTo(1, 8);
    }
  }

  test("in the atom, where Σ = U/2 + U²/4z", () => {
    expectSelfEnergy(oneOrbital(U, [], []), "auto", (omega) => -(U * U) / 4 / omega);
  });

  test.each(["dense", "lanczos"])("with one bath level, by %s", (method) => {
    // Σ = U/2 + (U²/4) z/(z² − 9V²)
    const imaginaryPart = (omega) => (-(U * U) / 4) * (omega / (omega ** 2 + 9 * 0.16));
    expectSelfEnergy(oneOrbital(U, [0], [0.4]), method, imaginaryPart);
  });

  test("in the tail U n + U² n (1 − n)/z of a larger bath, and stays causal", () => {
    const problem = oneOrbital(U, [-0.9, -0.3, 0.02, 0.4, 1], [0.3, 0.2, 0.1, 0.3, 0.2], -0.6);
    const meshes = zeroTemperatureMeshes(SCALES, 0.01);
    const spectrum = diagonalize(problem, { meshes, tolerances: ED_TOLERANCES.draft });
    const { value } = frequencyFunctions(spectrum, meshes.imaginary).selfEnergy;
    const n = spectrum.occupations[1];
    const [re, im] = element(value, value.mesh.size - 1, 0, 0);
    expectClose([re, 1e4 * im], [U * n, -U * U * n * (1 - n)], 1e-7);
    expect(causalityViolation(value).size).toBe(0);
    expect(
      causalityViolation(frequencyFunctions(spectrum, meshes.real).selfEnergy.value).size,
    ).toBe(0);
  });
});

test("an ensemble that is cut short says so, and its error covers the loss", () => {
  const problem = randomProblem(2, false, 2);
  const meshes = matsubaraMeshes(SCALES, 4);
  const whole = diagonalize(problem, { meshes, tolerances });
  const cut = diagonalize(problem, {
    meshes,
    tolerances: { ...tolerances, maxStates: 45 },
    method: "lanczos",
  });
  expect([whole.isEnsembleComplete, cut.isEnsembleComplete]).toEqual([true, false]);
  expect(cut.omittedWeight).toBeLessThan(0.1);
  expectClose(cut.occupations, whole.occupations, cut.omittedWeight);
});
