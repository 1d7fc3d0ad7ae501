import { expect, test } from "vitest";
import { damped, densityAt, spectrumOfPoles } from "../../src/gf/chebyshev/spectrum.js";
import { BlockSpace } from "../../src/kpm/block-space.js";
import { kuboBastin } from "../../src/kpm/conductivity/kubo-bastin.js";
import {
  evolveWithDisplacement,
  kuboGreenwood,
} from "../../src/kpm/conductivity/kubo-greenwood.js";
import { conductivityUnit } from "../../src/kpm/conductivity/moment-table.js";
import { oscillatorConductivity } from "../../src/kpm/conductivity/oscillator-conductivity.js";
import { fermi } from "../../src/kpm/occupation.js";
import { startBlock } from "../../src/kpm/start-vectors.js";
import { positionCommutator, sampleHamiltonian } from "../../src/lattice/sample/sample.js";
import { honeycombCell, hypercubicCell } from "../../src/lattice/sample/unit-cells.js";
import * as C from "../../src/linalg/complex.js";
import { hermitianFunction } from "../../src/linalg/dense/factorize.js";
import { matmul } from "../../src/linalg/dense/operations.js";
import {
  denseOf,
  eigenbasis,
  largestDifference,
  sumOverPairs,
} from "../../validate/problems/dense-spectra.js";
import { samplePositions } from "../../validate/references/geometry.js";

const haldane = (options) => ({
  cell: honeycombCell({ secondHopping: 0.2, ...options }),
  size: [6, 6],
});

test("the Hall conductivity has the size and sign of the Kubo sum over eigenstates", async () => {
  for (const options of [{}, { phase: -Math.PI / 2 }, { sublatticeGap: 4 }]) {
    const sample = haldane(options);
    const basis = eigenbasis(sampleHamiltonian(sample));
    const [x, y] = [0, 1].map((axis) => basis.elements(positionCommutator(sample, axis)));
    // σ_xy = 2 Σ_(filled m, empty n) Im(v^x_mn v^y_nm)/(E_m − E_n)² over the area, with v = i[H, X].
    const sum = sumOverPairs(basis, (m, n) =>
      m < 36 && n >= 36
        ? (-2 * C.multiply(x(m, n), y(n, m)).im) / (basis.levels[m] - basis.levels[n]) ** 2
        : 0,
    );
    const settings = { component: [0, 1], chemicalPotentials: [0], vectors: "all", moments: 96 };
    const { conductivity } = await kuboBastin(sample, settings);
    expect(
      Math.abs(conductivity[0].values[0] - (conductivityUnit(sample) * sum) / 72),
    ).toBeLessThan(0.02);
  }
});

test("σ_xx equals the Kubo–Greenwood sum, at T = 0 and above", async () => {
  const sample = { ...haldane({ onSite: 0.5 }), disorder: 1 };
  const options = { chemicalPotentials: [2], temperatures: [0, 0.2], vectors: "all", moments: 48 };
  const { conductivity, scaling, projector } = await kuboBastin(sample, options);
  const basis = eigenbasis(sampleHamiltonian(sample));
  const x = basis.elements(positionCommutator(sample, 0));
  const lines = [...basis.levels].map((level) =>
    damped(spectrumOfPoles(scaling, [level], [1], 48), projector.kernel),
  );
  function greenwood(energy) {
    const peaks = lines.map((line) => densityAt(line, energy));
    const sum = sumOverPairs(basis, (m, n) => C.abs(x(m, n)) ** 2 * peaks[m] * peaks[n]);
    return (Math.PI * conductivityUnit(sample) * sum) / 72;
  }
  expect(conductivity[0].values[0] / greenwood(2)).toBeCloseTo(1, 3);
  let warm = 0;
  for (let energy = -1; energy < 4; energy += 0.05) {
    warm += (greenwood(energy) * fermi(energy - 2, 0.2) * fermi(2 - energy, 0.2) * 0.05) / 0.2;
  }
  expect(conductivity[1].values[0] / warm).toBeCloseTo(1, 3);
});

