import { expect, test } from "vitest";
import {
  chebyshevNodes,
  damped,
  densityAt,
  densityOnNodes,
  nodeWidths,
  spectrumOfPoles,
} from "../../src/gf/chebyshev/spectrum.js";
import {
  bosonSiteBounds,
  bosonSiteGroundState,
  lowestLevel,
  potentialProblem,
  suddenExcitation,
} from "../../src/kpm/bath/bath-impurity.js";
import {
  attachBaths,
  bathSpectrum,
  evolveInBathSpace,
  momentsOfDensity,
  semicircleBath,
} from "../../src/kpm/bath/bath-space.js";
import { iterateBath } from "../../src/kpm/bath/polaron-dmft.js";
import { sampleHamiltonian } from "../../src/lattice/sample/sample.js";
import { hypercubicCell } from "../../src/lattice/sample/unit-cells.js";
import { scalingOf } from "../../src/linalg/krylov/chebyshev.js";
import { largestDifference } from "../../validate/problems/dense-spectra.js";
import { bathLevels, integrateSpectrum } from "../../validate/references/chebyshev.js";

const jackson = { name: "jackson" } as const;
const semicircle = (omega, D = 0.5) =>
  (2 * Math.sqrt(Math.max(0, D * D - omega * omega))) / (Math.PI * D * D);
const chain = (length) =>
  sampleHamiltonian({ cell: hypercubicCell(1), size: [length], periodic: [false] });

test("a free bath keeps its spectrum on a wider interval", () => {
  const bath = momentsOfDensity(semicircle, { centre: 0, radius: 0.6 }, 1024, 2 ** 16);
  const spectrum = damped(
    bathSpectrum(potentialProblem(bath, 0), { centre: 0, radius: 1.2 }, 1024),
    jackson,
  );
  const [energies, widths] = [chebyshevNodes(spectrum, 8192), nodeWidths(spectrum, 8192)];
  const errors = densityOnNodes(spectrum, 8192).map((value, at) =>
    Math.abs(value - semicircle(energies[at])),
  );
  expect(Math.max(...errors)).toBeLessThan(6e-2);
  expect(errors[4096].toPrecision(2)).toBe("0.000040");
  expect(Math.max(...errors.filter((_, at) => Math.abs(energies[at]) < 0.45))).toBeLessThan(3.3e-4);
  expect(errors.reduce((sum, error, at) => sum + error * widths[at], 0)).toBeLessThan(6.15e-4);
});

test("the levels of a truncated bath have its moments", () => {
  const bath = semicircleBath(2, 12);
  const { energies, weights } = bathLevels(bath);
  expect(
    largestDifference(spectrumOfPoles(bath, energies, weights, 12).moments, bath.moments),
  ).toBeLessThan(1e-14);
});

test("bisection finds bound states", () => {
  const level = (bath, depth) =>
    lowestLevel(
      potentialProblem(bath, depth),
      bath,
      { min: -0.5 - depth, max: 0.5 },
      bath.moments.length,
    );
  expect(Math.abs(level(semicircleBath(0.5, 128), 0.5) + 0.625)).toBeLessThan(1e-4);
  expect(level(semicircleBath(0.5, 1024), 0.26)).toBeCloseTo(-0.5 - 3.846e-4, 5);
  expect(level(semicircleBath(0.5, 128), 0.24)).toBeCloseTo(-0.5, 9);
  const line = { centre: 0, radius: 0.5, moments: new Float64Array(128).fill(1, 0, 1) };
  expect(Math.abs(level(line, 0.3) + Math.hypot(0.3, 0.5))).toBeLessThan(1e-4);
});

test("a chain whose bath is its own end becomes half infinite", () => {
  const first = { centre: 0, radius: 2.0001, moments: new Float64Array(128) };
  function solve(bath) {
    const lead = { ...bath, terminals: [{ site: 4, amplitude: -1 }], moments: [[bath.moments]] };
    const hamiltonian = attachBaths(chain(5), [lead]);
    const ket = new Float64Array(hamiltonian.rows).fill(1, 0, 1);
    return bathSpectrum({ hamiltonian, ket, bra: ket }, { centre: 0, radius: 4 }, 128);
  }
  const { spectrum, iterations } = iterateBath(first, solve, { tolerance: 1e-3 });
  expect(iterations).toBeLessThanOrEqual(7);
  for (const omega of [0, 0.7, -1.5]) {
    expect(
      Math.abs(densityAt(damped(spectrum, jackson), omega) - semicircle(omega, 2)),
    ).toBeLessThan(3e-3);
  }
});

