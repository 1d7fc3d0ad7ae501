import { expect, test } from "vitest";
import { groundStateCorrelation } from "../../src/kpm/correlation.js";
import { clusterPerturbation, momentumCorrelation } from "../../src/kpm/electron-spectra.js";
import { lowStates } from "../../src/kpm/low-states.js";
import { doubleExchange } from "../../src/kpm/thermal/double-exchange.js";
import { microcanonicalAverages } from "../../src/kpm/thermal/microcanonical.js";
import { thermalAverages } from "../../src/kpm/thermal/thermal.js";
import { thermalResponse } from "../../src/kpm/thermal/thermal-response.js";
import { sampleHamiltonian } from "../../src/lattice/sample/sample.js";
import { hypercubicCell } from "../../src/lattice/sample/unit-cells.js";
import * as C from "../../src/linalg/complex.js";
import { chainHamiltonian } from "../../src/models/electron-phonon.js";
import {
  honeycombCluster,
  kitaevHeisenbergModel,
  kitaevIsingModel,
  rectangularCluster,
  spinObservable,
  spinWave,
  xxzModel,
} from "../../src/models/spin-models.js";
import {
  eigenbasis,
  largestDifference,
  largestScore,
  sumOverPairs,
} from "../../validate/problems/dense-spectra.js";

const torus = honeycombCluster(2, 2);
const kitaev = kitaevHeisenbergModel(torus, 1.5 * Math.PI);
const observables = [spinObservable(torus, "correlation")];

test.each([
  [0, -0.6025111718],
  [Math.PI / 4, -0.5693802896],
  [1.5 * Math.PI, -Math.sqrt(3) / 8],
  [2 * Math.PI - Math.atan(2), -3 / (8 * Math.sqrt(5))],
])("the Kitaev–Heisenberg ground energy at φ = %f, by four methods", async (phi, exact) => {
  const model = kitaevHeisenbergModel(torus, phi);
  expect((await lowStates(model, 0)).energies[0] / 8).toBeCloseTo(exact, 9);
  for (const method of ["mclm", "mtpq", "cpgf"]) {
    const resolution = method === "mclm" ? 0.1 : 0.01;
    const { energy } = await microcanonicalAverages(model, {
      energies: [-99],
      method,
      resolution,
      vectors: 2,
    });
    expect(energy.values[0] / 8, method).toBeCloseTo(exact, 4);
  }
});

test.each(["mclm", "cpgf"])("%s finds an excited level", async (method) => {
  const level = eigenbasis(kitaev).levels[60];
  const { energy, spread } = await microcanonicalAverages(kitaev, {
    energies: [level],
    method,
    resolution: method === "mclm" ? 0.02 : 0.002,
    vectors: 2,
  });
  expect(energy.values[0]).toBeCloseTo(level, 4);
  expect(spread.values[0]).toBeLessThan(0.003);
});

/** Energy, specific heat and entropy of 8 sites, and the correlation, at T = 1 and 0.1. */
const THERMAL = [
  [-0.0852101, -0.1976604].map((value) => 8 * value),
  [0.0702535, 0.228311].map((value) => 8 * value),
  [0.6525822, 0.3309371].map((value) => 8 * value),
  [0.0568067, 0.1317736],
];

async function thermal(options) {
  const result = await thermalAverages(kitaev, { temperatures: [1, 0.1], observables, ...options });
  return [result.energy, result.specificHeat, result.entropy, ...result.observables];
}

test.each(["ftcp", "ftlm", "ltlm", "ctpq", "kpm"])(
  "%s gives the Kitaev thermodynamics",
  async (method) => {
    for (const [index, { values }] of (await thermal({ method, vectors: "all" })).entries()) {
      expect(largestDifference(values, THERMAL[index])).toBeLessThan(1e-6);
    }
    for (const [index, estimate] of (
      await thermal({ method, vectors: 64, exactStates: 2 })
    ).entries()) {
      expect(largestScore(estimate, THERMAL[index])).toBeLessThan(3);
    }
  },
);

