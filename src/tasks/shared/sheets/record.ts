// How the tasks of transport and dynamics store their results, and how those are read back.
import { type Archive, iterationPath } from "../../../archive/archive.js";
import type { Finding } from "../../../observables/finding.js";
import { InputError } from "../../../runtime/errors.js";
import type { HeatMap, Plot } from "../../plot.js";
import type { Selection, Session, Snapshot, Summary, Table, Task } from "../../task.js";

export type Column = {
  readonly name: string;
  readonly values: Float64Array;
  readonly error?: Float64Array;
  /** Exported, but not drawn. */
  readonly isHidden?: boolean;
};

/** A quantity of `export`, and a plot of the report. */
export type Sheet = {
  readonly title: string;
  readonly note: string;
  /** Curves and points run over the first column. A map has x, y and its value in the first three. */
  readonly drawing: "curves" | "points" | "map" | "none";
  /** Of the values. */
  readonly label: string;
  readonly columns: readonly Column[];
};

export function column(name: string, values: ArrayLike<number>, more?: Partial<Column>): Column {
  return { name, values: Float64Array.from(values), ...more };
}

export interface Outcome {
  readonly summary: Summary;
  readonly sheets: { readonly [quantity: string]: Sheet | undefined };
  readonly findings: readonly Finding[];
  readonly citations: readonly string[];
  readonly settings?: Snapshot["settings"];
}

/** Saves the outcome as the next iteration, so that a run with other settings loses nothing. */
export function saved(session: Session, outcome: Outcome): Snapshot {
  const { summary, sheets, citations, settings = {} } = outcome;
  const findings = outcome.findings.map((finding) => ({ ...finding }));
  const snapshot = { summary, results: { ...sheets, findings, citations }, settings, state: {} };
  session.saveIteration(snapshot);
  return snapshot;
}

/** The verdict of a run that is done unless one of `faults` spoils it. */
export function verdictOf(faults: readonly string[], remarks: readonly string[] = []): Summary {
  const converged = faults.length === 0;
  const verdict = converged ? "Done." : "Not converged: see the warnings.";
  return { converged, verdict, warnings: [...faults, ...remarks] };
}

function sheetOf(archive: Archive, name: string, selection: Selection): Sheet | undefined {
  const { iteration } = selection;
  const unused = (["orbitals", "spin", "site", "beta"] as const).find(
    (key) => selection[key] !== undefined,
  );
  if (unused) {
    throw new InputError(`--${unused}`, `it has no meaning for ${archive.task}`, "Leave it out");
  }
  if (iteration !== undefined && !archive.has(iterationPath(iteration))) {
    const remedy = `Choose from 1 to ${archive.iterationCount}`;
    throw new InputError("--iteration", `is ${iteration}`, remedy);
  }
  return archive.readIfPresent(`${iteration ? iterationPath(iteration) : "results"}/${name}`);
}

function tableOf({ title, note, columns }: Sheet): Table {
  return {
    notes: [title, note],
    columns: columns.flatMap(({ name, values, error }) => [
      { name, values: [...values] },
      ...(error ? [{ name: `error(${name})`, values: [...error] }] : []),
    ]),
  };
}

const MAX_CELLS = 200;

/** The distinct values of a coordinate, and whether they are evenly spaced. */
function latticeLines(values: Float64Array): { lines: number[]; isEven: boolean } {
  const sorted = values.toSorted();
  const slack = 1e-7 * (sorted[sorted.length - 1] - sorted[0]);
  const lines = [...sorted.filter((value, at) => at === 0 || value - sorted[at - 1] > slack)];
  const isEven = lines.every(
    (line, at) => at < 2 || Math.abs(line - 2 * lines[at - 1] + lines[at - 2]) <= slack,
  );
  return { lines, isEven };
}

/** Means over cells. Off a rectangular lattice a cell spans two lines, so that none stays empty. */
function heatMapOf(label: string, [x, y, { values }]: readonly Column[]): HeatMap {
  const axes = [x, y].map((axis) => latticeLines(axis.values));
  const least = axes.every(({ isEven }) => isEven) ? 1 : 2;
  const [along, across] = axes.map(({ lines }) => {
    const span = Math.max(least, Math.ceil(lines.length / MAX_CELLS));
    const starts = lines.filter((_, at) => at % span === 0);
    const slack = 1e-7 * (lines[lines.length - 1] - lines[0]);
    return { starts, cellOf: (value: number) => starts.findLastIndex((at) => at <= value + slack) };
  });
  const [sums, counts] = [0, 1].map(() => along.starts.map(() => across.starts.map(() => 0)));
  for (const [site, value] of values.entries()) {
    const [i, j] = [along.cellOf(x.values[site]), across.cellOf(y.values[site])];
    sums[i][j] += value;
    counts[i][j]++;
  }
  const means = sums.map((line, i) => line.map((sum, j) => sum / (counts[i][j] || 1)));
  return { label, x: along.starts, y: across.starts, values: means };
}

function plotOf({ title, note: caption, drawing, label, columns }: Sheet): Plot | undefined {
  if (drawing === "none") return undefined;
  const [mesh, ...others] = columns;
  const x = { label: mesh.name };
  const isFlat = ({ values }: Column): boolean => values.every((value) => value === values[0]);
  if (drawing === "map" && !isFlat(mesh) && !isFlat(others[0])) {
    const heatMap = heatMapOf(label, columns);
    return { title, caption, x, y: { label: others[0].name }, curves: [], heatMap };
  }
  const shown = drawing === "map" ? [others[1]] : others.filter(({ isHidden }) => !isHidden);
  const order = [...mesh.values.keys()].sort((a, b) => mesh.values[a] - mesh.values[b]);
  const sorted = (values: Float64Array): number[] => order.map((at) => values[at]);
  const curves = shown.map(({ name, values, error }) => ({
    label: name,
    x: sorted(mesh.values),
    y: sorted(values),
    error: error && sorted(error),
    style: drawing === "points" || isFlat(mesh) ? ("points" as const) : ("solid" as const),
  }));
  return { title, caption, x, y: { label }, curves };
}

/** @param quantities the name of each sheet, and what in the input brings it about */
export function sheetReading(
  quantities: Record<string, string>,
): Omit<Task, "description" | "schema" | "prepare"> {
  const each = <Result>(
    read: (sheet: Sheet | undefined, name: string, archive: Archive) => Result,
  ): Record<string, (archive: Archive, selection: Selection) => Result> =>
    Object.fromEntries(
      Object.keys(quantities).map((name) => [
        name,
        (archive, selection) => read(sheetOf(archive, name, selection), name, archive),
      ]),
    );
  return {
    quantities: each((sheet, name, { path }) => {
      if (sheet) return tableOf(sheet);
      throw new InputError(path, `this run has no ${name}`, `It needs ${quantities[name]}`);
    }),
    plots: each((sheet) => sheet && plotOf(sheet)),
    check: (archive) => archive.readIfPresent<Finding[]>("results/findings") ?? [],
    citations: (archive) => archive.readIfPresent<string[]>("results/citations") ?? [],
  };
}
