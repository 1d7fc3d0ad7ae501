// Densities of states and conductivities: García 2015, Weiße 2006 and Fan 2014.
import {
  chebyshevNodes,
  damped,
  densityAt,
  nodeWidths,
  spectrumOfPoles,
} from "../../src/gf/chebyshev/spectrum.js";
import { kuboBastin } from "../../src/kpm/conductivity/kubo-bastin.js";
import { kuboGreenwood } from "../../src/kpm/conductivity/kubo-greenwood.js";
import { conductivityUnit } from "../../src/kpm/conductivity/moment-table.js";
import { opticalConductivity } from "../../src/kpm/conductivity/optical.js";
import { densityOfStates, typicalDensity } from "../../src/kpm/density-of-states.js";
import { fermi } from "../../src/kpm/occupation.js";
import {
  positionCommutator,
  type Sample,
  sampleHamiltonian,
} from "../../src/lattice/sample/sample.js";
import { honeycombCell, hypercubicCell } from "../../src/lattice/sample/unit-cells.js";
import * as C from "../../src/linalg/complex.js";
import { atMost, near, type Row } from "../check.js";
import { eigenbasis, largestScore } from "../problems/dense-spectra.js";
import { integrateSpectrum } from "../references/chebyshev.js";

export function anderson(length: number, disorder: number): Sample {
  return { cell: hypercubicCell(3), size: [length, length, length], disorder };
}

async function* bastin(): AsyncGenerator<Row> {
  const paper = "García 2015";
  for (const [name, options, expected, tolerance] of [
    ["φ = π/2", {}, 1, 0.02],
    ["φ = −π/2", { phase: -Math.PI / 2 }, -1, 0.02],
    ["Δ = 4", { sublatticeGap: 4 }, 0, 0.01],
  ] as const) {
    const sample = { cell: honeycombCell({ secondHopping: 0.2, ...options }), size: [12, 12] };
    const settings = {
      component: [0, 1],
      chemicalPotentials: [0],
      vectors: "all",
      moments: 128,
    } as const;
    const [measured] = (await kuboBastin(sample, settings)).conductivity[0].values;
    yield near(paper, `Haldane σ_xy, ${name}`, { measured, expected, tolerance });
  }
  const graphene = { cell: honeycombCell(), size: [50, 50], flux: 1 / 50, disorder: 0.1 };
  const options = {
    component: [0, 1],
    chemicalPotentials: [0.23, 0.55],
    moments: 400,
    vectors: 12,
  } as const;
  const [{ values }] = (await kuboBastin(graphene, options)).conductivity;
  for (const [index, expected] of [-1, -3].entries()) {
    const check = `graphene's Hall plateau ${index + 1} (reduced: 50 × 50 cells, M = 400)`;
    yield near(paper, check, { measured: values[index], expected, tolerance: -0.1 * expected });
  }
}

async function* localization(): AsyncGenerator<Row> {
  const paper = "Weiße 2006";
  const ratios = [];
  for (const disorder of [3, 9, 15, 21]) {
    const options = { moments: 2048, vectors: 16, energies: [0] };
    const { density, typical } = await typicalDensity(anderson(20, disorder), options);
    ratios.push(typical.values[0] / density.values[0]);
  }
  yield {
    paper,
    check: "ρ_typ/ρ at W = 3, 9, 15, 21 (reduced: 20³ sites, N = 2048)",
    expected: "falling",
    measured: ratios.map((ratio) => ratio.toFixed(2)).join(", "),
    pass: ratios.every((ratio, index, all) => index === 0 || ratio < all[index - 1]),
  };
  const { spectrum } = await densityOfStates(anderson(20, 9), { moments: 16 });
  const measured = spectrum ? integrateSpectrum(spectrum, (energy) => energy ** 2) : Number.NaN;
  yield near(paper, "variance of ρ at W = 9", { measured, expected: 12.75, tolerance: 0.255 });
}

async function* optical(): AsyncGenerator<Row> {
  const [sample, frequencies, temperature] = [anderson(6, 8), [1, 3, 6], 0.5];
  const options = {
    frequencies,
    chemicalPotentials: [-1],
    temperatures: [temperature],
    moments: 64,
    vectors: 32,
  };
  const { conductivity, scaling, projector } = await opticalConductivity(sample, options);
  const { levels, elements } = eigenbasis(sampleHamiltonian(sample));
  const velocity = elements(positionCommutator(sample, 0));
  const strengths = [...levels].map((_, m) => levels.map((_, n) => C.abs(velocity(m, n)) ** 2));
  const lines = [...levels].map((level) =>
    damped(spectrumOfPoles(scaling, [level], [1], 64), projector.kernel),
  );
  const widths = nodeWidths(scaling, 200);
  const exact = frequencies.map((omega) =>
    chebyshevNodes(scaling, 200).reduce((total, energy, node) => {
      const [initial, final] = [energy, energy + omega].map((at) =>
        lines.map((line) => densityAt(line, at)),
      );
      const j = final.reduce(
        (sum, peak, m) =>
          sum + peak * initial.reduce((row, other, n) => row + other * strengths[m][n], 0),
        0,
      );
      const window = fermi(energy + 1, temperature) - fermi(energy + omega + 1, temperature);
      return (
        total + (Math.PI * conductivityUnit(sample) * j * window * widths[node]) / (216 * omega)
      );
    }, 0),
  );
  yield atMost(
    "Weiße 2006",
    "σ(ω) of 6³ sites against eigenpairs, in standard errors",
    largestScore(conductivity[0], exact),
    3,
  );
}