test("U φ and [X, U] φ equal dense algebra on 200 open sites", () => {
  const sample = {
    cell: honeycombCell({ onSite: 0.2 }),
    size: [10, 10],
    periodic: [false, false],
    disorder: 1,
  };
  const matrix = sampleHamiltonian(sample);
  const space = new BlockSpace(200, 1, true);
  const expansion = {
    space,
    hamiltonian: space.load(matrix),
    scaling: { centre: 0.2, radius: 3.6 },
  };
  const commutator = space.load(positionCommutator(sample, 0));
  const start = startBlock(space, "generic");
  const phi = space.view(start).slice();
  const [evolved, displaced] = evolveWithDisplacement(expansion, commutator, start, 7);
  const evolution = hermitianFunction(denseOf(matrix), (level) => C.exp(C.complex(0, -7 * level)));
  const evolve = (data) => matmul(evolution, { rows: 200, columns: 1, isComplex: true, data }).data;
  const positions = samplePositions(sample);
  const place = (data) => data.map((value, at) => value * positions[3 * (at >> 1)]);
  const behind = evolve(place(phi));
  expect(largestDifference(space.view(evolved), evolve(phi))).toBeLessThan(1e-10);
  expect(
    largestDifference(
      space.view(displaced),
      place(evolve(phi)).map((value, at) => value - behind[at]),
    ),
  ).toBeLessThan(1e-10);
});

test("a clean ring is ballistic, with one quantum of conductance", async () => {
  const ring = { cell: hypercubicCell(1, { spacing: 0.5 }), size: [200] };
  const options = { energies: [0, 1.4], timeStep: 2, steps: 3, moments: 96, vectors: "all" };
  const { curves } = await kuboGreenwood(ring, { ...options, correlator: "displacement" });
  const velocity = await kuboGreenwood(ring, { ...options, correlator: "autocorrelation" });
  for (const [index, energy] of options.energies.entries()) {
    const last = (name) => curves[name][index].values[3];
    expect(last("displacement") / ((4 - energy ** 2) * 0.25 * 36)).toBeCloseTo(1, 2);
    expect(last("conductance")).toBeCloseTo(1, 2);
    expect(last("quotient") / last("conductivity")).toBeCloseTo(0.5, 9);
    expect(velocity.curves.conductivity[index].values[3]).toBeCloseTo(last("conductivity"), 8);
  }
});

test("the forced oscillator's conductivity equals its sum over eigenstates", async () => {
  const sample = { cell: hypercubicCell(2), size: [6, 6], disorder: 4, flux: 1 / 36 };
  const basis = eigenbasis(sampleHamiltonian(sample));
  const x = basis.elements(positionCommutator(sample, 0));
  const [omega, time, edge] = [1.2, 4 * Math.PI, 0.1];
  for (const pauliBlocking of [true, false]) {
    const options = {
      fermiEnergy: -0.5,
      frequencies: [omega],
      resolution: 1,
      timeStep: 0.02,
      edge,
      pauliBlocking,
    };
    const { conductivity } = await oscillatorConductivity(sample, { ...options, vectors: "all" });
    const sum = sumOverPairs(basis, (m, n) => {
      const [final, initial] = [basis.levels[m] + 0.5, basis.levels[n] + 0.5];
      const window =
        fermi(initial, edge) *
        fermi(-omega - initial, edge) *
        (pauliBlocking ? fermi(-final, edge) : 1);
      const detuning = final - initial - omega;
      return window * ((C.abs(x(m, n)) * Math.sin((detuning * time) / 2)) / detuning) ** 2;
    });
    expect(
      conductivity.values[0] / ((2 * conductivityUnit(sample) * sum) / (36 * omega * time)),
    ).toBeCloseTo(1, 2);
  }
});
