// What only the solver nrg gives: thermodynamics at all temperatures, and the flow of levels.

import { range } from "../../../linalg/arrays.js";
import { InputError } from "../../../runtime/errors.js";
import { type Curve, logarithmicAxis, type Plot } from "../../plot.js";
import type { Table } from "../../task.js";
import { columnsOf } from "./local-tables.js";
import { withUnit } from "./plots.js";
import type { Results } from "./results.js";

type Columns = Readonly<Record<string, readonly number[]>>;

const COLUMNS = ["entropy", "specific_heat", "chi", "chi_local"];

function storedColumns({ site }: Results, name: "thermodynamics" | "flow"): Columns | undefined {
  return site.solution.diagnostics?.[name] as Columns | undefined;
}

export function thermodynamicsTable(results: Results): Table {
  const stored = storedColumns(results, "thermodynamics");
  if (!stored) {
    const remedy = 'Use solver.name = "nrg"; in DMFT, also solver.susceptibilities = true';
    throw new InputError(results.archive.path, "this run has no thermodynamics", remedy);
  }
  const names = ["T", ...COLUMNS, ...COLUMNS.map((name) => `error_${name}`)];
  return {
    notes: [
      "what the impurity adds to its bath: entropy and specific_heat in k_B, and chi of the total S_z",
      "chi_local is that of the impurity's own S_z; a free spin 1/2 has T chi = 1/4",
      ...(results.lattice
        ? ["the bath is that of this run at every T, so these are not the lattice's"]
        : []),
    ],
    columns: columnsOf(
      Object.fromEntries(names.flatMap((name) => (stored[name] ? [[name, stored[name]]] : []))),
    ),
  };
}

/** @param power of T, by which the columns are multiplied */
function thermalPlot(
  results: Results,
  { title, label, power }: { title: string; label: string; power: number },
  labels: Record<string, string>,
): Plot | undefined {
  const stored = storedColumns(results, "thermodynamics");
  if (!stored) return undefined;
  const { T } = stored;
  const scaled = (name: string): number[] =>
    stored[name].map((value, at) => value * T[at] ** power);
  const curves = Object.entries(labels)
    .filter(([name]) => stored[name])
    .map(([name, own]) => ({ label: own, x: T, y: scaled(name), error: scaled(`error_${name}`) }));
  return {
    title,
    x: logarithmicAxis(withUnit(results, "T", 1), T),
    y: { label },
    curves,
  };
}

/** Levels alternate between even and odd lengths of each orbital's chain, so one of these is drawn. */
function flowPlot(results: Results): Plot | undefined {
  const stored = storedColumns(results, "flow");
  if (!stored) return undefined;
  const { scales, counts, levels } = stored;
  const rest = [...levels];
  const period = 2 * results.site.problem.orbitals;
  const shells = [...counts]
    .map((count, shell) => ({ scale: scales[shell], levels: rest.splice(0, count) }))
    .filter(({ scale }, shell) => shell % period === 0 && scale > 0)
    .toReversed();
  const curves = range(Math.max(...counts)).map((rank): Curve => {
    const having = shells.filter((shell) => rank < shell.levels.length);
    const [x, y] = [having.map(({ scale }) => scale), having.map((shell) => shell.levels[rank])];
    return { label: "multiplets", x, y, style: "dashed" };
  });
  return {
    title: "Flow of levels",
    caption:
      "The lowest multiplets as the chain grows by two sites for each orbital, from right to left. They are constant at a fixed point.",
    x: logarithmicAxis(withUnit(results, "next hopping", 1), curves[0].x),
    y: { label: "energy over that hopping" },
    curves,
  };
}

export const chainPlots: Record<string, (results: Results) => Plot | undefined> = {
  thermodynamics: (results) =>
    thermalPlot(
      results,
      { title: "Entropy and specific heat of the impurity", label: "S, C  (k_B)", power: 0 },
      { entropy: "S", specific_heat: "C" },
    ),
  moment: (results) =>
    thermalPlot(
      results,
      { title: "Effective moment", label: "T χ", power: 1 },
      { chi: "impurity and bath", chi_local: "impurity alone" },
    ),
  flow: flowPlot,
};
