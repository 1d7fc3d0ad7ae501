// Spins and polarons: Weiße 2006 and Alvermann 2008.
import { damped, densityAt, greenAt } from "../../src/gf/chebyshev/spectrum.js";
import { lowestLevel, potentialProblem } from "../../src/kpm/bath/bath-impurity.js";
import { momentsOfDensity } from "../../src/kpm/bath/bath-space.js";
import { polaronDmft } from "../../src/kpm/bath/polaron-dmft.js";
import { localDensities } from "../../src/kpm/density-of-states.js";
import { thermalAverages } from "../../src/kpm/thermal/thermal.js";
import { hypercubicCell } from "../../src/lattice/sample/unit-cells.js";
import * as C from "../../src/linalg/complex.js";
import { particleCount } from "../../src/models/fock.js";
import { rectangularCluster, spinObservable, xxzModel } from "../../src/models/spin-models.js";
import { atMost, near, type Row } from "../check.js";
import { eigenbasis, largestDifference, largestScore } from "../problems/dense-spectra.js";
import { integrateSpectrum } from "../references/chebyshev.js";

async function* xxz(): AsyncGenerator<Row> {
  const cluster = rectangularCluster(4, 3);
  const [model, zz] = [xxzModel(cluster, { anisotropy: -0.5 }), spinObservable(cluster, "zz")];
  const all = Array.from({ length: 4096 }, (_, state) => state);
  // Sectors of opposite magnetisation are alike.
  const states = [0, 1, 2, 3, 4, 5, 6].flatMap((down) => {
    const { levels, elements } = eigenbasis(
      model,
      all.filter((state) => particleCount(state) === down),
    );
    const element = elements(zz);
    return [...levels].map((energy, n) => ({
      energy,
      value: element(n, n).re,
      copies: down === 6 ? 1 : 2,
    }));
  });
  const temperatures = [0.1, 0.3, 1, 3];
  const exact = temperatures.map((temperature) => {
    const sum = (power: number): number =>
      states.reduce(
        (sum, { energy, value, copies }) =>
          sum + copies * value ** power * Math.exp(-energy / temperature),
        0,
      );
    return sum(1) / sum(0);
  });
  const { observables } = await thermalAverages(model, {
    method: "kpm",
    temperatures,
    observables: [zz],
    exactStates: 3,
    vectors: 32,
  });
  yield atMost(
    "Weiße 2006",
    "XXZ ⟨SᶻSᶻ⟩ of 4 × 3 sites, C = 3, in standard errors",
    largestScore(observables[0], exact),
    3,
  );
}

/** G of the Holstein polaron from its continued fraction, with Δ on the Bethe lattice or the chain. */
function polaronGreen(z: C.Complex, polaronEnergy: number, isChain: boolean): C.Complex {
  const [depth, frequency] = [40, 0.25];
  const weiss: C.Complex[] = [];
  let green = C.complex(0);
  for (let level = depth; level >= 0; level--) {
    let sigma = C.complex(0);
    for (let n = depth - level; n >= 1; n--) {
      sigma = C.divide(
        C.complex(n * polaronEnergy * frequency),
        C.subtract(weiss[level + n], sigma),
      );
    }
    const shifted = C.complex(z.re - level * frequency, z.im);
    const zeta = C.subtract(shifted, sigma);
    const hybridization = C.scale(
      C.innerJoukowskiRoot(C.complex(2 * zeta.re, 2 * zeta.im)),
      isChain ? 0.5 : 0.25,
    );
    weiss[level] = C.subtract(shifted, hybridization);
    green = C.divide(C.complex(1), C.subtract(zeta, hybridization));
  }
  return green;
}

async function* polaron(): AsyncGenerator<Row> {
  const paper = "Alvermann 2008";
  for (const [lattice, polaronEnergy, edge] of [
    ["bethe", 0.25, -0.601212],
    ["bethe", 0.75, -0.866226],
    ["chain", 0.25],
  ] as const) {
    const result = await polaronDmft({
      lattice,
      halfBandwidth: 0.5,
      frequency: 0.25,
      polaronEnergy,
      moments: 1024,
    });
    const name = `polaron on the ${lattice === "chain" ? "chain" : "Bethe lattice"}, ε_p = ${polaronEnergy}`;
    const points = Array.from({ length: 41 }, (_, index) => C.complex(index / 20 - 1, 0.05));
    const values = points.map((z) => greenAt(result.spectrum, z).im);
    const exact = points.map((z) => polaronGreen(z, polaronEnergy, lattice === "chain").im);
    const error = result.converged
      ? largestDifference(values, exact) / -Math.min(...exact)
      : Number.NaN;
    yield atMost(paper, `${name}: A at η = 0.05 against the continued fraction`, error, 0.02);
    if (edge === undefined) continue;
    const smooth = damped(result.spectrum, { name: "jackson" });
    const band = Array.from({ length: 200 }, (_, index) => edge - 0.1 + index / 1500);
    const heights = band.map((omega) => densityAt(smooth, omega));
    const measured = band[heights.findIndex((height) => height > 0.5 * Math.max(...heights))];
    yield near(paper, `${name}: band edge`, {
      measured,
      expected: edge,
      tolerance: result.resolution,
    });
    const sigma = damped(result.selfEnergy, { name: "jackson" });
    if (polaronEnergy > 0.5) continue;
    yield atMost(
      paper,
      `${name}: −Im Σ in the lowest band`,
      Math.PI * densityAt(sigma, edge + 0.05),
      1e-3,
    );
  }
}

async function* cubicImpurity(): AsyncGenerator<Row> {
  // A torus of 48³ sites has the first 48 moments of the infinite lattice, and the next ones nearly.
  const sample = { cell: hypercubicCell(3, { hopping: 1 / 12 }), size: [48, 48, 48] };
  const { scaling, moments } = await localDensities(sample, [0], { moments: 80 });
  const smooth = damped({ ...scaling, moments: moments[0] }, { name: "lanczos" });
  const bath = momentsOfDensity(
    (energy) => densityAt(smooth, energy),
    { centre: 0, radius: 0.5 },
    256,
  );
  const binding = (depth: number): number =>
    -0.5 - lowestLevel(potentialProblem(bath, depth), bath, { min: -1, max: 0.5 }, 256);
  const [below, above] = [binding(0.32), binding(0.345)];
  yield {
    paper: "Alvermann 2008",
    check: "cubic lattice: binding energies at Δ = 0.32 and 0.345, around Δ_c = 0.330",
    expected: "none, and some",
    measured: `${below.toExponential(1)}, ${above.toExponential(1)}`,
    pass: below < 1e-9 && above > 1e-5 && integrateSpectrum(bath, () => 1) > 0.999,
  };
}

export default async function* check(): AsyncGenerator<Row> {
  for (const part of [polaron, cubicImpurity, xxz]) yield* part();
}