test("mtpq comes within its bias", async () => {
  const [energy, heat, entropy] = await thermal({ method: "mtpq", vectors: 64 });
  const [exactEnergy, exactHeat, exactEntropy] = await thermal({ method: "ftcp", vectors: 64 });
  expect(largestDifference(energy.values, exactEnergy.values) / 8).toBeLessThan(1e-3);
  expect(largestDifference(heat.values, exactHeat.values) / 8).toBeLessThan(5e-3);
  expect(largestDifference(entropy.values, exactEntropy.values) / 8).toBeLessThan(5e-3);
});

test("resolvent and continued fraction equal the Lorentzian sum, also between two operators", async () => {
  const model = kitaevIsingModel(torus, 0.7, 0.05);
  const operators = [spinWave(torus, "z", [1, 0.5]), spinWave(torus, "z", [0.3, 0])];
  const basis = eigenbasis(model);
  const { levels } = basis;
  const elements = operators.map(basis.elements);
  const resolution = 1e-3 * (levels[255] - levels[0]);
  const hlc = await groundStateCorrelation(model, [{ operators }], {
    method: "hlc",
    resolution,
    isMatrix: true,
  });
  const fraction = await groundStateCorrelation(model, [{ operators }], {
    method: "lanczos",
    resolution,
  });
  expect(hlc.degeneracy).toBe(levels.filter((level) => level < levels[0] + 1e-8).length);
  for (const omega of [0.01, 0.7, 1.9, 2.4, 5]) {
    for (const [a, b, result] of [
      [0, 0, hlc],
      [0, 1, hlc],
      [0, 0, fraction],
    ]) {
      const term = (m, n) => {
        const weight = C.multiply(C.conjugate(elements[a](m, n)), elements[b](m, n));
        return C.divide(weight, C.complex(omega - levels[m] + levels[0], resolution));
      };
      for (const part of ["re", "im"]) {
        const exact = sumOverPairs(basis, (m, n) => (n < hlc.degeneracy ? term(m, n)[part] : 0));
        expect(result.green(a, b, omega)[part]).toBeCloseTo(exact / hlc.degeneracy, 6);
      }
    }
  }
});

const ring = rectangularCluster(8);
const benzoate = xxzModel(ring, { field: 1, staggeredField: 0.065 });

test("Boltzmann-weighted evolution gives g(t), and leapfrog converges to it as Δt²", async () => {
  const at5 = async (options) => {
    const settings = { resolution: 1, interval: 5, frequencies: [], vectors: "all", ...options };
    const { correlator, groundEnergy } = await thermalResponse(
      benzoate,
      spinWave(ring, "y"),
      settings,
    );
    expect(groundEnergy).toBeCloseTo(-4.1900597, 7);
    return [correlator[0].values[0], correlator[0].values[1], correlator[1].values[1]];
  };
  expect(
    largestDifference(await at5({ temperature: 1 / 2 }), [0.1012725, 0.0322964, -0.0709661]),
  ).toBeLessThan(1e-6);
  const cold = [0.0684717, 0.0325398, -0.0565004];
  expect(largestDifference(await at5({ temperature: 1 / 16 }), cold)).toBeLessThan(1e-6);
  const error = async (timeStep) =>
    largestDifference(
      await at5({ temperature: 1 / 16, propagator: "leapfrog", timeStep, vectors: 4 }),
      await at5({ temperature: 1 / 16, vectors: 4 }),
    );
  expect((await error(0.05)) / (await error(0.025))).toBeCloseTo(4, 0);
  const { energy } = await thermalAverages(benzoate, { temperatures: [0.5], vectors: "all" });
  expect(energy.values[0]).toBeCloseTo(-3.3208136, 6);
});

