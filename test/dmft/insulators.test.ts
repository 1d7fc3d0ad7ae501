import { expect, test } from "vitest";
import { solveFreeSite } from "../../src/dmft/free-site.js";
import { insulatingStart } from "../../src/dmft/insulating-start.js";
import { setUpLoop } from "../../src/dmft/loop-setup.js";
import { centreOfMottGap } from "../../src/dmft/mott-gap.js";
import { mapWithFrequency } from "../../src/gf/arithmetic.js";
import { zeroGf } from "../../src/gf/gf.js";
import { bandsOfTables } from "../../src/lattice/band-structure.js";
import { betheLattice } from "../../src/lattice/bethe.js";
import { tabulateHoppings } from "../../src/lattice/hopping-table.js";
import { materialLattice } from "../../src/lattice/material.js";
import { shapesOf } from "../../src/lattice/sites.js";
import { summedHere } from "../../src/lattice/sums/summing.js";
import { range } from "../../src/linalg/arrays.js";
import * as C from "../../src/linalg/complex.js";
import { identity, setEntry, zeros } from "../../src/linalg/dense/matrix.js";
import { kanamori } from "../../src/models/interactions.js";
import { sum } from "../../src/models/operator-sum.js";
import { inlineExecutor } from "../../src/runtime/inline-executor.js";
import { ftpsSolver } from "../../src/solvers/ftps/solver.js";
import { wholeImaginaryAxis } from "../../src/solvers/meshes.js";

const mesh = wholeImaginaryAxis({ halfBandwidth: 1, spectralRadius: 5 });

function startOf(U, filling, firstGuess = "auto") {
  const lattice = betheLattice({ halfBandwidth: 1, orbitals: 3 });
  const problem = { lattice, interaction: kanamori({ orbitals: 3, U, J: U / 8 }), filling };
  const options = { executor: inlineExecutor(), firstGuess };
  return insulatingStart(setUpLoop(problem, ftpsSolver({ method: "imaginary" }), options));
}

test("only a wide gap at a whole filling makes a run start as an insulator", () => {
  expect([startOf(3, 2), startOf(8, 2.2), startOf(8, 2, "metal")]).toEqual([
    undefined,
    undefined,
    undefined,
  ]);
  expect([startOf(5, 2).mayCoexist, startOf(8, 2).mayCoexist]).toEqual([true, false]);
  // The second electron costs U − 3J, and the third twice that.
  expect(Math.abs(startOf(8, 2).mu - 7.5)).toBeLessThan(0.2);
});

test("an insulator that is asked for is given, or refused with the cause", () => {
  expect(startOf(3, 2, "insulator").mu).toBeGreaterThan(0);
  expect(() => startOf(8, 2.2, "insulator")).toThrow(/dmft.first_guess.*whole filling/);
});

test("a covalent oxide starts as an insulator, though the atoms' Σ miscounts its electrons", () => {
  const bonds = [1, 2].flatMap((to) => [
    { cell: [0, 0, 0], from: to, to, amplitude: -3 },
    { cell: [0, 0, 0], from: 0, to, amplitude: 1.5 },
    { cell: to === 1 ? [1, 0, 0] : [0, 1, 0], from: 0, to, amplitude: -1.5 },
  ]);
  const lattice = materialLattice(bandsOfTables([tabulateHoppings(bonds)], 24), {
    shells: [[0]],
    spinOrbit: false,
    frames: [identity(1)],
  });
  const interaction = kanamori({ orbitals: 1, U: 12, J: 0 });
  const problem = { lattice, interaction, filling: 5, doubleCounting: { type: "fll" } };
  const solver = ftpsSolver({ method: "imaginary" });
  const start = insulatingStart(setUpLoop(problem, solver, { executor: inlineExecutor() }));
  expect(Math.abs(lattice.filling(start.selfEnergy.imaginary, start.mu) - 5)).toBeGreaterThan(0.1);
  // Between the top of the oxygen bands and the upper Hubbard band at U/2.
  expect(start.mu).toBeGreaterThan(0);
  expect(start.mu).toBeLessThan(6);
});

/** Σ of a half-filled atom, whose gap has its centre at the energy U/2. */
function atomicSelfEnergy(lattice, U, mu) {
  return mapWithFrequency(zeroGf(mesh, shapesOf(lattice.sites)), (value, z) => {
    const pole = C.divide(C.complex(U ** 2 / 4), C.complex(mu - U / 2, z.im));
    setEntry(value, 0, 0, C.add(C.complex(U / 2), pole));
  });
}

