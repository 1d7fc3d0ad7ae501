import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { fromRows } from "../../src/linalg/dense/matrix.js";
import {
  andersonHamiltonian,
  hybridizationOf,
  spinDegenerateBath,
} from "../../src/models/anderson-model.js";
import { densityDensity, kanamori } from "../../src/models/interactions.js";
import { c, cDag, plusAdjoint, product, sum } from "../../src/models/operator-sum.js";
import { slater } from "../../src/models/slater.js";
import {
  conservedCharges,
  coupledModes,
  modePermutationSymmetries,
} from "../../src/models/symmetries.js";
import { matsubaraMeshes } from "../../src/solvers/meshes.js";
import {
  bothSpins,
  dimer,
  hubbardAtom,
  spinOrbitDimer,
} from "../../validate/problems/benchmarks.js";
import { fockSectors } from "../../validate/references/fock.js";

function starProblem(levels, sites, build = kanamori) {
  const orbitals = levels.length;
  const energies = levels.flatMap(() => Array.from({ length: sites }, (_, site) => site - 0.5));
  const couplings = levels.map((_, a) => energies.map((_, l) => +(Math.floor(l / sites) === a)));
  return {
    orbitals,
    spinOrbit: false,
    oneBody: fromRows(
      bothSpins(levels.map((level, a) => levels.map((_, b) => (a === b ? level : 0)))),
    ),
    interaction: build({ orbitals, U: 4, J: 0.6 }),
    bath: spinDegenerateBath(energies, couplings),
  };
}

const chargesOf = (problem) =>
  conservedCharges(
    andersonHamiltonian(problem),
    2 * problem.orbitals + problem.bath.energies.length,
  );

describe("conserved charges", () => {
  test("density-density terms conserve each spin-orbital, also among 1000 modes", () => {
    const { moduli, charges } = chargesOf(starProblem([0, 0, 0, 0, 0], 99, densityDensity));
    expect(moduli).toEqual(new Array(10).fill(0));
    expect(charges).toHaveLength(1000);
    expect(charges[10 + 99]).toEqual([0, 1, 0, 0, 0, 0, 0, 0, 0, 0]);
  });

  test("Kanamori terms conserve N↑, N↓ and the orbital parities", () => {
    const { moduli, charges } = chargesOf(starProblem([0, 0, 0], 2));
    expect(moduli).toEqual([0, 0, 2, 2]);
    expect(charges.slice(0, 6).map((q) => q.slice(0, 2).join(""))).toEqual([
      "10",
      "10",
      "10",
      "01",
      "01",
      "01",
    ]);
  });

  test("a spherical d shell conserves N, Sz and Lz", () => {
    const { moduli } = conservedCharges(slater({ l: 2, U: 4, J: 1, basis: "spherical" }), 10);
    expect(moduli).toEqual([0, 0, 0]);
  });

  test("pairing leaves the parity of N", () => {
    const hamiltonian = sum(
      ...[
        [0, 1],
        [1, 2],
        [0, 2],
      ].map(([a, b]) => plusAdjoint(product(cDag(a), cDag(b)))),
    );
    expect(conservedCharges(hamiltonian, 3)).toEqual({ moduli: [2], charges: [[1], [1], [1]] });
  });

  test("two states share a sector exactly if the terms' changes connect them", () => {
    const modes = 4;
    const change = fc.array(fc.constantFrom(-1, 0, 1), { minLength: modes, maxLength: modes });
    const property = fc.property(fc.array(change, { maxLength: 4 }), (changes) => {
      const ladders = (step) => step.map((s, mode) => (s === 0 ? 1 : (s > 0 ? cDag : c)(mode)));
      const hamiltonian = sum(...changes.map((step) => product(...ladders(step))));
      // Flood the lattice of changes, in a box wide enough to reach all its short vectors.
      const reached = new Map([["0,0,0,0", [0, 0, 0, 0]]]);
      for (const point of reached.values()) {
        for (const step of changes) {
          for (const sign of [1, -1]) {
            const next = point.map((value, mode) => value + sign * step[mode]);
            if (next.every((value) => Math.abs(value) <= 3)) reached.set(next.join(), next);
          }
        }
      }
      const sectors = fockSectors(conservedCharges(hamiltonian, modes));
      const sectorOf = (state) => sectors.findIndex(({ states }) => states.includes(state));
      for (let pair = 0; pair < 256; pair++) {
        const [a, b] = [pair >> 4, pair & 15];
        const difference = [0, 1, 2, 3].map((mode) => ((a >> mode) & 1) - ((b >> mode) & 1));
        if ((sectorOf(a) === sectorOf(b)) !== reached.has(difference.join())) return false;
      }
      return true;
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });
});

describe.each(["levels", "hybridization"])("with a bath given as %s", (kind) => {
  const meshes = matsubaraMeshes({ halfBandwidth: 1, spectralRadius: 3 }, 10, 0.5);
  const given = (problem) =>
    kind === "levels"
      ? problem
      : { ...problem, bath: { kind, hybridization: hybridizationOf(problem, meshes) } };
  const order = (problem) => modePermutationSymmetries(given(problem)).length;

  test("equal orbitals and spins are exchanged", () => {
    expect(order(starProblem([0, 0, 0], 2))).toBe(12);
    expect(order(starProblem([0, 1e-6, 0], 2))).toBe(4);
    expect(order(starProblem(new Array(7).fill(0), 1))).toBe(10080);
    expect(modePermutationSymmetries(given(hubbardAtom.problem))).toEqual([[0, 1]]);
  });

  test("the bath and the interaction count too", () => {
    const problem = starProblem([0, 0], 1);
    expect(
      order({
        ...problem,
        bath: spinDegenerateBath(
          [0, 1],
          [
            [1, 0],
            [0, 1],
          ],
        ),
      }),
    ).toBe(2);
    // Only the exchange of dxz and dyz keeps the density-density terms, and it needs dx2-y2 → −dx2-y2.
    expect(order(starProblem([0, 0, 0, 0, 0], 1, () => slater({ l: 2, U: 4, J: 1 })))).toBe(2);
  });

  test("G falls into the blocks that h, Δ and the interaction leave", () => {
    expect(coupledModes(given(starProblem([0, 0], 1)))).toEqual([[0], [1], [2], [3]]);
    expect(coupledModes(given(dimer.problem))).toEqual([
      [0, 1],
      [2, 3],
    ]);
    expect(coupledModes(given(spinOrbitDimer.problem))).toEqual([[0, 1, 2, 3]]);
    const cancelling = spinDegenerateBath(
      [1, 1],
      [
        [1, 1],
        [1, -1],
      ],
    );
    expect(coupledModes(given({ ...starProblem([0, 0], 1), bath: cancelling }))).toHaveLength(4);
    const assisted = plusAdjoint(product(cDag(0), c(1), cDag(2), c(2)));
    expect(coupledModes(given(starProblem([0, 0], 1, () => assisted)))).toEqual([[0, 1], [2], [3]]);
  });
});
