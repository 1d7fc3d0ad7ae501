import type { Archive } from "../../../archive/archive.js";
import { InputError } from "../../../runtime/errors.js";
import type { Selection, Table, Task } from "../../task.js";
import { resultsOnRealAxis } from "./continued.js";
import { Results } from "./results.js";
import {
  imaginaryTimeSeries,
  matsubaraSeries,
  type Series,
  selectedBeta,
  spectrumSeries,
  storedSeries,
} from "./series.js";

interface Quantity {
  readonly meaning: string;
  readonly symbol: string;
  readonly axis: "omega" | "t" | "omega_n" | "tau";
  /** A Hermitian matrix, whose elements are real unless the problem is complex. */
  readonly isHermitian?: boolean;
  series(results: Results, selection: Selection): Series | undefined;
}

const QUANTITIES: Record<string, Quantity> = {
  spectrum: {
    meaning: "A(omega) = -Im G/pi per spin-orbital",
    symbol: "A",
    axis: "omega",
    isHermitian: true,
    series: (results, selection) => spectrumSeries(results, "G_w", selection),
  },
  gw: {
    meaning: "the retarded G(omega)",
    symbol: "G",
    axis: "omega",
    series: (results, selection) => storedSeries(results, "G_w", selection),
  },
  sigma_w: {
    meaning: "Sigma(omega), with its Hartree part",
    symbol: "Sigma",
    axis: "omega",
    series: (results, selection) => storedSeries(results, "Sigma_w", selection),
  },
  gt: {
    meaning: "the retarded G(t), undamped",
    symbol: "G",
    axis: "t",
    series: (results, selection) => storedSeries(results, "G_t", selection),
  },
  giw: {
    meaning: "G(i omega_n)",
    symbol: "G",
    axis: "omega_n",
    series: (results, selection) => matsubaraSeries(results, "G", selection),
  },
  sigma_iw: {
    meaning: "Sigma(i omega_n), with its Hartree part",
    symbol: "Sigma",
    axis: "omega_n",
    series: (results, selection) => matsubaraSeries(results, "Sigma", selection),
  },
  gtau: {
    meaning: "G(tau)",
    symbol: "G",
    axis: "tau",
    isHermitian: true,
    series: imaginaryTimeSeries,
  },
  dos: {
    meaning: "the spectrum of the lattice's local G, per spin-orbital",
    symbol: "dos",
    axis: "omega",
    isHermitian: true,
    series: (results, selection) => spectrumSeries(results, "G_loc_w", selection),
  },
};

function meshNote(results: Results, { axis }: Quantity, selection: Selection): string[] {
  if (axis === "omega_n" || axis === "tau") {
    const origin = results.isAtZeroTemperature ? ", evaluated from a result at T = 0" : "";
    return [`beta = ${selectedBeta(results, selection)}${origin}`];
  }
  if (selection.beta !== undefined) {
    throw new InputError("--beta", "it applies only to giw, sigma_iw and gtau", "Leave it out");
  }
  if (axis === "t") return [];
  return [`broadening = ${results.broadening}; omega is measured from mu`, ...results.origin];
}

function elementNote(results: Results, { orbitals = [0, 0], spin }: Selection): string {
  if (Math.max(...orbitals) >= results.orbitals) return `spin-orbitals ${orbitals}`;
  return `orbitals ${orbitals}, ${spin ? `spin ${spin}` : "averaged over spin"}`;
}

/** Imaginary parts below this are round-off. */
const ROUND_OFF = 1e-10;

function resultsFor({ axis }: Quantity, archive: Archive, selection: Selection): Results {
  return axis === "omega" ? resultsOnRealAxis(archive, selection) : new Results(archive, selection);
}

function tableOf(name: string, archive: Archive, selection: Selection): Table {
  const quantity = QUANTITIES[name];
  const results = resultsFor(quantity, archive, selection);
  const series = quantity.series(results, selection);
  if (!series) {
    const present = Object.keys(QUANTITIES).filter((other) =>
      QUANTITIES[other].series(resultsFor(QUANTITIES[other], archive, {}), {}),
    );
    const remedy = `Choose one of ${present.join(", ")}; the solver ftps gives results in real time`;
    throw new InputError(results.archive.path, `this run has no ${name}`, remedy);
  }
  const { symbol, axis, isHermitian, meaning } = quantity;
  const [a, b] = selection.orbitals ?? [0, 0];
  const isReal = isHermitian && (a === b || series.im.every((im) => Math.abs(im) < ROUND_OFF));
  const parts = (prefix: string, { re, im }: Series): Table["columns"] =>
    isReal
      ? [{ name: prefix + symbol, values: re }]
      : [
          { name: `${prefix}Re_${symbol}`, values: re },
          { name: `${prefix}Im_${symbol}`, values: im },
        ];
  return {
    notes: [meaning, elementNote(results, selection), ...meshNote(results, quantity, selection)],
    columns: [
      { name: axis, values: series.x },
      ...parts("", series),
      ...(series.errors ? parts("error_", series.errors) : []),
    ],
  };
}

export const greenQuantities: Task["quantities"] = Object.fromEntries(
  Object.keys(QUANTITIES).map((name): [string, Task["quantities"][string]] => [
    name,
    (archive, selection) => tableOf(name, archive, selection),
  ]),
);
