import { runDmft } from "../../../src/dmft/loop.js";
import type { DmftResult } from "../../../src/dmft/loop-types.js";
import { readWannierHamiltonian, wannierLattice } from "../../../src/formats/wannier.js";
import { valueAt } from "../../../src/gf/gf.js";
import { coordinate } from "../../../src/gf/mesh.js";
import { diagonalize } from "../../../src/lattice/bands.js";
import { correlatedLattice } from "../../../src/lattice/embedding.js";
import type { OneSiteLattice } from "../../../src/lattice/lattice.js";
import { kGrid } from "../../../src/lattice/sums/k-grid.js";
import * as C from "../../../src/linalg/complex.js";
import { addToDiagonal } from "../../../src/linalg/dense/small-matrix.js";
import type { Executor } from "../../../src/runtime/executor.js";
import { cthybSolver } from "../../../src/solvers/cthyb/solver.js";
import { atMost, near, type Row } from "../../check.js";
import { sharedFile } from "../../shared-files.js";
import { onWorkers } from "../../workers.js";
import { peerTable, SRVO3_INTERACTIONS, type Srvo3Interaction } from "./problems.js";

const PEER = "w2dynamics";
const COMPARED_FREQUENCIES = 20;

/** Values with their errors. μ counts from the on-site energy. */
const PEER_RESULTS = {
  kanamori: { μ: [0.9629, 0.0012], Z: [0.5723, 0.0007], "double occupancy": [0.00486, 0.00004] },
  density: { μ: [0.9984, 0.0012], Z: [0.5666, 0.0007], "double occupancy": [0.004456, 0.000008] },
};

/**
 * SrVO3 as w2dynamics' reference run had it: a plain sum over 20³ k-points, which is 2% away from
 * the converged G(iω_0) at β = 40. Σ is a multiple of the unit matrix, so band energies are enough.
 */
function peerLattice(): OneSiteLattice {
  const path = sharedFile("reference/wannier/SrVO3_t2g_17k_hr.dat");
  const converged = wannierLattice(path);
  const bands = diagonalize(kGrid(readWannierHamiltonian(path), 20), []).energies;
  const energies = bands.flatMap((band) => [...band]);
  const weights = new Map<number, number>();
  for (const energy of energies.map((value) => Math.round(1e6 * value) / 1e6)) {
    weights.set(energy, (weights.get(energy) ?? 0) + 1 / energies.length);
  }
  const levels = [...weights];
  const centre = levels.reduce((sum, [energy, weight]) => sum + energy * weight, 0);
  return correlatedLattice(converged, ([re, im]) => {
    const green = { re: 0, im: 0 };
    for (const level of levels) {
      const share = level[1] / ((re - level[0]) ** 2 + im * im);
      green.re += share * (re - level[0]);
      green.im -= share * im;
    }
    const delta = C.subtract(C.complex(re - centre, im), C.divide(C.complex(1), green));
    const matrix = new Float64Array(18);
    addToDiagonal(matrix, 3, delta.re, delta.im);
    return matrix;
  });
}

function tolerance(expected: number, ...errors: number[]): number {
  return Math.max(4 * Math.hypot(...errors), 0.01 * Math.abs(expected));
}

/** The largest deviation, in units of 4 combined errors or 1%. */
function functionDeviation(
  { solution }: DmftResult,
  name: "green" | "selfEnergy",
  table: number[][],
): number {
  const deviations = table.slice(0, COMPARED_FREQUENCIES).flatMap(([, re, im, peerError], n) => {
    const values = valueAt(solution[name].imaginary.blocks[0], n).data;
    const errors = valueAt(solution.errors[name].imaginary.blocks[0], n).data;
    return [re, im].map(
      (expected, part) =>
        Math.abs(values[part] - expected) / tolerance(expected, errors[part], peerError),
    );
  });
  return Math.max(...deviations);
}

/** A causal, noiseless Σ has ω·|Im Σ| rising and |Im Σ|/ω falling. This counts the steps that do not. */
function roughSteps({ solution }: DmftResult): number {
  const { mesh, blocks } = solution.selfEnergy.imaginary;
  const damping = (n: number, power: number): number =>
    -valueAt(blocks[0], n).data[1] * coordinate(mesh, n) ** power;
  const steps = Array.from({ length: mesh.size - 1 }, (_, n) => n);
  return steps.filter(
    (n) => damping(n + 1, 1) < damping(n, 1) || damping(n + 1, -1) > damping(n, -1),
  ).length;
}

async function* srvo3(name: Srvo3Interaction, executor: Executor): AsyncIterable<Row> {
  const start = process.cpuUsage();
  const lattice = peerLattice();
  const interaction = SRVO3_INTERACTIONS[name]({ orbitals: 3, U: 4, J: 0.6 });
  const result = await runDmft({ lattice, interaction, filling: 1 }, cthybSolver({ beta: 40 }), {
    executor,
  });
  const { user, system } = process.cpuUsage(start);
  const label = `SrVO3, ${name}`;
  const seconds = result.converged ? (user + system) / 1e6 : Number.NaN;
  yield atMost(
    "target",
    `${label}: core-seconds to converge (${result.iterations} cycles)`,
    seconds,
    600,
  );

  const { observables, errors } = result.solution;
  const ours = {
    μ: [result.mu - lattice.localEnergy.data[0], result.muError],
    Z: [result.z.values[0], result.z.errors[0]],
    "double occupancy": [observables.doubleOccupancies[0], errors.observables.doubleOccupancies[0]],
  };
  for (const quantity of ["μ", "Z", "double occupancy"] as const) {
    const [[measured, error], [expected, peerError]] = [
      ours[quantity],
      PEER_RESULTS[name][quantity],
    ];
    yield near(PEER, `${label}: ${quantity}`, {
      measured,
      expected,
      tolerance: tolerance(expected, error, peerError),
    });
  }
  const unit = "n < 20, over 4 errors or 1%";
  yield atMost(
    PEER,
    `${label}: deviation of G, ${unit}`,
    functionDeviation(result, "green", peerTable(name, "giw").rows),
    1,
  );
  yield atMost(
    PEER,
    `${label}: deviation of Σ, ${unit}`,
    functionDeviation(result, "selfEnergy", peerTable(name, "sigma").rows),
    1,
  );
  yield atMost(
    "causality",
    `${label}: frequencies at which Σ is not smooth`,
    roughSteps(result),
    0,
  );
}

export default function check(): AsyncIterable<Row> {
  return onWorkers(async function* (executor) {
    yield* srvo3("kanamori", executor);
    yield* srvo3("density", executor);
  });
}
