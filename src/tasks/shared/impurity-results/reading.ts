import { historyPlots } from "../../history-plots.js";
import { solvers } from "../../solvers.js";
import type { Task } from "../../task.js";
import { checkResults } from "./checks.js";
import { latticePlots, latticeQuantities, slowLatticePlots } from "./lattice-results.js";
import { localQuantities } from "./local-figures.js";
import { greenPlots } from "./plots.js";
import { greenQuantities } from "./quantities.js";
import { Results } from "./results.js";

/** How the archive of any task that solves impurity problems is read. */
export function impurityReading(
  papers: readonly string[] = [],
): Omit<Task, "description" | "schema" | "prepare"> {
  return {
    quantities: { ...greenQuantities, ...localQuantities, ...latticeQuantities },
    plots: { ...greenPlots, ...latticePlots, ...historyPlots },
    slowPlots: slowLatticePlots,
    check: (archive) => checkResults(new Results(archive)),
    citations: (archive) => [
      ...(solvers[archive.read<string>("input/solver/name")]?.citations ?? []),
      ...papers,
    ],
  };
}
