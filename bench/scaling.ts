// The inputs of the scaling model in docs/clusters.md: the CPU time of the serial part of a solve,
// and the number, CPU time and message sizes of its jobs.
import { serialize } from "node:v8";
import type { Executor } from "../src/runtime/executor.js";
import { inlineExecutor } from "../src/runtime/inline-executor.js";
import { cthybSolver } from "../src/solvers/cthyb/solver.js";
import { ftpsSolver } from "../src/solvers/ftps/solver.js";
import { solveImpurity } from "../src/solvers/solve-impurity.js";
import type { ImpuritySolver } from "../src/solvers/solver.js";
import { exactReference } from "../validate/problems/exact-references.js";
import { type Measurement, type Timed, timed } from "./benchmark.js";

interface JobCost extends Timed<unknown> {
  readonly kind: string;
  readonly bytesIn: number;
}

/** Runs jobs on this thread, one at a time, and lists what each cost. */
function recordingExecutor(costs: JobCost[]): Executor {
  const inline = inlineExecutor();
  let queue: Promise<unknown> = Promise.resolve();
  return {
    ...inline,
    run(job, input) {
      const output = queue.then(async () => {
        const cost = await timed(() => inline.run(job, input));
        costs.push({ ...cost, kind: job.exportName, bytesIn: serialize(input).length });
        return cost.result;
      });
      queue = output;
      return output;
    },
  };
}

function total(costs: readonly JobCost[], key: "seconds" | "cpuSeconds"): number {
  return costs.reduce((sum, cost) => sum + cost[key], 0);
}

async function* costsOf(
  name: string,
  reference: string,
  solver: ImpuritySolver,
): AsyncIterable<Measurement> {
  const costs: JobCost[] = [];
  const executor = recordingExecutor(costs);
  const whole = await timed(() =>
    solveImpurity(exactReference(reference).problem, solver, { executor }),
  );
  yield {
    name: `${name}: serial`,
    seconds: whole.seconds - total(costs, "seconds"),
    cpuSeconds: whole.cpuSeconds - total(costs, "cpuSeconds"),
  };
  for (const kind of new Set(costs.map((cost) => cost.kind))) {
    const jobs = costs.filter((cost) => cost.kind === kind);
    const most = (of: (cost: JobCost) => number): number =>
      Number(Math.max(...jobs.map(of)).toPrecision(2));
    const sizes = `${most(({ bytesIn }) => bytesIn / 1e3)} kB in, ${most(({ result }) => serialize(result).length / 1e3)} kB out`;
    yield {
      name: `${name}: ${kind}`,
      seconds: total(jobs, "seconds"),
      cpuSeconds: total(jobs, "cpuSeconds"),
      note: `${jobs.length} jobs of up to ${most(({ cpuSeconds }) => cpuSeconds)} s, ${sizes}`,
    };
  }
}

export default async function* scaling(): AsyncIterable<Measurement> {
  for (const chains of [4, 32]) {
    const solver = cthybSolver({ beta: 20, chains, cycles: 2048 });
    yield* costsOf(`CT-HYB, ${chains} chains`, "two-orbital-density-beta20", solver);
  }
  yield* costsOf("FTPS", "two-orbital-doublet-t0", ftpsSolver({ accuracy: "draft" }));
}
