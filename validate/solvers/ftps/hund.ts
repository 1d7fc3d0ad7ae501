// A Hund's metal at T = 0, against a self-consistent Monte Carlo run at a low temperature.

import { runDmft } from "../../../src/dmft/loop.js";
import { valueAt } from "../../../src/gf/gf.js";
import { coordinate } from "../../../src/gf/mesh.js";
import { range } from "../../../src/linalg/arrays.js";
import { quasiparticles } from "../../../src/observables/quasiparticles.js";
import type { Executor } from "../../../src/runtime/executor.js";
import { cthybSolver } from "../../../src/solvers/cthyb/solver.js";
import { ftpsSolver } from "../../../src/solvers/ftps/solver.js";
import { atMost, holds, near, type Row } from "../../check.js";
import { HUND_METAL } from "../../problems/nrg-problems.js";
import { largestDeviation } from "../../problems/peer-results.js";
import { lastImpurity } from "../../problems/real-frequency.js";
import { onWorkers } from "../../workers.js";

const BETA = 100;
const LABEL = "Hund's metal";

async function* rows(executor: Executor): AsyncIterable<Row> {
  const cold = await runDmft(HUND_METAL, ftpsSolver(), { executor });
  const { solution, scales, z } = cold;
  const weight = `Z = ${z.values[0].toFixed(4)} ± ${z.errors[0].toFixed(4)}`;
  yield holds(
    "DMFT",
    `${LABEL}: converges`,
    cold.converged,
    `${cold.iterations} cycles, ${weight}`,
  );

  const solver = cthybSolver({ beta: BETA, accuracy: "draft", seconds: 30 });
  const matsubara = { kind: "matsubara", beta: BETA, statistic: "fermion", size: 40 } as const;
  const problem = lastImpurity(HUND_METAL, cold);
  const { values, errors } = quasiparticles({
    problem,
    solution,
    scales,
    matsubara,
  }).scatteringRates;
  yield near("Fermi liquid", `${LABEL}: Im Σ(0)`, {
    measured: -values[0],
    expected: 0,
    tolerance: errors[0],
  });

  const warm = await runDmft(HUND_METAL, solver, { executor, start: solution.selfEnergy });
  const { mesh, blocks } = warm.solution.green.imaginary;
  const sampled = range(matsubara.size - 2, 2).map((n) => [
    coordinate(mesh, n),
    ...valueAt(blocks[0], n).data.slice(0, 2),
  ]);
  yield holds("DMFT", `${LABEL}: CT-HYB converges`, warm.converged, `${warm.iterations} cycles`);
  yield atMost(
    "CT-HYB",
    `${LABEL}: relative deviation of G(iω_n), 2 ≤ n < 40, βD = ${BETA}`,
    largestDeviation(solution.green, sampled),
    0.03,
  );
}

export default function check(): AsyncIterable<Row> {
  return onWorkers(rows);
}
