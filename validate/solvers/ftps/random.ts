import type { Executor } from "../../../src/runtime/executor.js";
import { edSolver } from "../../../src/solvers/ed/solver.js";
import { ftpsSolver } from "../../../src/solvers/ftps/solver.js";
import { solveImpurity } from "../../../src/solvers/solve-impurity.js";
import { atMost, type Row } from "../../check.js";
import {
  type Differences,
  differencesBetween,
  randomImpurity,
} from "../../problems/random-impurity.js";
import { onWorkers } from "../../workers.js";

const FAMILIES = [
  { orbitals: 1, sites: 5, count: 6 },
  { orbitals: 2, sites: 2, count: 10 },
  { orbitals: 3, sites: 1, count: 10 },
];

async function* rows(executor: Executor): AsyncIterable<Row> {
  for (const { orbitals, sites, count } of FAMILIES) {
    const differences: Differences[] = [];
    for (let seed = 1; seed <= count; seed++) {
      const problem = randomImpurity(seed, orbitals, sites);
      const [evolved, exact] = await Promise.all(
        [ftpsSolver(), edSolver()].map((solver) => solveImpurity(problem, solver, { executor })),
      );
      differences.push(differencesBetween(evolved.solution, exact.solution));
    }
    const label = `FTPS, ${count} random problems, ${orbitals} × ${sites} bath levels`;
    const largest = (name: keyof Differences): number =>
      Math.max(...differences.map((entry) => entry[name]));
    yield atMost("exact", `${label}: error of the ground energy`, largest("energy"), 1e-6);
    yield atMost("exact", `${label}: error of G(iω_n)`, largest("green"), 5e-3);
    yield atMost("exact", `${label}: error of the occupations`, largest("densities"), 1e-4);
  }
}

export default function check(): AsyncIterable<Row> {
  return onWorkers(rows);
}
