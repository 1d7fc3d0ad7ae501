// The solvers "chemps" and "correction-vector", and Krylov steps in "ftps".

import { runDmft } from "../../src/dmft/loop.js";
import type { DmftProblem, DmftResult } from "../../src/dmft/loop-types.js";
import { evaluateOnImaginaryAxis } from "../../src/gf/evaluate.js";
import { betheLattice } from "../../src/lattice/bethe.js";
import { kanamori } from "../../src/models/interactions.js";
import type { Executor } from "../../src/runtime/executor.js";
import { chempsSolver } from "../../src/solvers/chemps/solver.js";
import { correctionVectorSolver } from "../../src/solvers/correction-vector/solver.js";
import { ftpsSolver } from "../../src/solvers/ftps/solver.js";
import { solveImpurity } from "../../src/solvers/solve-impurity.js";
import type { ImpuritySolver } from "../../src/solvers/solver.js";
import { atMost, holds, near, type Row } from "../check.js";
import { exactReference } from "../problems/exact-references.js";
import { errorOnMatsubara, spectrumOf } from "../problems/real-frequency.js";
import { onWorkers } from "../workers.js";
import { realAxisRows } from "./real-time.js";

const PAPER = "Kleine 2010";
const COMMON = { broadening: 0.2, bathSites: 20 };

async function* exactProblems(executor: Executor): AsyncIterable<Row> {
  const cases: [string, string, ImpuritySolver][] = [
    ["chemps", "one-orbital-t0", chempsSolver()],
    ["correction-vector", "one-orbital-t0", correctionVectorSolver({ broadening: 0.06 })],
    ["chemps", "two-orbital-doublet-t0", chempsSolver()],
    [
      "ftps with Krylov steps",
      "one-orbital-t0",
      ftpsSolver({ method: "krylov", accuracy: "draft" }),
    ],
    ["chemps", "three-orbital-kanamori-t0", chempsSolver()],
  ];
  for (const [label, name, solver] of cases) {
    const { problem, answer } = exactReference(name);
    const { solution } = await solveImpurity(problem, solver, { executor });
    yield atMost(
      "exact",
      `${label}, ${name}: error of G(iω_n)`,
      errorOnMatsubara(solution, answer),
      5e-3,
    );
    yield* realAxisRows(`${label}, ${name}`, problem, solution, executor);
  }
}

function bethe(U: number, mu: number): DmftProblem {
  const interaction = kanamori({ orbitals: 1, U, J: 0 });
  return { lattice: betheLattice({ halfBandwidth: 1 }), interaction, mu: U / 2 + mu };
}

/** Goes on from the result of "ftps" at the final accuracy alone, to save cycles. */
function continued(
  problem: DmftProblem,
  solver: ImpuritySolver,
  first: DmftResult,
  executor: Executor,
): Promise<DmftResult> {
  const start = first.solution.selfEnergy;
  return runDmft(problem, { ...solver, stages: solver.stages.slice(-1) }, { executor, start });
}

async function* betheLatticeRows(executor: Executor): AsyncIterable<Row> {
  const metal = bethe(1, 0);
  const reference = await runDmft(metal, ftpsSolver(COMMON), { executor });
  const expected = spectrumOf(reference.solution).map(({ value }) => value);
  for (const solver of [chempsSolver(COMMON), correctionVectorSolver(COMMON)]) {
    const { solution, converged, iterations } = await continued(metal, solver, reference, executor);
    const label = `${solver.name}, Bethe, U = D, η = 0.2D`;
    const detail = `${iterations} cycles from ftps, ${solution.diagnostics.bath_sites} bath sites`;
    yield holds("exact", `${label}: converges`, converged, detail);
    const gaps = spectrumOf(solution).map(({ value }, at) => Math.abs(value - expected[at]));
    yield atMost(
      "ftps",
      `${label}: largest difference in A(ω), over its peak`,
      Math.max(...gaps) / Math.max(...expected),
      0.02,
    );
    const measured = -evaluateOnImaginaryAxis(solution.green.imaginary, 1e-3)[0].data[1] / Math.PI;
    yield near(PAPER, `${label}: D·A(0) without broadening`, {
      measured,
      expected: 2 / Math.PI,
      tolerance: 0.1 / Math.PI,
    });
  }

  const draft = chempsSolver({ ...COMMON, accuracy: "draft" });
  const solve = async (problem: DmftProblem): Promise<DmftResult> => {
    const first = await runDmft(problem, ftpsSolver({ ...COMMON, accuracy: "draft" }), {
      executor,
      tolerance: 1e-2,
    });
    return runDmft(problem, draft, { executor, tolerance: 1e-2, start: first.solution.selfEnergy });
  };
  const insulator = (await solve(bethe(4, 0))).solution.green.imaginary;
  const inGap = -evaluateOnImaginaryAxis(insulator, 0.02)[0].data[1] / Math.PI;
  yield atMost(PAPER, "chemps, Bethe, U = 4D: D·A(0) at η = 0.02D", inGap, 0.01);
  const [up, down] = (await solve(bethe(2.4, 0.5))).solution.observables.occupations;
  yield near(PAPER, "chemps, Bethe, U = 2.4D, μ = U/2 + 0.5D: n", {
    measured: up + down,
    expected: 1.1,
    tolerance: 0.05,
  });
}

export function exact(): AsyncIterable<Row> {
  return onWorkers(exactProblems);
}

export function onBetheLattice(): AsyncIterable<Row> {
  return onWorkers(betheLatticeRows);
}
