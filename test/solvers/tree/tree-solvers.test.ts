import { expect, test } from "vitest";
import {
  chempsSolver,
  correctionVectorSolver,
  edSolver,
  fromRows,
  ftpsSolver,
  inlineExecutor,
  kanamori,
  solveImpurity,
  spinDegenerateBath,
} from "../../../src/index.js";

const problemWith = (level, coupling) => ({
  orbitals: 1,
  spinOrbit: false,
  oneBody: fromRows([
    [level, 0],
    [0, level],
  ]),
  interaction: kanamori({ orbitals: 1, U: 2, J: 0 }),
  bath: spinDegenerateBath([-0.6, 0.05, 0.7], [[0.3, coupling, 0.35]]),
});
const solve = async (problem, solver) =>
  (await solveImpurity(problem, solver, { executor: inlineExecutor() })).solution;

const options = { broadening: 0.3, accuracy: "draft" };
const real = problemWith(-0.7, 0.25);

test.each([
  ["chemps", chempsSolver({ ...options, maxTime: 15 }), real],
  ["chemps", chempsSolver({ ...options, maxTime: 15, window: 6 }), real],
  ["correction-vector", correctionVectorSolver(options), real],
  ["correction-vector", correctionVectorSolver(options), problemWith(-0.7, { re: 0.15, im: 0.2 })],
  ["ftps", ftpsSolver({ ...options, maxTime: 15, method: "krylov" }), real],
])("%s agrees with exact diagonalisation (case %#)", async (name, solver, problem) => {
  const [measured, exact] = [
    await solve(problem, solver),
    await solve(problem, edSolver({ broadening: 0.3 })),
  ];
  expect([solver.name, measured.settings.name, measured.converged]).toEqual([name, name, true]);
  const [ours, theirs] = [measured, exact].map(({ green }) => green.real.blocks[0].data);
  expect(ours).toHaveLength(theirs.length);
  expect(Math.max(...ours.map((value, at) => Math.abs(value - theirs[at])))).toBeLessThan(5e-3);
});

test("a window that cuts the spectrum does not pass in silence", async () => {
  const solver = chempsSolver({ ...options, maxTime: 15, window: 1 });
  const outcome = await solve(real, solver).then(
    ({ converged }) => converged,
    () => false,
  );
  expect(outcome).toBe(false);
});
