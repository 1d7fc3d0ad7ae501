import { expect, test } from "vitest";
import * as forkdmft from "../../src/index.js";
import { scratchFolder } from "../support/scratch.js";

const {
  add,
  distance,
  edSolver,
  frequencyLike,
  hamiltonianLattice,
  inverse,
  multiply,
  runInput,
  subtract,
} = forkdmft;
const scratch = scratchFolder();

test("the steps of a cycle obey Dyson's equation on both axes", () => {
  const lattice = forkdmft.betheLattice({ halfBandwidth: 2 });
  const problem = {
    lattice,
    interaction: forkdmft.kanamori({ orbitals: 1, U: 1, J: 0 }),
    filling: 0.7,
  };
  const first = forkdmft.firstSelfEnergy(problem, edSolver({ beta: 5 }));
  const z = frequencyLike(first);
  const sigma = add(first, multiply(inverse(subtract(z, 0.3)), 0.2));
  const mu = forkdmft.findChemicalPotential(lattice, sigma.imaginary, 0.7);
  const { localGreen, hybridization } = forkdmft.latticeSum(lattice, sigma, mu);
  const [{ oneBody }] = forkdmft.impuritiesOf(problem, { mu, hybridization });
  const weiss = forkdmft.weissField(localGreen, sigma);
  expect(forkdmft.totalDensity(localGreen.imaginary)).toBeCloseTo(0.7, 6);
  // Δ = t² G, with t = 1.
  const expected = inverse(subtract(z, oneBody, localGreen));
  expect(distance(weiss, expected)).toBeLessThan(1e-10);
  expect(distance(weiss.real, expected.real)).toBeLessThan(1e-10);
  expect(distance(weiss, localGreen)).toBeGreaterThan(0.01);
  expect(() => add(z, z.imaginary)).toThrow(/Choose an axis/);
});

test("a complex H(k) has the hoppings that it was written from", () => {
  const { cos, sin } = Math;
  const { bandModel } = hamiltonianLattice((k) => [
    [-2 * cos(k), { re: 0.3 * cos(k), im: 0.3 * sin(k) }],
    [{ re: 0.3 * cos(k), im: -0.3 * sin(k) }, 0.5],
  ]);
  const byCell = Object.fromEntries(
    bandModel.hoppings[0].matrices.map(({ cell, data }) => [cell[0], [...data]]),
  );
  const real = (...values) =>
    values.flatMap((value) => [expect.closeTo(value, 12), expect.closeTo(0, 12)]);
  expect(byCell).toEqual({
    0: real(0, 0, 0, 0.5),
    1: real(-1, 0.3, 0, 0),
    "-1": real(-1, 0, 0.3, 0),
  });
});

test.each([
  [(k) => Math.cos(k / 2), /period 2π/],
  [
    (k) => [
      [0, Math.cos(k)],
      [0, 0],
    ],
    /not Hermitian/,
  ],
  [(k) => Math.sqrt(k), /finite numbers/],
  [() => 1, /does not depend on k/],
])("a function that is no H(k) is refused", (hamiltonian, message) => {
  expect(() => hamiltonianLattice(hamiltonian)).toThrow(message);
});

test("a solver and a lattice from the library give the run of their tables, and are not resumed", async () => {
  const tables = { lattice: { filling: 0.9 }, interaction: { U: 1 } };
  const own = {
    solver: edSolver({ beta: 5, bathSites: 2 }),
    lattice: forkdmft.betheLattice({ halfBandwidth: 1 }),
    archive: scratch.path("own.h5"),
    threads: 1,
  };
  const named = {
    ...tables,
    lattice: { model: "bethe", half_bandwidth: 1, filling: 0.9 },
    solver: { name: "ed", beta: 5, bath_sites: 2 },
  };
  const expected = await runInput(named, { archive: scratch.path("named.h5"), threads: 1 });
  expect((await runInput(tables, own)).mu).toBeCloseTo(expected.mu, 10);
  await expect(runInput(tables, own)).rejects.toThrow(/fresh: true/);
  await expect(runInput(named, own)).rejects.toThrow(/Remove this table/);
});

test("the library's χ(q) refuses a channel or an orbital that does not exist", async () => {
  const lattice = forkdmft.betheLattice({ halfBandwidth: 1 });
  const problem = {
    lattice,
    interaction: forkdmft.kanamori({ orbitals: 1, U: 0, J: 0 }),
    filling: 1,
  };
  const solver = forkdmft.cthybSolver({ beta: 1, cycles: 256, vertex: true });
  const result = await forkdmft.runDmft(problem, solver, { executor: forkdmft.inlineExecutor() });
  const chi = forkdmft.latticeSusceptibility(problem, result);
  expect(chi([0, 0, 0]).value).toBeGreaterThan(0);
  expect(() => chi([0, 0, 0], { channel: "magnetic" })).toThrow(/channel/);
  expect(() => chi([0, 0, 0], { channel: "orbital" })).toThrow(/two orbitals/);
});
