import { type Archive, withArchive } from "../archive/archive.js";
import { InputError } from "../runtime/errors.js";
import { suggestName } from "../runtime/options.js";
import { spelledAs } from "./input/schema.js";
import type { Plot } from "./plot.js";
import { taskOf } from "./registry.js";
import type { Selection, Summary, Table } from "./task.js";

function knownName(given: string, names: readonly string[], kind: string): string {
  const name = spelledAs(names, given);
  if (names.includes(name)) return name;
  throw new InputError(given, `there is no such ${kind}`, suggestName(given, names));
}

function statusNote(archive: Archive, { iteration }: Selection): string {
  const count = archive.iterationCount;
  if (iteration !== undefined) return `iteration ${iteration} of ${count}`;
  const status = archive.read<Summary>("summary").converged ? "converged" : "NOT CONVERGED";
  return `iteration ${count}, ${status}`;
}

/** The columns that `forkdmft export` prints for a quantity such as "spectrum" or "giw". */
export function readQuantity(
  archivePath: string,
  quantity: string,
  selection: Selection = {},
): Promise<Table> {
  return withArchive(archivePath, (archive) => {
    const { quantities } = taskOf(archive);
    const name = knownName(quantity, Object.keys(quantities), "quantity");
    const { notes, columns } = quantities[name](archive, selection);
    return { notes: [...notes, statusNote(archive, selection)], columns };
  });
}

export function readPlot(archivePath: string, given: string, selection: Selection): Promise<Plot> {
  return withArchive(archivePath, (archive) => {
    const { plots, slowPlots } = taskOf(archive);
    const all = { ...plots, ...slowPlots };
    const name = knownName(given, Object.keys(all), "plot");
    const plot = all[name](archive, selection);
    if (plot) return plot;
    const present = Object.keys(plots).filter((other) => plots[other](archive, {}));
    const remedy = `Choose one of ${present.join(", ")}`;
    throw new InputError(archivePath, `this run has no plot of ${name}`, remedy);
  });
}
