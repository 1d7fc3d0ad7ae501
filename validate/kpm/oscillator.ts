// The forced oscillator of Nakayama and Shima (1998).

import { BlockSpace } from "../../src/kpm/block-space.js";
import {
  driveTransitions,
  oscillatorConductivity,
} from "../../src/kpm/conductivity/oscillator-conductivity.js";
import { densityOfStates } from "../../src/kpm/density-of-states.js";
import { oscillatorClock, oscillatorDensity } from "../../src/kpm/forced-oscillator.js";
import { positionCommutator, sampleHamiltonian } from "../../src/lattice/sample/sample.js";
import { hypercubicCell } from "../../src/lattice/sample/unit-cells.js";
import type { Executor } from "../../src/runtime/executor.js";
import { atMost, near, type Row } from "../check.js";
import { integrateSpectrum } from "../references/chebyshev.js";
import { onWorkers } from "../workers.js";
import { anderson } from "./transport.js";

const PAPER = "Nakayama 1998";
const CRITICAL_DISORDER = 16.5;

/** Eq. 26 over the chain's standing waves, with all final states and with the empty ones. */
function chainAbsorption(sites: number, time: number): number[] {
  const sample = { cell: hypercubicCell(1, { onSite: 2 }), size: [sites], periodic: [false] };
  const space = new BlockSpace(sites, 1, true);
  const scaling = { centre: 2, radius: 2.01 };
  const expansion = { space, scaling, hamiltonian: space.load(sampleHamiltonian(sample)) };
  const velocity = space.load(positionCommutator(sample, 0));
  const clock = oscillatorClock(scaling, 2, { resolution: (4 * Math.PI) / time, timeStep: 0.1 });
  const waves = Array.from({ length: sites / 2 }, (_, m) => {
    const k = (Math.PI * (m + 1)) / (sites + 1);
    const wave = Float64Array.from(
      { length: sites },
      (_, j) => Math.sqrt(2 / (sites + 1)) * Math.sin(k * (j + 1)),
    );
    return { energy: 2 - 2 * Math.cos(k), block: space.repeated(wave) };
  });
  let [all, filled] = [0, 0];
  for (const { block } of waves.filter(({ energy }) => energy >= 1.6)) {
    const [response] = driveTransitions(expansion, clock, [velocity], space.copy(block), 0.4);
    all += space.dot(response, response).re[0];
    for (const wave of waves) {
      const { re, im } = space.dot(wave.block, response);
      filled += re[0] ** 2 + im[0] ** 2;
    }
  }
  return [all, all - filled].map((sum) => (4 * sum) / (0.4 * time * sites));
}

function* openChain(): Generator<Row> {
  for (const [sites, time, ...exact] of [
    [400, 40, 0.158794, 0.078943],
    [2000, 80, 0.031346, 0.015693],
  ]) {
    for (const [index, measured] of chainAbsorption(sites, time * Math.PI).entries()) {
      const check = `σ of ${sites} sites, ${index ? "empty" : "all"} final states`;
      yield near(PAPER, check, {
        measured,
        expected: exact[index],
        tolerance: 0.01 * exact[index],
      });
    }
  }
}

async function* densities(executor: Executor): AsyncGenerator<Row> {
  for (const disorder of [0, CRITICAL_DISORDER]) {
    const sample = anderson(20, disorder);
    const options = { resolution: 0.2, vectors: 4 };
    const { energies, density } = await oscillatorDensity(sample, options, { executor });
    const reduced = `W = ${disorder} (reduced: 20³ sites)`;
    const measured = density.values.reduce((sum, value) => sum + 0.1 * value, 0);
    yield near(PAPER, `weight of ρ, ${reduced}`, { measured, expected: 1, tolerance: 0.03 });
    // Undamped Chebyshev moments, folded with the oscillator's own line shape.
    const { spectrum } = await densityOfStates(sample, { moments: 1024, vectors: 64, seed: 1 });
    const time = (4 * Math.PI) / options.resolution;
    const line = (x: number): number =>
      (2 * (Math.sin((x * time) / 2) / x) ** 2) / (Math.PI * time);
    const misses = energies.map((energy, index) => {
      const folded = spectrum ? integrateSpectrum(spectrum, (level) => line(level - energy)) : 0;
      return density.values[index] - folded;
    });
    const ratio = Math.hypot(...misses) / Math.hypot(...(density.errors ?? []));
    yield atMost(PAPER, `ρ against Chebyshev's, rms over rms error, ${reduced}`, ratio, 2);
  }
}

/** σ ∝ ω^δ at the mobility edge. A resolution in proportion to ω leaves a power law as it is. */
async function criticalExponent(executor: Executor): Promise<Row> {
  const frequencies = [0.1, 0.2, 0.4, 0.8];
  const logarithms: number[] = [];
  for (const omega of frequencies) {
    const windows = { resolution: omega / 2, edge: omega / 8 };
    const options = {
      ...windows,
      fermiEnergy: 0,
      frequencies: [omega],
      vectors: 4,
      realizations: 20,
    };
    const sample = anderson(20, CRITICAL_DISORDER);
    const { conductivity } = await oscillatorConductivity(sample, options, { executor });
    logarithms.push(Math.log2(conductivity.values[0]));
  }
  const measured = logarithms.reduce((sum, value, at) => sum + (at - 1.5) * value, 0) / 5;
  const check = "exponent of σ(ω) from ω = 0.1 to 0.8 at W = 16.5, 20 samples (reduced: 20³ sites)";
  return near(PAPER, check, { measured, expected: 0.33, tolerance: 0.04 });
}

export default function oscillator(): AsyncIterable<Row> {
  return onWorkers(async function* (executor) {
    yield* openChain();
    yield await criticalExponent(executor);
    yield* densities(executor);
  });
}
