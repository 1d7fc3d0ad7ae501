import { expect, test } from "vitest";
import { inlineExecutor } from "../../../src/runtime/inline-executor.js";
import { threadExecutor } from "../../../src/runtime/thread-executor.js";
import { edSolver } from "../../../src/solvers/ed/solver.js";
import { ftpsSolver } from "../../../src/solvers/ftps/solver.js";
import { solveImpurity } from "../../../src/solvers/solve-impurity.js";
import { differencesBetween } from "../../../validate/problems/random-impurity.js";
import { differenceInTime, kanamoriFork } from "../../../validate/problems/real-frequency.js";
import { SLOW } from "../../support/slow.js";

async function solve(problem, solver, executor = inlineExecutor()) {
  return (await solveImpurity(problem, solver, { executor })).solution;
}

test.each([
  { orbitals: 2, level: -2.6, sites: 2, spin: 1 },
  { orbitals: 2, level: -0.4, sites: 1, spin: 0 },
  { orbitals: 3, level: -2.6, sites: 1, spin: 0 },
])("SU(2) gives the abelian results for $orbitals orbitals at $level", SLOW, async (shape) => {
  const { orbitals, level, sites, spin } = shape;
  const problem = kanamoriFork({ orbitals, U: 2.5, J: 0.4 }, level, sites);
  const untruncated = { method: "imaginary", groundDiscardedWeight: 1e-16, maxBond: 200 };
  const spinful = await solve(problem, ftpsSolver(untruncated));
  const abelian = await solve(problem, ftpsSolver({ ...untruncated, symmetry: "abelian" }));
  const exact = await solve(problem, edSolver());
  expect(differencesBetween(spinful, exact).energy).toBeLessThan(1e-8);
  expect([spinful.diagnostics.total_spin, abelian.diagnostics.total_spin]).toEqual([
    spin,
    undefined,
  ]);
  expect(spinful.diagnostics.degeneracy).toBe(exact.diagnostics.degeneracy);
  for (const difference of Object.values(differencesBetween(spinful, abelian)))
    expect(difference).toBeLessThan(1e-8);
});

test("jobs in parts, as many threads get them, give the result of whole jobs", SLOW, async () => {
  const problem = kanamoriFork({ orbitals: 2, U: 2.5, J: 0.4 }, -2.6, 2);
  const solver = ftpsSolver({ accuracy: "draft", maxBond: 20, maxTime: 10 });
  const threads = threadExecutor({ threads: 2 });
  const jobs = new Set();
  const many = {
    concurrency: 32,
    run(job, input, hooks) {
      jobs.add(job.exportName);
      return threads.run(job, input, hooks);
    },
  };
  const inParts = await solve(problem, solver, many).finally(() => threads.close());
  const whole = await solve(problem, solver);
  expect(jobs).not.toContain("evolveCorrelator");
  expect(differenceInTime(inParts, whole)).toBeLessThan(1e-10);
  for (const difference of Object.values(differencesBetween(inParts, whole)))
    expect(difference).toBeLessThan(1e-10);
});
