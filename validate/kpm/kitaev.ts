// Brito and Ferreira (2023): the Kitaev–Heisenberg model on their torus of 24 sites.

import { BlockSpace, hermitianOf } from "../../src/kpm/block-space.js";
import { startBlock } from "../../src/kpm/start-vectors.js";
import { thermalAverages } from "../../src/kpm/thermal/thermal.js";
import { ritzPairs } from "../../src/linalg/krylov/tridiagonal.js";
import { lanczosSteps } from "../../src/linalg/krylov/two-pass-lanczos.js";
import { type PauliSum, pauliSum } from "../../src/models/pauli-sum.js";
import { honeycombCluster, kitaevHeisenbergModel } from "../../src/models/spin-models.js";
import { defineJob, type Executor } from "../../src/runtime/executor.js";
import { near, type Row } from "../check.js";
import { onWorkers } from "../workers.js";

const PAPER = "Brito 2023";
const SITES = 24;
/** Table 1, as φ/π, each with the spacing of the φ/π at which the curvature is taken. */
const BOUNDARIES = [
  [0.494, 0.004],
  [0.5064, 0.004],
  [0.8156, 0.008],
  [1.45, 0.008],
  [1.5364, 0.008],
  [1.7048, 0.008],
];
/** Lanczos has settled when ten steps lower the energy per site by less than this. */
const SETTLED = 2e-8;
const MAX_STEPS = 400;

/**
 * The model among the states that are even under Π σˣ and Π σᶻ, on two spins fewer. The first lets
 * the last spin be up, and the second fixes the last but one by the others.
 */
function evenSector(phiOverPi: number): PauliSum {
  const { terms } = kitaevHeisenbergModel(honeycombCluster(6, 2, 2), phiOverPi * Math.PI);
  const withoutTop = (mask: number, bits: number): number =>
    mask >> (bits - 1) ? mask ^ (2 ** bits - 1) : mask;
  const reduced = terms.map(({ flip, sign, coefficient }) => ({
    flip: withoutTop(flip, SITES) % 2 ** (SITES - 2),
    sign: withoutTop(sign % 2 ** (SITES - 1), SITES - 1),
    coefficient,
  }));
  return pauliSum(SITES - 2, reduced);
}

/** A job: the ground energy per site, or NaN if it does not settle. */
export function groundEnergy(phiOverPi: number): number {
  const model = evenSector(phiOverPi);
  const space = new BlockSpace(2 ** model.spins, 1, false);
  const [apply, start] = [hermitianOf(space, space.load(model)), startBlock(space, "generic")];
  let earlier = Number.POSITIVE_INFINITY;
  for (const { index, matrices } of lanczosSteps(apply, start, MAX_STEPS)) {
    if (index % 10 !== 9) continue;
    const energy = ritzPairs(matrices[0]).values[0] / SITES;
    if (earlier - energy < SETTLED) return energy;
    earlier = energy;
  }
  return Number.NaN;
}

async function* groundStates(executor: Executor): AsyncGenerator<Row> {
  const job = defineJob(import.meta.url, groundEnergy);
  const energyAt = (phiOverPi: number): Promise<number> => executor.run(job, phiOverPi);
  yield near("exact", "24 Kitaev spins: energy per site against free Majorana fermions", {
    measured: await energyAt(1.5),
    expected: -0.19851243,
    tolerance: 1e-7,
  });
  for (const [expected, spacing] of BOUNDARIES) {
    const energies = await Promise.all(
      [-2, -1, 0, 1, 2].map((step) => energyAt(expected + step * spacing)),
    );
    const [below, middle, above] = [1, 2, 3].map(
      (at) => 2 * energies[at] - energies[at - 1] - energies[at + 1],
    );
    // The vertex of the parabola through the three curvatures, if that is a peak.
    const bend = 2 * middle - below - above;
    const measured = bend > 0 ? expected + (spacing * (above - below)) / (2 * bend) : Number.NaN;
    const check = "24 sites: φ/π of a peak of −d²ε/dφ²";
    yield near(PAPER, check, { measured, expected, tolerance: 0.005 });
  }
}

async function* specificHeat(executor: Executor): AsyncGenerator<Row> {
  const temperatures = Array.from({ length: 28 }, (_, index) => 0.003 * 1.25 ** index);
  const options = { method: "ftlm", temperatures, vectors: 4 } as const;
  const result = await thermalAverages(evenSector(1.5), options, { executor });
  const heat = result.specificHeat.values;
  const turns = (sign: number): number[] =>
    [...heat.keys()].filter(
      (at) => sign * heat[at] > Math.max(sign * heat[at - 1], sign * heat[at + 1]),
    );
  const name = "24 Kitaev spins, in one of the four symmetry sectors:";
  const peaks = { measured: turns(1).length, expected: 2, tolerance: 0 };
  yield near(PAPER, `${name} peaks of the specific heat`, peaks);
  // Between the peaks the four sectors have the same weight.
  const measured = (result.entropy.values[turns(-1)[0]] / Math.LN2 + 2) / SITES;
  const entropy = { measured, expected: 0.5, tolerance: 0.1 };
  yield near(PAPER, `${name} entropy per site between them, over ln 2`, entropy);
}

export default function kitaev(): AsyncIterable<Row> {
  return onWorkers(async function* (executor) {
    yield* specificHeat(executor);
    yield* groundStates(executor);
  });
}