test("a sudden excitation has Poisson's sidebands", () => {
  const [site, bath] = [
    { frequency: 1, polaronEnergy: 4, bosons: 25, hopping: 0 },
    semicircleBath(0.25, 32),
  ];
  const { min, max } = bosonSiteBounds(site, bath);
  const spectrum = damped(
    bathSpectrum(suddenExcitation(site, bath), scalingOf(min, max), 1500),
    jackson,
  );
  for (let n = 0, weight = Math.exp(-4); n < 9; weight *= 4 / ++n) {
    expect(integrateSpectrum(spectrum, (energy) => Number(Math.abs(energy - n) < 0.5))).toBeCloseTo(
      weight,
      3,
    );
  }
});

test("Lanczos in the bath's scalar product finds the bound polaron of the continued fraction", () => {
  const site = { depth: -1, hopping: 0.25, frequency: 1, polaronEnergy: 2, bosons: 16 };
  const { energy, occupation } = bosonSiteGroundState(site, semicircleBath(0.5, 128));
  function inverseGreen(omega) {
    let tail = 0;
    for (let n = 16; ; n--) {
      const x = omega - n;
      const inverse = x - 1 - (x + Math.sqrt(x * x - 0.25)) / 2 - tail;
      if (n === 0) return inverse;
      tail = (2 * n) / inverse;
    }
  }
  expect(inverseGreen(energy - 1e-4) * inverseGreen(energy + 1e-4)).toBeLessThan(0);
  const deeper = bosonSiteGroundState({ ...site, depth: -0.999 }, semicircleBath(0.5, 128));
  expect(occupation).toBeCloseTo((energy - deeper.energy) / 0.001, 3);
  expect(
    bosonSiteGroundState({ ...site, polaronEnergy: 0.5 }, semicircleBath(0.5, 32)).occupation,
  ).toBeLessThan(1e-3);
});

function packet(size, centre) {
  return Float64Array.from({ length: 2 * size }, (_, at) => {
    const site = at >> 1;
    return Math.exp(-((site - centre) ** 2) / 625) * (at % 2 ? Math.sin(site) : Math.cos(site));
  });
}

function evolve(hamiltonian, time) {
  return evolveInBathSpace(
    hamiltonian,
    { centre: 0, radius: 2.1 },
    packet(hamiltonian.rows, 150),
    time,
  );
}

test("a packet moves at the group velocity and leaves through a transparent end", () => {
  const weights = evolve(chain(400), 40).map((value) => value * value);
  const total = (power) =>
    weights.reduce((sum, weight, at) => sum + weight * (at >> 1) ** power, 0);
  expect(Math.round(total(1) / total(0) - 150)).toBe(67);
  const lead = semicircleBath(2, 300);
  const open = attachBaths(chain(300), [
    { ...lead, terminals: [{ site: 299, amplitude: -1 }], moments: [[lead.moments]] },
  ]);
  expect(largestDifference(evolve(open, 100).slice(0, 600), evolve(chain(800), 100))).toBeLessThan(
    1e-6,
  );
});

test("a two-terminal bath delays a packet like the 500 sites that it replaces", () => {
  const scaling = { centre: 0, radius: 2 };
  const angles = Array.from({ length: 500 }, (_, m) => (Math.PI * (m + 1)) / 501);
  const levels = angles.map((angle) => -2 * Math.cos(angle));
  const [same, across] = [1, -1].map((sign) => {
    const weights = angles.map((angle, m) => (sign ** m * 2 * Math.sin(angle) ** 2) / 501);
    return spectrumOfPoles(scaling, levels, weights, 1000).moments;
  });
  const halves = chain(600);
  for (let at = halves.rowStarts[299]; at < halves.rowStarts[301]; at++) {
    if ([299, 300].includes(halves.columnIndices[at])) halves.values[at] = 0;
  }
  const terminals = [299, 300].map((site) => ({ site, amplitude: -1 }));
  const joined = attachBaths(halves, [
    {
      ...scaling,
      terminals,
      moments: [
        [same, across],
        [across, same],
      ],
    },
  ]);
  const plain = evolve(chain(1100), 450);
  expect(Math.max(...plain.slice(1600))).toBeGreaterThan(0.5);
  expect(largestDifference(evolve(joined, 450).slice(600, 1200), plain.slice(1600))).toBeLessThan(
    1e-6,
  );
});
