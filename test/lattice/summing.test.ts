import { expect, test } from "vitest";
import { searchChemicalPotential } from "../../src/dmft/chemical-potential.js";
import { mapWithFrequency } from "../../src/gf/arithmetic.js";
import { zeroGf } from "../../src/gf/gf.js";
import { bandsOfTables } from "../../src/lattice/band-structure.js";
import { tabulateHoppings } from "../../src/lattice/hopping-table.js";
import { materialLattice } from "../../src/lattice/material.js";
import { shapesOf } from "../../src/lattice/sites.js";
import { sumsOf } from "../../src/lattice/sums/lattice-sums.js";
import { summedHere, summedOn } from "../../src/lattice/sums/summing.js";
import { range } from "../../src/linalg/arrays.js";
import { identity } from "../../src/linalg/dense/matrix.js";
import { addToDiagonal } from "../../src/linalg/dense/small-matrix.js";
import { inlineExecutor } from "../../src/runtime/inline-executor.js";

const ORBITALS = 6;
const hoppings = range(ORBITALS).flatMap((a) => [
  { cell: [0, 0, 0], from: a, to: a, amplitude: 0.2 * a },
  { cell: [1, 0, 0], from: a, to: a, amplitude: -0.3 },
  { cell: [0, 1, 0], from: a, to: (a + 1) % ORBITALS, amplitude: 0.1 + 0.03 * a },
]);
const lattice = materialLattice(bandsOfTables([tabulateHoppings(hoppings)], 64), {
  shells: [range(5)],
  spinOrbit: false,
  frames: [identity(5)],
});
const imaginary = { kind: "imaginary-axis", min: 1e-3, max: 100, size: 100 };
const real = { kind: "real-frequency", min: -3, max: 3, size: 1601, broadening: 0.05 };

/** 0.3/(z + i) */
function selfEnergyOn(mesh) {
  return mapWithFrequency(zeroGf(mesh, shapesOf(lattice.sites)), ({ data, rows }, { re, im }) => {
    const factor = 0.3 / (re ** 2 + (im + 1) ** 2);
    addToDiagonal(data, rows, factor * re, -factor * (im + 1));
  });
}

function countingExecutor() {
  const inline = inlineExecutor();
  const executor = {
    concurrency: 4,
    jobs: 0,
    run(job, input) {
      executor.jobs++;
      return inline.run(job, input);
    },
  };
  return executor;
}

test.each([imaginary, real])(
  "k-sums in jobs are those of one thread bit for bit, on the $kind mesh",
  async (mesh) => {
    const [executor, selfEnergy] = [countingExecutor(), selfEnergyOn(mesh)];
    const inJobs = await summedOn(executor, sumsOf(lattice).localFunctions(selfEnergy, 0.3));
    expect(executor.jobs).toBeGreaterThan(0);
    expect(inJobs).toEqual(lattice.localFunctions(selfEnergy, 0.3));
  },
);

test("the search for μ runs its k-sums as jobs, and finds the filling", async () => {
  const [executor, selfEnergy] = [countingExecutor(), selfEnergyOn(imaginary)];
  const mu = await summedOn(executor, searchChemicalPotential(lattice, selfEnergy, 4.7));
  expect(executor.jobs).toBeGreaterThan(0);
  expect(lattice.filling(selfEnergy, mu)).toBeCloseTo(4.7, 8);
});

test("a function that a user has replaced in a copy of a lattice is the one that is called", () => {
  const copy = { ...lattice, filling: (_selfEnergy, mu) => 5 + mu };
  expect(summedHere(searchChemicalPotential(copy, selfEnergyOn(imaginary), 4.7))).toBeCloseTo(
    -0.3,
    9,
  );
});