test.each([6, 60])("at U = %d, μ leaves the edges of the gap, and then rests", (U) => {
  const lattice = betheLattice({ halfBandwidth: 1 });
  for (const side of [-1, 1]) {
    const steps = [U / 2 + side * (U / 2 - 0.7)];
    for (const _ of range(10)) {
      const mu = steps[0];
      const search = { mu, filling: 1, lowest: 0.015, explores: false };
      steps.unshift(summedHere(centreOfMottGap(lattice, atomicSelfEnergy(lattice, U, mu), search)));
    }
    expect(steps[0]).toBe(steps[1]);
    expect(Math.abs(steps[0] - U / 2)).toBeLessThan(U / 5);
  }
});

test("μ waits for a double counting that is still moving the edges of the gap", () => {
  const lattice = betheLattice({ halfBandwidth: 1 });
  const search = { mu: 1.2, filling: 1, lowest: 0.015, explores: false };
  const [settled, drifting] = [0, 1].map((drift) =>
    summedHere(centreOfMottGap(lattice, atomicSelfEnergy(lattice, 10, 1.2), { ...search, drift })),
  );
  expect(settled).toBeGreaterThan(1.7);
  expect(drifting).toBe(1.2);
});

/** A chain of d at 0 and p at −1, with a gap between the two bands. */
function ligandChain(kPoints) {
  const table = tabulateHoppings([
    { cell: [0, 0, 0], from: 1, to: 1, amplitude: -1 },
    { cell: [0, 0, 0], from: 0, to: 1, amplitude: 0.8 },
    { cell: [1, 0, 0], from: 0, to: 1, amplitude: -0.8 },
  ]);
  return materialLattice(bandsOfTables([table], kPoints), {
    shells: [[0]],
    spinOrbit: false,
    frames: [identity(1)],
  });
}

/** G_dd = ∫ dk/2π [z − 4V² sin²(k/2)/(z + 1)]⁻¹ */
function exactGreen(z) {
  const terms = range(2000).map((at) => {
    const coupling = (1.6 * Math.sin((Math.PI * (at + 0.5)) / 2000)) ** 2;
    return C.divide(
      C.complex(1 / 2000),
      C.subtract(z, C.divide(C.complex(coupling), C.complex(z.re + 1, z.im))),
    );
  });
  return terms.reduce(C.add);
}

test("a coarse grid leaves no states in a gap", () => {
  const lattice = ligandChain(12);
  const { green, hybridization } = lattice.localFunctions(
    zeroGf(mesh, shapesOf(lattice.sites)),
    -0.4,
  );
  const [re, im] = green.blocks[0].data;
  expect(re / exactGreen(C.complex(-0.4)).re).toBeCloseTo(1, 2);
  expect(Math.abs(im)).toBeLessThan(1e-6);
  const site = { orbitals: 1, spinOrbit: false, oneBody: zeros(2, 2), interaction: sum() };
  site.oneBody.data.set([0.4, 0, 0, 0.4]);
  const { lowEnergy, observables } = solveFreeSite(site, { imaginary: hybridization });
  expect(lowEnergy.phases).toEqual(["insulator"]);
  // The weight of d in the lower band.
  const weights = range(500).map(
    (at) => (1 - 1 / Math.hypot(1, 3.2 * Math.sin((Math.PI * (at + 0.5)) / 500))) / 1000,
  );
  expect(observables.occupations[0]).toBeCloseTo(
    weights.reduce((a, b) => a + b),
    3,
  );
});

test("the real axis is right between the frequencies at which k is summed", () => {
  const lattice = ligandChain(400);
  const real = { kind: "real-frequency", min: -4, max: 4, size: 801, broadening: 0.05 } as const;
  const { data } = lattice.localFunctions(zeroGf(real, shapesOf(lattice.sites)), 0).green.blocks[0];
  for (let point = 0; point < real.size; point += 7) {
    const exact = exactGreen(C.complex(-4 + point / 100, 0.05));
    const error = C.abs(C.subtract(C.complex(data[2 * point], data[2 * point + 1]), exact));
    expect(error / Math.max(1, C.abs(exact))).toBeLessThan(5e-3);
  }
});
