// The single-sample results of the transport papers, at their own sizes.

import { honeycombCell, hypercubicCell } from "../../src/lattice/sample/unit-cells.js";
import { abs, subtract } from "../../src/linalg/complex.js";
import { eigenvalues } from "../../src/linalg/dense/eigen-general.js";
import { sparseToDense } from "../../src/linalg/sparse/matrix.js";
import { KINETIC_ENERGY } from "../../src/models/constants.js";
import { NumericalError } from "../../src/runtime/errors.js";
import type { Executor } from "../../src/runtime/executor.js";
import { Random } from "../../src/runtime/random.js";
import { startWorkers } from "../../src/tasks/compute.js";
import {
  type AbsorbingSystem,
  dampedMatrix,
  directTransmission,
  spectralTransmission,
} from "../../src/transport/absorbing.js";
import { type Device, withSiteEnergies } from "../../src/transport/device.js";
import { scatterCleanDirac } from "../../src/transport/dirac-strip.js";
import { uniformDisorder } from "../../src/transport/disorder.js";
import { leadVoltages } from "../../src/transport/landauer.js";
import { partitionedEigenpairs } from "../../src/transport/partitioned-eigen.js";
import { scatter } from "../../src/transport/scatter.js";
import { fanoFactor, type Scattering, transmissions } from "../../src/transport/scattering.js";
import { armchairDevice } from "../../src/transport/shapes/armchair.js";
import { curvedDevice, type Surface } from "../../src/transport/shapes/curved-ribbon.js";
import { type PlanarLead, planarDevice } from "../../src/transport/shapes/planar.js";
import { atMost, near, type Row } from "../check.js";

const through = (result: Scattering): number => transmissions(result)[1][0];

function* diracPoint(): Generator<Row> {
  const modes = scatterCleanDirac({ length: 41, width: 821 }, 0).map(through);
  const measured = (modes.reduce((sum, value) => sum + value) * 41) / 821;
  const [paper, tolerance] = ["Tworzydło 2008", 5e-4];
  yield near(paper, "clean Dirac point, 41 × 821: (L/W) G", {
    measured,
    expected: 0.3196,
    tolerance,
  });
  yield near(paper, "its Fano factor", {
    measured: fanoFactor(modes),
    expected: 0.3318,
    tolerance,
  });
}

function* torus(): Generator<Row> {
  const surface: Surface = (u, v) => {
    const radius = 200 + 40 * Math.cos(v);
    return [radius * Math.cos(u), radius * Math.sin(u), 40 * Math.sin(v)];
  };
  const across = [-Math.PI / 3, Math.PI / 3] as const;
  const device = curvedDevice({
    surface,
    along: [0, Math.PI],
    across,
    points: [300, 40],
    mass: 0.067,
  });
  for (const [index, energy] of [2, 5, 10].entries()) {
    const result = scatter(device, energy, { method: "usuki" });
    const check = `half torus, grid reduced to 300 × 40, ${energy} meV`;
    yield near("Novakovic 2012", `${check}: T`, {
      measured: through(result),
      expected: index + 1,
      tolerance: 0.05,
    });
    yield atMost("Novakovic 2012", `${check}: S†S − 1`, result.unitarityError, 1e-8);
  }
}

/**
 * The thesis gives the radius, the width, the length 4πr and a helix on half of it. Assumed here:
 * the mass, and that the helix is one turn in the middle, with sharp corners. Unrolled, that is a
 * flat strip with a stretch at 45°, whose walls run through the points of a square lattice.
 */
function* helix(): Generator<Row> {
  const [paper, radius, mass, energy] = ["Novakovic 2012", 40, 0.067, 8];
  const turn = 2 * Math.PI * radius;
  const steps = 60; // across the ribbon, which is a third of a turn wide
  const clamped = (value: number, most: number): number => Math.min(Math.max(value, 0), most);
  const surface: Surface = (u, v) => {
    const angle = v + clamped(u - turn / 2, turn) / radius;
    return [radius * Math.cos(angle), radius * Math.sin(angle), u];
  };
  const device = curvedDevice({
    ...{ surface, mass, along: [0, 2 * turn], across: [-Math.PI / 3, Math.PI / 3] },
    points: [6 * steps + 1, steps - 1],
  });
  const result = scatter(device, energy, { method: "usuki" });
  const measured = through(result);
  const check = `helical cylinder (assumed: one turn, m = ${mass}), grid reduced to 361 × 59`;
  yield near(paper, `${check}: T of ${result.channels[0]} modes at ${energy} meV`, {
    measured,
    expected: 2,
    tolerance: 0.1,
  });

  const hopping = KINETIC_ENERGY / mass / (turn / 3 / steps) ** 2;
  const unrolled = planarDevice({
    cell: hypercubicCell(2, { hopping }),
    ...{ length: 3 * steps + 5, width: 4 * steps - 1 },
    shape: (x, y) => Math.abs(y - clamped(x - 2, 3 * steps) - (steps - 2) / 2) < steps / 2,
    leads: [
      { side: "left", span: [0, steps - 1.5] },
      { side: "right", span: [3 * steps, 4 * steps - 1.5] },
    ],
  });
  const bandBottom = -4 * hopping;
  const geometric = -KINETIC_ENERGY / (4 * mass * radius ** 2);
  yield near(paper, "its T against the unrolled strip on a square lattice", {
    measured,
    expected: through(scatter(unrolled, bandBottom + energy - geometric)),
    tolerance: 0.005,
  });
}

