import type { Archive } from "../../../archive/archive.js";
import { exactRelations } from "../../../observables/sum-rules.js";
import { solvers } from "../../solvers.js";
import type { Selection, Task } from "../../task.js";
import { historyPlots } from "./history-plots.js";
import { hybridizationTables } from "./hybridization-tables.js";
import { latticePlots, slowLatticePlots } from "./lattice-plots.js";
import { latticeTables } from "./lattice-tables.js";
import { localTables } from "./local-tables.js";
import { functionPlots } from "./plots.js";
import { functionTables } from "./quantities.js";
import { Results } from "./results.js";
import { chainPlots, thermodynamicsTable } from "./wilson-chain.js";

function fromArchive<Output>(
  views: Record<string, (results: Results) => Output>,
): Record<string, (archive: Archive, selection: Selection) => Output> {
  return Object.fromEntries(
    Object.entries(views).map(([name, view]) => [
      name,
      (archive: Archive, selection: Selection) => view(new Results(archive, selection)),
    ]),
  );
}

/** How the archive of any task that solves impurity problems is read. */
export function impurityReading(
  papers: readonly string[] = [],
): Omit<Task, "description" | "schema" | "prepare"> {
  // The report shows A(ω) and A(k, ω) first.
  const first = { spectrum: functionPlots.spectrum, akw: latticePlots.akw };
  return {
    quantities: fromArchive({
      ...functionTables,
      ...hybridizationTables,
      ...localTables,
      ...latticeTables,
      thermodynamics: thermodynamicsTable,
    }),
    plots: {
      ...fromArchive({ ...first, ...functionPlots, ...latticePlots, ...chainPlots }),
      ...historyPlots,
    },
    slowPlots: fromArchive(slowLatticePlots),
    check: (archive) => exactRelations(new Results(archive).sites),
    citations: (archive) => [
      ...(solvers[archive.read<string>("input/solver/name")]?.citations ?? []),
      ...papers,
    ],
  };
}
