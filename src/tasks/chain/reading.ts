import { type Archive, iterationPath } from "../../archive/archive.js";
import { range } from "../../linalg/arrays.js";
import type { Finding } from "../../observables/finding.js";
import { InputError } from "../../runtime/errors.js";
import type { Selection, Table, Task } from "../task.js";
import type { StateRecord } from "./ground-job.js";
import type { QuenchSample } from "./quench-job.js";
import type { ChainInput } from "./schema.js";
import type { SpectrumCurve } from "./spectrum-job.js";

export type SpectrumRecord = {
  readonly operator: string;
  readonly broadening: number;
  /** From which the frequencies of A(k,ω) are measured. */
  readonly mu?: number;
  readonly frequencies: Float64Array;
  readonly curves: readonly SpectrumCurve[];
};

type Results = StateRecord & {
  readonly quench: readonly QuenchSample[];
  readonly spectrum: SpectrumRecord;
};

type Column = Table["columns"][number];

/** A part of the results, if the run computed it. */
export function resultOf<Name extends keyof Results>(
  archive: Archive,
  name: Name,
  { iteration }: Selection = {},
): Results[Name] | undefined {
  if (iteration !== undefined && !archive.has(iterationPath(iteration))) {
    const remedy = `Give one from 1 to ${archive.iterationCount}`;
    throw new InputError("--iteration", `is ${iteration}`, remedy);
  }
  const group = iteration === undefined ? "results" : iterationPath(iteration);
  const part = archive.readIfPresent<Results[Name]>(`${group}/${name}`);
  return Array.isArray(part) && part.length === 0 ? undefined : part;
}

function required<Name extends keyof Results>(
  archive: Archive,
  name: Name,
  selection: Selection,
): Results[Name] {
  const flag = (["orbitals", "spin", "beta"] as const).find((key) => selection[key] !== undefined);
  if (flag) throw new InputError(`--${flag}`, "does not apply to a chain", "Leave it out");
  const part = resultOf(archive, name, selection);
  if (part) return part;
  throw new InputError(
    archive.path,
    `this run has no ${name}`,
    "Ask for it in the input, and run that again",
  );
}

/** Operators on two sites have no value at the last one. */
function bySite(first: string, columns: readonly Column[]): Column[] {
  const rows = range(Math.max(...columns.map(({ values }) => values.length)));
  const padded = columns.map(({ name, values }) => ({
    name,
    values: rows.map((row) => values[row] ?? Number.NaN),
  }));
  return [{ name: first, values: rows }, ...padded];
}

/** `--site`, or the middle. */
export function chosenSite({ site }: Selection, count: number): number {
  if (site === undefined) return Math.floor((count - 1) / 2);
  if (Number.isInteger(site) && site >= 0 && site < count) return site;
  throw new InputError("--site", `is ${site}`, `Give one from 0 to ${count - 1}`);
}

function mean(values: readonly number[], sign: number): number {
  return values.reduce((sum, value, site) => sum + sign ** site * value, 0) / values.length;
}

function quenchTable(samples: readonly QuenchSample[], selection: Selection): Table {
  const column = (name: string, value: (sample: QuenchSample) => number): Column => ({
    name,
    values: samples.map(value),
  });
  const site = chosenSite(selection, samples[0].entropies.length + 1);
  const profiles = samples[0].profiles.flatMap(({ name }, index) => [
    column(`${name}_${site}`, (sample) => sample.profiles[index].values[site] ?? Number.NaN),
    column(`mean_${name}`, (sample) => mean(sample.profiles[index].values, 1)),
    column(`staggered_${name}`, (sample) => mean(sample.profiles[index].values, -1)),
  ]);
  const columns = [
    column("t", ({ time }) => time),
    ...profiles,
    column("entropy", ({ entropies }) => entropies[Math.min(site, entropies.length - 1)]),
    column("energy", ({ energy }) => energy),
    column("bond", (sample) => sample.bond_dimension),
    column("discarded_weight", (sample) => sample.discarded_weight),
  ];
  if (samples.at(-1)?.error_bound !== undefined) {
    columns.push(column("error_bound", (sample) => sample.error_bound ?? 0));
  }
  return { notes: [`The entropy is that of the bond after site ${site}`], columns };
}