test("Larmor's theorem: one Gaussian line at the field, with the weight of the magnetisation", async () => {
  const small = rectangularCluster(4);
  const model = xxzModel(small, { field: 1 });
  const frequencies = Array.from({ length: 201 }, (_, index) => index / 100);
  const options = { temperature: 0.5, resolution: 0.05, frequencies, vectors: "all" };
  const { spectrum, susceptibility } = await thermalResponse(model, spinWave(small, "y"), options);
  expect(spectrum.values[105] / spectrum.values[100]).toBeCloseTo(Math.exp(-0.5), 4);
  const observables = [spinObservable(small, "magnetization")];
  const [magnetization] = (
    await thermalAverages(model, { temperatures: [0.5], observables, vectors: "all" })
  ).observables;
  const weight = susceptibility.values.reduce((sum, value) => sum + value / 100, 0);
  expect(weight / ((Math.PI / 2) * magnetization.values[0])).toBeCloseTo(1, 2);
});

test("the Hubbard dimer and the single Holstein site have their exact energies and weights", async () => {
  const dimer = await lowStates(chainHamiltonian({ sites: 2, electrons: [1, 1], U: 4 }), 0);
  expect(dimer.energies[0]).toBeCloseTo(2 - Math.sqrt(8), 10);
  const site = { sites: 1, electrons: [0, 0], frequency: 2, polaronEnergy: 1, phonons: 20 };
  const { green } = await momentumCorrelation(site, [0], { method: "lanczos", resolution: 1e-3 });
  expect(-green(0, 0, 1).im * 1e-3).toBeCloseTo(0.5 * Math.exp(-0.5), 5);
});

test("a free ring has one pole for each momentum, filled or empty", async () => {
  const momenta = [1, 2].map((m) => (Math.PI * m) / 3);
  const { green } = await momentumCorrelation({ sites: 6, electrons: [3, 1] }, momenta, {
    method: "hlc",
    resolution: 0.2,
  });
  for (const [index, k] of momenta.entries()) {
    const exact = C.divide(C.complex(1), C.complex(0.3 + 2 * Math.cos(k), 0.2));
    expect(C.abs(C.subtract(green(index, index, 0.3), exact))).toBeLessThan(1e-6);
  }
});

test("cluster perturbation theory is exact at U = 0 with Lorentz's kernel, and not with Jackson's", async () => {
  const cluster = { sites: 4, electrons: [2, 2] };
  const momenta = [0.4, Math.PI / 2, 2.2];
  const lorentz = await clusterPerturbation(cluster, momenta, { resolution: 0.05 });
  for (const [index, k] of momenta.entries()) {
    const values = Array.from(
      { length: 601 },
      (_, at) => -lorentz.green(index, index, at / 100 - 3).im,
    );
    const peaks = values.flatMap((value, at) =>
      value > 0.3 && value > Math.max(values[at - 1], values[at + 1]) ? [at / 100 - 3] : [],
    );
    expect(peaks).toHaveLength(1);
    expect(Math.abs(peaks[0] + 2 * Math.cos(k))).toBeLessThan(0.05);
  }
  const jackson = await clusterPerturbation(cluster, momenta, {
    resolution: 0.05,
    kernel: { name: "jackson" },
  });
  expect(-lorentz.green(1, 1, 0.05).im).toBeGreaterThan(5);
  expect(Math.abs(jackson.green(1, 1, 0.05).im)).toBeLessThan(0.1);
});

test("double-exchange Monte Carlo samples the dimer's distribution, whatever the proposals", async () => {
  const hopping = sampleHamiltonian({ cell: hypercubicCell(1), size: [2], periodic: [false] });
  // Both |t| and |m| are cos(θ/2), which has the measure m dm and the weight 4 cosh²(βm/2).
  const grid = Array.from({ length: 1000 }, (_, index) => (index + 0.5) / 1000);
  const moment = (power) =>
    grid.reduce((sum, m) => sum + m ** (1 + power) * Math.cosh(2 * m) ** 2, 0);
  for (const exchange of [undefined, 0.1]) {
    const { magnetization } = await doubleExchange(hopping, {
      temperatures: [0.25],
      updates: 4000,
      exchange,
    });
    expect(largestScore(magnetization, [moment(1) / moment(0)])).toBeLessThan(3);
    expect(magnetization.errors[0]).toBeLessThan(0.01);
  }
});