/** ħ in eV · fs. */
const HBAR = 0.6582119569;

async function* greenwood(): AsyncGenerator<Row> {
  const paper = "Fan 2014";
  const ribbon = { cell: honeycombCell(), size: [600, 8], periodic: [true, false] };
  const ballistic = {
    correlator: "displacement",
    energies: [0.25],
    timeStep: 120,
    steps: 1,
    resolution: 0.03,
    vectors: 48,
  } as const;
  const measured = (await kuboGreenwood(ribbon, ballistic)).curves.conductance[0].values[1];
  yield near(paper, "zigzag ribbon, G for one spin", { measured, expected: 1, tolerance: 0.1 });

  const cell = honeycombCell({ hopping: 2.7, spacing: 0.142 });
  const clean = { cell, size: [100, 100] };
  const { spectrum } = await densityOfStates(clean, { moments: 8 });
  for (const [power, paths] of [
    [2, 3],
    [4, 15],
  ]) {
    const moment = spectrum
      ? integrateSpectrum(spectrum, (energy) => (energy / 2.7) ** power)
      : Number.NaN;
    yield near(paper, `graphene, Tr H^${power}/Nγ^${power}`, {
      measured: moment,
      expected: paths,
      tolerance: 0.01 * paths,
    });
  }
  const squares = positionCommutator(clean, 0).values.reduce(
    (sum, value) => sum + value * value,
    0,
  );
  yield near(paper, "graphene, Tr V²/N in nm²/fs²", {
    measured: squares / 20_000 / HBAR ** 2,
    expected: 0.5089,
    tolerance: 0.005,
  });

  const sample = { cell, size: [224, 224], vacancies: 0.01 };
  const shared = { energies: [0, 0.5, 1], resolution: 0.2, vectors: 4 };
  const velocity = await kuboGreenwood(sample, {
    ...shared,
    correlator: "autocorrelation",
    timeStep: 0.125,
    steps: 48,
  });
  const { curves } = await kuboGreenwood(sample, {
    ...shared,
    correlator: "displacement",
    timeStep: 6,
    steps: 1,
  });
  const reduced = "(10⁵ atoms, t = 4 fs)";
  for (const index of [1, 2]) {
    const [einstein, quotient] = [curves.conductivity, curves.quotient].map(
      (all) => all[index].values[1],
    );
    const ratio = velocity.curves.conductivity[index].values[48] / einstein;
    const where = `at ${shared.energies[index]} eV ${reduced}`;
    yield near(paper, `1% vacancies, σ_GK/σ_E1 ${where}`, {
      measured: ratio,
      expected: 1,
      tolerance: 0.05,
    });
    yield atMost(paper, `σ_E2/σ_E1 ${where}`, quotient / einstein, 0.95);
  }
}

/** The vacancies' zero modes need a fine resolution, or mobile states around them take over. */
async function* zeroModes(): AsyncGenerator<Row> {
  const sample = {
    cell: honeycombCell({ hopping: 2.7, spacing: 0.142 }),
    size: [224, 224],
    vacancies: 0.01,
  };
  const options = { energies: [0], resolution: 0.02, vectors: 1, timeStep: 0.5, steps: 15 };
  const { curves, times } = await kuboGreenwood(sample, {
    ...options,
    correlator: "autocorrelation",
  });
  const { values } = curves.autocorrelation[0];
  const crossing = values.findIndex((value) => value < 0);
  const where = "at E = 0 (10⁵ atoms)";
  yield atMost(
    "Fan 2014",
    `first negative autocorrelation ${where}, in fs`,
    times[crossing] * HBAR,
    1.5,
  );
  const mean =
    values.slice(crossing).reduce((sum, value) => sum + value, 0) / (values.length - crossing);
  yield atMost(
    "Fan 2014",
    `its mean from there to 5 fs over its start, ${where}`,
    mean / values[0],
    0,
  );
}

export default async function* check(): AsyncGenerator<Row> {
  for (const part of [localization, optical, greenwood, zeroModes, bastin]) yield* part();
}