export function curveName({ momentum }: SpectrumCurve): string {
  return momentum === undefined ? "local" : `k=${momentum.toFixed(4)}pi`;
}

function spectrumTable(record: SpectrumRecord, part: "values" | "deconvolved"): Table {
  const { operator, broadening, mu, frequencies, curves } = record;
  if (!curves[0][part]) {
    throw new InputError("deconvolved", "was not computed", "Set spectrum.deconvolution");
  }
  const origin = mu === undefined ? "the ground energy" : `mu = ${mu}`;
  return {
    notes: [
      `The spectrum of ${operator}, computed with the broadening ${broadening}, from ${origin}`,
    ],
    columns: [
      { name: "omega", values: [...frequencies] },
      ...curves.map((curve) => ({ name: curveName(curve), values: [...(curve[part] ?? [])] })),
    ],
  };
}

export const chainQuantities: Task["quantities"] = {
  profiles: (archive, selection) => ({
    notes: ["<O_i> in the ground state"],
    columns: bySite("site", required(archive, "profiles", selection)),
  }),
  entropy: (archive, selection) => ({
    notes: ["The entanglement entropy of the ground state, on the bond after each site"],
    columns: bySite("bond", [
      { name: "entropy", values: required(archive, "entropies", selection) },
      { name: "dimension", values: required(archive, "bond_dimensions", selection) },
    ]),
  }),
  correlations: (archive, selection) => {
    const all = required(archive, "correlations", selection);
    const site = chosenSite(selection, Math.min(...all.map(({ real }) => real.length)));
    const columns = all.flatMap(({ name, real, imaginary }) => [
      { name: `Re_${name}`, values: real[site] },
      { name: `Im_${name}`, values: imaginary[site] },
    ]);
    return {
      notes: [`<A_i B_j> in the ground state, for i = ${site}`],
      columns: bySite("j", columns),
    };
  },
  quench: (archive, selection) => quenchTable(required(archive, "quench", selection), selection),
  quench_profiles: (archive, selection) => {
    const samples = required(archive, "quench", selection);
    const tables = samples.map(({ profiles, entropies }) =>
      bySite("site", [...profiles, { name: "entropy", values: entropies }]),
    );
    const times = samples.flatMap(({ time }) => tables[0][0].values.map(() => time));
    const columns = tables[0].map(({ name }, index) => ({
      name,
      values: tables.flatMap((table) => table[index].values),
    }));
    return {
      notes: ["One row for each time and site"],
      columns: [{ name: "t", values: times }, ...columns],
    };
  },
  spectrum: (archive, selection) =>
    spectrumTable(required(archive, "spectrum", selection), "values"),
  deconvolved: (archive, selection) =>
    spectrumTable(required(archive, "spectrum", selection), "deconvolved"),
};

export function chainFindings(archive: Archive): Finding[] {
  const findings: Finding[] = [];
  const samples = resultOf(archive, "quench");
  if (samples && !archive.read<ChainInput>("input").quench?.imaginary) {
    const [{ energy: expected, entropies }] = samples;
    const measured = samples[samples.length - 1].energy;
    const tolerance = 1e-3 * Math.max(Math.abs(expected), entropies.length / 10);
    findings.push({ name: "energy at the end of the quench", measured, expected, tolerance });
  }
  for (const curve of resultOf(archive, "spectrum")?.curves ?? []) {
    const peak = curve.values.reduce((a, b) => Math.max(a, b));
    const measured = curve.values.reduce((a, b) => Math.min(a, b), 0);
    const name = `most negative value of the spectrum, ${curveName(curve)}`;
    findings.push({ name, measured, expected: 0, tolerance: 0.01 * peak });
  }
  return findings;
}
