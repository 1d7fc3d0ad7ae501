// Holzner et al. (2011), section IV, with U(1) charges and on shorter chains.
import { solve } from "../../src/linalg/dense/factorize.js";
import { fromRows } from "../../src/linalg/dense/matrix.js";
import { heisenbergChain } from "../../src/models/chain/models.js";
import { standingWave } from "../../src/models/chain/terms.js";
import { Chain } from "../../src/mps/chain/chain.js";
import type { ChainSpectrum } from "../../src/mps/chain/spectrum.js";
import type { SpectrumOptions } from "../../src/mps/chain/spectrum-options.js";
import { atMost, near, type Row } from "../check.js";

const PAPER = "Holzner 2011";
const CHEBYSHEV = { method: "chebyshev", window: 6.3, maxBond: 64, discardedWeight: 1e-7 } as const;

function structureFactor(length: number): (k: number, options: SpectrumOptions) => ChainSpectrum {
  const chain = new Chain(heisenbergChain({ length }));
  const ground = chain.groundState({ discardedWeight: 1e-9 });
  return (k, options) => chain.spectrum(ground, standingWave("Sz", k, length), options);
}

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** The share of S(k, ω) that lies more than three widths outside the two-spinon continuum. */
function weightOutside(spectrumAt: ReturnType<typeof structureFactor>, k: number): number {
  const options = { ...CHEBYSHEV, damping: "jackson", broadening: 0.1, maxFrequency: 6 } as const;
  const { frequencies, values, weight } = spectrumAt(k, options);
  const [lower, upper] = [(Math.PI / 2) * Math.sin(k) - 0.3, Math.PI * Math.sin(k / 2) + 0.3];
  const inside = values.filter((_, at) => frequencies[at] >= lower && frequencies[at] <= upper);
  return 1 - (inside.reduce((a, b) => a + b) * frequencies[1]) / weight;
}

/**
 * The continuum is that of the infinite chain. Open ends add a weight ∝ 1/L below it, which is
 * extrapolated away; what stays belongs to four and more spinons.
 */
function* continuum(): Generator<Row> {
  const chains = [32, 64].map(structureFactor);
  for (const quarters of [1, 2, 3]) {
    const [short, long] = chains.map((spectrumAt, at) =>
      weightOutside(spectrumAt, (Math.PI * quarters * 8 * 2 ** at) / (32 * 2 ** at + 1)),
    );
    const shares = [short, long].map((share) => `${(100 * share).toFixed(1)}%`).join(" and ");
    const check = `k ≈ ${quarters}π/4: weight outside the spinon continuum, from ${shares} at L = 32 and 64`;
    yield atMost(PAPER, check, Math.abs(2 * long - short), 0.05);
  }
}

function againstCorrectionVector(): Row {
  const spectrumAt = structureFactor(32);
  const range = {
    broadening: 0.1,
    minFrequency: 0.4 * Math.PI,
    maxFrequency: 0.7 * Math.PI,
    points: 7,
  };
  // Eq. 48: Lorentz damping has the width η at ω = π/2.
  const radius = 6.3 / 1.975;
  const moments = Math.round(
    ((4 * radius) / 0.1) * Math.sqrt(1 - (Math.PI / 2 / radius - 0.9875) ** 2),
  );
  const start = cpuSeconds();
  const lorentz = spectrumAt(Math.PI / 2, { ...range, ...CHEBYSHEV, damping: "lorentz", moments });
  const middle = cpuSeconds();
  const exact = spectrumAt(Math.PI / 2, {
    ...range,
    method: "correction-vector",
    discardedWeight: 1e-7,
  });
  const cost = (cpuSeconds() - middle) / (middle - start);
  const error = Math.max(...exact.values.map((value, at) => Math.abs(value - lorentz.values[at])));
  const check = `L = 32, η = 0.1: Lorentz damping against 7 correction vectors (${cost.toPrecision(2)} × the time)`;
  return atMost(PAPER, check, error / Math.max(...exact.values), 0.03);
}

/** Fig. 6: where S(π/2, ω) first reaches 0.1, with N ∝ L, fitted by a parabola in 1/L. */
function lowerEdge(): Row {
  const lengths = [24, 36, 48];
  const edges = lengths.map((length) => {
    const { frequencies, values } = structureFactor(length)(Math.PI / 2, {
      ...CHEBYSHEV,
      damping: "jackson",
      moments: (2 * length) / 3,
      broadening: 0.002,
      minFrequency: 0.3,
      maxFrequency: 2,
    });
    // The paper's S sums the three components of the spin.
    return frequencies[values.findIndex((value) => 3 * value >= 0.1)];
  });
  const powers = fromRows(lengths.map((length) => [1, 1 / length, 1 / length ** 2]));
  const [edge] = solve(powers, fromRows(edges.map((value) => [value]))).data;
  const values = { measured: edge / Math.PI, expected: 0.496, tolerance: 0.02 };
  return near(PAPER, "L = 24 to 48: lower edge of S(π/2, ω) / π, extrapolated", values);
}

export default function* chainChebyshev(): Generator<Row> {
  yield* continuum();
  yield againstCorrectionVector();
  yield lowerEdge();
}
