// What dos, conductivity, spectrum and thermal share. Their numerics load only when one runs.
import type { z } from "zod";
import type { Archive } from "../../../archive/archive.js";
import type { Finding } from "../../../observables/finding.js";
import { InputError } from "../../../runtime/errors.js";
import type { Plot } from "../../plot.js";
import type { Selection, Table, Task } from "../../task.js";
import type { Chart, ExpansionInput, Planner } from "./plan.js";

function chartOf(archive: Archive, name: string): Chart | undefined {
  const path = `results/charts/${name}`;
  return archive.has(path) ? archive.read<Chart>(path) : undefined;
}

function tableOf(
  archive: Archive,
  name: string,
  names: readonly string[],
  selection: Selection,
): Table {
  const [flag] = Object.entries(selection).find(([, value]) => value !== undefined) ?? [];
  if (flag) throw new InputError(`--${flag}`, "it does not apply to this task", "Leave it out");
  const chart = chartOf(archive, name);
  if (!chart) {
    const remedy = `Choose one of ${names.filter((other) => chartOf(archive, other)).join(", ")}`;
    throw new InputError(archive.path, `this run has no ${name}`, remedy);
  }
  const columns = chart.curves.flatMap(({ label, values, errors }) => [
    { name: label, values: [...values] },
    ...(errors ? [{ name: `error of ${label}`, values: [...errors] }] : []),
  ]);
  return {
    notes: [chart.title],
    columns: [{ name: chart.axis, values: [...chart.points] }, ...columns],
  };
}

function plotOf(archive: Archive, name: string): Plot | undefined {
  const chart = chartOf(archive, name);
  if (!chart) return undefined;
  const x = [...chart.points];
  const style = x.length < 12 ? "points" : "solid";
  return {
    title: chart.title,
    x: { label: chart.axis, isLogarithmic: chart.axis === "temperature" && x[0] > 0 },
    y: { label: name.replaceAll("_", " ") },
    curves: chart.curves.map(({ label, values, errors }) => {
      return { label, x, y: [...values], error: errors && [...errors], style };
    }),
  };
}

const WEISSE = "Weiße, Wellein, Alvermann and Fehske (2006): the kernel polynomial method";
const FAN = "Fan, Uppstu, Siro and Harju (2014): linear-scaling Kubo–Greenwood transport";
const BRITO = "Brito and Ferreira (2023): spectral simulation of quantum spin models";
const PAPERS: Record<string, string> = {
  "kubo-bastin": "García, Covaci and Rappoport (2015): the Chebyshev Kubo–Bastin tensor",
  "forced-oscillator": "Nakayama and Shima (1998): the forced-oscillator method",
  boltzmann: "Iitaka and Ebisuzaki (2003): linear response at finite temperature",
  "chebyshev-bath": "Alvermann and Fehske (2008): the Chebyshev space of a bath",
  ...Object.fromEntries(["fourier", "autocorrelation", "displacement"].map((name) => [name, FAN])),
  ...Object.fromEntries(
    ["hlc", "lanczos", "ftcp", "ftlm", "ltlm", "ctpq", "mtpq", "cpgf", "mclm"].map((name) => [
      name,
      BRITO,
    ]),
  ),
};

export function expansionTask<Input extends ExpansionInput>(
  description: string,
  schema: z.ZodType<Input>,
  load: () => Promise<{ default: Planner<Input> }>,
  charts: readonly string[],
): Task<Input> {
  const each = <Value>(build: (name: string) => Value): Record<string, Value> =>
    Object.fromEntries(charts.map((name) => [name, build(name)]));
  return {
    description,
    schema,
    async prepare(input, setting) {
      const { planOf } = await import("./plan.js");
      return planOf((await load()).default, input, setting);
    },
    quantities: each(
      (name) => (archive: Archive, selection: Selection) =>
        tableOf(archive, name, charts, selection),
    ),
    plots: each((name) => (archive: Archive) => plotOf(archive, name)),
    check: (archive) => archive.read<Finding[]>("results/findings"),
    citations: (archive) => [PAPERS[archive.read<string>("results/method")] ?? WEISSE],
  };
}
