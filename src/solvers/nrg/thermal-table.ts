import { mean } from "../../linalg/statistics.js";
import type { ChainOutput } from "../../nrg/solve-chain.js";
import type { Variants } from "./real-axis.js";
import type { ShiftedChains } from "./shifted-chains.js";

/** Columns by name: `T`, the values, and their errors under `error_` and the same name. */
export type ThermalTable = Readonly<Record<string, readonly number[]>>;

const QUANTITIES: Record<string, (output: ChainOutput, point: number) => number | undefined> = {
  entropy: ({ thermodynamics }, point) => thermodynamics[point].entropy,
  specific_heat: ({ thermodynamics }, point) => thermodynamics[point].specificHeat,
  chi: ({ thermodynamics }, point) => thermodynamics[point].susceptibility,
  chi_local: ({ responses }, point) => responses?.spinByTemperature[point],
};

/** The mean over the shifted grids. Quantities that were not measured are left out. */
export function thermalTable(chains: ShiftedChains, variants: Variants): ThermalTable {
  const entries = Object.entries(QUANTITIES).flatMap(([name, quantityOf]) => {
    const column = ({ outputs, temperatures }: ShiftedChains): number[] =>
      temperatures.map((_, point) =>
        mean(outputs.map((output) => quantityOf(output, point) ?? Number.NaN)),
      );
    const [values, ...others] = [chains, ...variants].map(column);
    const errors = values.map((value, point) =>
      Math.hypot(...others.map((other) => other[point] - value)),
    );
    return Number.isNaN(values[0]) ? [] : [{ name, values, errors }];
  });
  return {
    T: chains.temperatures,
    ...Object.fromEntries(entries.map(({ name, values }) => [name, values])),
    ...Object.fromEntries(entries.map(({ name, errors }) => [`error_${name}`, errors])),
  };
}

/** A moment is screened where T χ has fallen below this. Then χ is within 1% of χ(0). */
const SCREENED = 0.01;

/** T_K = 1/4χ(0), from the local χ at the lowest temperatures, if the moment is screened there. */
export function kondoTemperature({
  T,
  chi_local: chi,
  error_chi_local: errors,
}: ThermalTable): { value: number; error: number } | undefined {
  if (!chi || !(T[0] * chi[0] < SCREENED)) return undefined;
  const value = 0.25 / chi[0];
  return { value, error: (value * Math.hypot(errors[0], chi[1] - chi[0])) / chi[0] };
}
