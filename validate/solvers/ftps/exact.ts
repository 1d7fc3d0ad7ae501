import type { Gf } from "../../../src/gf/gf.js";
import type { RealTimeMesh } from "../../../src/gf/mesh.js";
import * as C from "../../../src/linalg/complex.js";
import type { Executor } from "../../../src/runtime/executor.js";
import { ftpsSolver } from "../../../src/solvers/ftps/solver.js";
import { solveImpurity } from "../../../src/solvers/solve-impurity.js";
import { atMost, near, type Row } from "../../check.js";
import { exactReference, ZERO_TEMPERATURE_REFERENCES } from "../../problems/exact-references.js";
import { readTable } from "../../problems/peer-results.js";
import {
  errorInTime,
  errorOnMatsubara,
  freeGreenInTime,
  greenAtTime,
  la2cuo4,
  semicircleOrbital,
} from "../../problems/real-frequency.js";
import { sharedFile } from "../../shared-files.js";
import { onWorkers } from "../../workers.js";
import { realAxisRows } from "../real-time.js";

async function* againstForkTps(executor: Executor): AsyncIterable<Row> {
  const { solution } = await solveImpurity(la2cuo4(), ftpsSolver(), { executor });
  const measured = solution.observables.groundEnergy ?? Number.NaN;
  yield near("ForkTPS", "La2CuO4: ground energy", {
    measured,
    expected: -24.75138796,
    tolerance: 1e-5,
  });
  const deviations = readTable(sharedFile("reference/impurity/la2cuo4_gt.txt"))
    .rows.filter(([time]) => time <= 10)
    .map(([time, re, im]) =>
      C.abs(C.subtract(greenAtTime(solution.greenTime as Gf<RealTimeMesh>, time), { re, im })),
    );
  yield atMost("ForkTPS", "La2CuO4: deviation of G(t), t ≤ 10", Math.max(...deviations), 2e-3);
}

async function* rows(executor: Executor): AsyncIterable<Row> {
  yield* againstForkTps(executor);
  for (const method of ["tdvp", "tebd"] as const) {
    const solver = ftpsSolver({ method });
    const free = semicircleOrbital(0.3, 0, 59);
    const { solution } = await solveImpurity(free, solver, { executor });
    yield atMost(
      "exact",
      `${method}, U = 0, 59 bath sites: error of G(t)`,
      errorInTime(solution, freeGreenInTime(free)),
      1e-3,
    );

    for (const name of ZERO_TEMPERATURE_REFERENCES) {
      if (method === "tebd" && name.includes("offdiagonal")) continue;
      const { problem, answer } = exactReference(name);
      const { solution } = await solveImpurity(problem, solver, { executor });
      const energyError = Math.abs(
        (solution.observables.groundEnergy ?? Number.NaN) - answer.ground_energy,
      );
      yield atMost("exact", `${method}, ${name}: error of the ground energy`, energyError, 1e-6);
      yield atMost(
        "exact",
        `${method}, ${name}: error of G(iω_n)`,
        errorOnMatsubara(solution, answer),
        5e-3,
      );
      yield* realAxisRows(`${method}, ${name}`, problem, solution, executor);
    }
  }
}

export default function check(): AsyncIterable<Row> {
  return onWorkers(rows);
}
