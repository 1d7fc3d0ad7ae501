import { InputError } from "../../../runtime/errors.js";
import type { Selection, Table } from "../../task.js";
import { Results } from "./results.js";
import { SERIES, type Series, selectedBeta } from "./series.js";

interface Quantity {
  readonly meaning: string;
  readonly symbol: string;
  readonly axis: "omega" | "t" | "omega_n" | "tau";
  /** A Hermitian matrix, whose elements are real unless the problem is complex. */
  readonly isHermitian?: boolean;
}

const QUANTITIES: Record<string, Quantity> = {
  spectrum: {
    meaning: "A(omega) = -Im G/pi per spin-orbital",
    symbol: "A",
    axis: "omega",
    isHermitian: true,
  },
  gw: {
    meaning: "the retarded G(omega)",
    symbol: "G",
    axis: "omega",
  },
  sigma_w: {
    meaning: "Sigma(omega), with its Hartree part",
    symbol: "Sigma",
    axis: "omega",
  },
  gt: {
    meaning: "the retarded G(t), undamped",
    symbol: "G",
    axis: "t",
  },
  giw: {
    meaning: "G(i omega_n)",
    symbol: "G",
    axis: "omega_n",
  },
  sigma_iw: {
    meaning: "Sigma(i omega_n), with its Hartree part",
    symbol: "Sigma",
    axis: "omega_n",
  },
  gtau: {
    meaning: "G(tau)",
    symbol: "G",
    axis: "tau",
    isHermitian: true,
  },
  dos: {
    meaning: "the spectrum of the lattice's local G, per spin-orbital",
    symbol: "dos",
    axis: "omega",
    isHermitian: true,
  },
};

function meshNote(results: Results, { axis }: Quantity, selection: Selection): string[] {
  if (axis !== "omega" && selection.broadening !== undefined) {
    throw new InputError("--broadening", "it applies only to real frequencies", "Leave it out");
  }
  if (axis === "omega_n" || axis === "tau") {
    const origin = results.isAtZeroTemperature ? ", evaluated from a result at T = 0" : "";
    return [`beta = ${selectedBeta(results)}${origin}`];
  }
  if (selection.beta !== undefined) {
    throw new InputError("--beta", "it applies only to giw, sigma_iw and gtau", "Leave it out");
  }
  if (axis === "t") return [];
  return [`broadening = ${results.broadening}; omega is measured from mu`, ...results.origin];
}

function elementNote(results: Results, { orbitals = [0, 0], spin }: Selection): string {
  if (Math.max(...orbitals) >= results.site.problem.orbitals) return `spin-orbitals ${orbitals}`;
  return `orbitals ${orbitals}, ${spin ? `spin ${spin}` : "averaged over spin"}`;
}

/** Imaginary parts below this are round-off. */
const ROUND_OFF = 1e-10;

function tableOf(name: string, results: Results): Table {
  const { archive, selection } = results;
  const quantity = QUANTITIES[name];
  const series = SERIES[name](results, selection);
  if (!series) {
    const present = Object.keys(QUANTITIES).filter((other) =>
      SERIES[other](new Results(archive), {}),
    );
    const remedy = `Choose one of ${present.join(", ")}; the solver ftps gives results in real time`;
    throw new InputError(archive.path, `this run has no ${name}`, remedy);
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

export const functionTables = Object.fromEntries(
  Object.keys(QUANTITIES).map((name) => [name, (results: Results) => tableOf(name, results)]),
);
