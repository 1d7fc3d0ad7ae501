// The end point of the Mott transition. Near it U is a cubic in the double occupancy d (Kotliar, Lange
// and Rozenberg 2000), whose slope at the inflection is linear in T, and changes sign at T_c.

import { runDmft } from "../../../src/dmft/loop.js";
import type { FrequencyGf } from "../../../src/gf/gf.js";
import { range } from "../../../src/linalg/arrays.js";
import { solve } from "../../../src/linalg/dense/factorize.js";
import { fromRows } from "../../../src/linalg/dense/matrix.js";
import { matmul, transpose } from "../../../src/linalg/dense/operations.js";
import type { Executor } from "../../../src/runtime/executor.js";
import { nrgSolver } from "../../../src/solvers/nrg/solver.js";
import { holds, near, type Row } from "../../check.js";
import { betheProblem } from "../../problems/nrg-problems.js";
import { onWorkers } from "../../workers.js";

const SOURCE = "Blümer 2002";
/** Each U starts from the one before. */
interface Sweep {
  readonly temperature: number;
  readonly values: readonly number[];
}

/** The last U comes a second time, from the insulator. */
const LOOPS = [
  { temperature: 0.02, values: [2.35, 2.378, 2.45, 2.378], solutions: 2 },
  { temperature: 0.03, values: [2.28, 2.3, 2.35, 2.3], solutions: 1 },
];
const AROUND_END_POINT: readonly Sweep[] = [
  { temperature: 0.025, values: [2.32, 2.33, 2.34, 2.38, 2.36, 2.35] },
  { temperature: 0.03, values: [2.28, 2.3, 2.31, 2.32, 2.33, 2.35] },
];
/** Fixed, so that all points lie on one curve. The loop amplifies errors without bound here. */
const RESOLUTION = { accuracy: "draft", lambda: 7, cutoff: 18 } as const;

interface Point {
  readonly U: number;
  readonly double: number;
  readonly error: number;
  readonly isSettled: boolean;
}

async function sweep({ temperature, values }: Sweep, executor: Executor): Promise<Point[]> {
  const solver = nrgSolver({ ...RESOLUTION, beta: 1 / temperature });
  const points: Point[] = [];
  let start: FrequencyGf | undefined;
  for (const U of values) {
    const { solution, status } = await runDmft(betheProblem(U, 1), solver, {
      executor,
      start,
      maxIterations: 100,
    });
    const [double, error] = [solution, solution.errors].map(
      ({ observables }) => observables.doubleOccupancies[0],
    );
    points.push({ U, double, error, isSettled: ["converged", "solver-limited"].includes(status) });
    start = solution.selfEnergy;
  }
  return points;
}

function inflection(points: readonly Point[]): { U: number; slope: number } {
  const powers = fromRows(
    points.map(({ double }) => range(4).map((power) => (100 * double - 3.5) ** power)),
  );
  const transposed = transpose(powers);
  const [a, b, c, d] = solve(
    matmul(transposed, powers),
    matmul(transposed, fromRows(points.map(({ U }) => [U]))),
  ).data;
  const x = -c / (3 * d);
  return { U: a + x * (b + x * (c + x * d)), slope: b + x * c };
}

export default function endPoint(): AsyncIterable<Row> {
  return onWorkers(async function* (executor): AsyncIterable<Row> {
    for (const { solutions, ...loop } of LOOPS) {
      const points = await sweep(loop, executor);
      const [forth, back] = points.filter(({ U }) => U === loop.values.at(-1));
      const coexist = forth.double - back.double > 3 * Math.hypot(forth.error, back.error);
      yield holds(
        SOURCE,
        `Bethe lattice, T = ${loop.temperature}, U = ${back.U}: ${solutions} solution(s)`,
        (coexist ? 2 : 1) === solutions && points.every(({ isSettled }) => isSettled),
        `d = ${[forth, back].map(({ double, error }) => `${double.toFixed(4)} ± ${error.toFixed(4)}`).join(" and ")}`,
      );
    }
    const inflections = [];
    for (const each of AROUND_END_POINT) {
      const points = (await sweep(each, executor)).filter(({ isSettled }) => isSettled);
      inflections.push({ ...inflection(points), temperature: each.temperature });
    }
    const [below, above] = inflections;
    const share = below.slope / (below.slope - above.slope);
    const at = (key: "U" | "temperature"): number => below[key] + share * (above[key] - below[key]);
    yield near(SOURCE, "End point: T", {
      measured: at("temperature"),
      expected: 0.027,
      tolerance: 0.0015,
    });
    yield near(SOURCE, "End point: U", { measured: at("U"), expected: 2.33, tolerance: 0.015 });
  });
}
