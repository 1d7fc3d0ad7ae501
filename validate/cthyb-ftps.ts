import { cthybSolver } from "../src/dmft/cthyb/solver.js";
import { impurityAt } from "../src/dmft/cycle.js";
import { ftpsSolver } from "../src/dmft/ftps/solver.js";
import { runDmft } from "../src/dmft/loop.js";
import { solveImpurity } from "../src/dmft/solve-impurity.js";
import { toMatsubara } from "../src/gf/evaluate.js";
import { type Gf, valueAt } from "../src/gf/gf.js";
import { matsubaraToTime } from "../src/gf/imaginary-time.js";
import { kanamori } from "../src/models/interactions.js";
import { wannierLattice } from "../src/models/wannier.js";
import type { Executor } from "../src/runtime/executor.js";
import { atMost, near, type Row } from "./check.js";
import { extraFunction, onThreads } from "./cthyb-support.js";
import { sharedFile } from "./shared-files.js";

const PAPER = "Bauernfeind 2017";
const BETA = 200;

function firstEntry({ mesh, blocks }: Gf): number[] {
  return Array.from({ length: mesh.size }, (_, point) => valueAt(blocks[0], point).data[0]);
}

/** Converges SrVO3 with FTPS, and solves its last impurity problem again by Monte Carlo. */
async function* rows(executor: Executor): AsyncIterable<Row> {
  const lattice = wannierLattice(sharedFile("reference/wannier/SrVO3_t2g_17k_hr.dat"));
  const problem = { lattice, interaction: kanamori({ orbitals: 3, U: 4, J: 0.6 }), filling: 1 };
  const { lastCycle, scales } = await runDmft(problem, ftpsSolver(), { executor });

  const solver = cthybSolver({ beta: BETA, targetError: 2e-3 });
  const { size } = solver.meshes(scales).imaginary;
  const imaginary = toMatsubara(lastCycle.hybridization.imaginary, BETA, size);
  const impurity = impurityAt(problem, lastCycle.mu, { imaginary });
  const { solution } = await solveImpurity(impurity, solver, { executor, scales });
  const [sampled, errors] = ["G_tau", "G_tau_error"].map((name) =>
    firstEntry(extraFunction(solution, name)),
  );
  const green = toMatsubara(lastCycle.solution.green.imaginary, BETA, size);
  const evolved = firstEntry(matsubaraToTime(green, sampled.length));

  const deviation = Math.max(...sampled.map((value, point) => Math.abs(value - evolved[point])));
  const relative = deviation / Math.max(...sampled.map(Math.abs));
  yield atMost(
    PAPER,
    "SrVO3: G(τ) of FTPS against CT-HYB at β = 200, over its largest value",
    relative,
    0.01,
  );
  for (const divisor of [4, 2]) {
    const point = (sampled.length - 1) / divisor;
    const tolerance = Math.max(0.1 * Math.abs(sampled[point]), 3 * errors[point]);
    yield near(PAPER, `SrVO3: G(β/${divisor}) of FTPS against CT-HYB`, {
      measured: evolved[point],
      expected: sampled[point],
      tolerance,
    });
  }
}

export default function check(): AsyncIterable<Row> {
  return onThreads(rows);
}