function* hallBar(): Generator<Row> {
  const probes = (["top", "bottom"] as const).flatMap((side) =>
    [40, 180].map((start): PlanarLead => ({ side, span: [start, start + 80] })),
  );
  const leads: PlanarLead[] = [{ side: "left" }, { side: "right" }, ...probes];
  const clean = planarDevice({
    cell: honeycombCell(),
    length: 300,
    width: 120,
    flux: 0.007,
    leads,
  });
  const atoms = clean.hamiltonian.rows;
  const device = withSiteEnergies(clean, uniformDisorder(atoms, 0.16, new Random(1)));
  for (const [energy, expected] of [
    [0.15, 1 / 2],
    [0.33, 1 / 6],
  ]) {
    // Two spins carry the current.
    const v = leadVoltages(transmissions(scatter(device, energy)), 0, 1).map((value) => value / 2);
    const check = `Hall bar of ${atoms} atoms (paper: 10⁶), E = ${energy}`;
    const [measured, tolerance] = [Math.abs(v[3] - v[5]), expected / 100];
    yield near("Santos 2019", `${check}: R_xy in h/e²`, { measured, expected, tolerance });
    yield atMost("Santos 2019", `${check}: R_xx/R_xy`, Math.abs(v[2] - v[3]) / expected, 0.01);
  }
}

function failsVisibly(device: Device, blockLength: number): boolean {
  try {
    return !scatter(device, 0, { method: "renormalized", blockLength }).isUnitary;
  } catch (error) {
    if (error instanceof NumericalError) return true;
    throw error;
  }
}

function* armchair(): Generator<Row> {
  const paper = "Gao 2014";
  for (const [width, length, gate, expected, tolerance] of [
    [52, 400, 0, 0.999997, 1e-5],
    [52, 800, 0, 0.999997, 1e-5],
    [51, 400, 0, 0.002962, 3e-5],
    [100, 100, 0.2, 11.846697, 1e-5],
    [100, 100, -0.2, 11.021965, 1e-5],
  ]) {
    const device = armchairDevice({ length, width, potential: () => gate });
    const measured = through(scatter(device, 0, { method: "renormalized" }));
    yield near(paper, `armchair ${width} × ${length}, μ = ${gate}: T`, {
      measured,
      expected,
      tolerance,
    });
  }
  const device = armchairDevice({ length: 400, width: 52 });
  const expected = through(scatter(device, 0));
  for (const blockLength of [1, 2, 4]) {
    const result = scatter(device, 0, { method: "renormalized", blockLength });
    const error = Math.max(Math.abs(through(result) - expected), result.unitarityError);
    yield atMost(
      paper,
      `blocks of ${blockLength}: T against the sparse solve, and S†S − 1`,
      error,
      1e-7,
    );
  }
  const pass = failsVisibly(device, 400);
  const measured = pass ? "says so" : "unitary";
  yield { paper, check: "a single block of 400 fails", expected: "says so", measured, pass };
}

function absorbingChain(defect: number): AbsorbingSystem {
  const potential = (x: number): number => (x === 200 ? defect : 0);
  const { hamiltonian } = planarDevice({
    cell: hypercubicCell(2),
    length: 400,
    width: 1,
    potential,
  });
  const left = new Float64Array(400).map((_, x) => 0.1 * Math.exp(-(x * x) / 1800));
  return { hamiltonian, absorbers: [left, left.toReversed()] };
}

async function* partitioned(executor: Executor): AsyncGenerator<Row> {
  const paper = "Feldman 2016";
  for (const [defect, direct, truncated] of [
    [0, 0.99962, 1.00053],
    [1, 0.758376, 0.7591],
  ]) {
    const system = absorbingChain(defect);
    const pairs = await partitionedEigenpairs(system, { executor, count: 200, partitions: 4 });
    const check = `chain of 400 (no DFT), defect ${defect}`;
    yield near(paper, `${check}: direct T`, {
      measured: directTransmission(system, -1),
      expected: direct,
      tolerance: 1e-6,
    });
    const measured = spectralTransmission(system, pairs)(-1);
    yield near(paper, `${check}: T from 200 pairs`, {
      measured,
      expected: truncated,
      tolerance: 2e-3,
    });
    if (defect !== 0) continue;
    const dense = eigenvalues(sparseToDense(dampedMatrix(system))).sort((a, b) => a.re - b.re);
    const error = Math.max(...pairs.values.map((value, at) => abs(subtract(value, dense[at]))));
    yield atMost(paper, `${check}: 200 eigenvalues against a dense solve`, error, 1e-7);
    const outside = Math.max(...pairs.values.map(({ im }) => Math.abs(im + 0.05)));
    yield atMost(paper, `${check}: |Im ε + max Γ/2|`, outside, 0.05);
  }
}

export default async function* transportPapers(): AsyncGenerator<Row> {
  const executor = await startWorkers();
  try {
    for (const rows of [diracPoint, torus, helix, hallBar, armchair]) yield* rows();
    yield* partitioned(executor);
  } finally {
    await executor.close();
  }
}
