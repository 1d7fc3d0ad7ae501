// From transmissions to what is measured (Büttiker 1986).
import { sumOf } from "../linalg/arrays.js";
import { solve } from "../linalg/dense/factorize.js";
import { fromRows } from "../linalg/dense/matrix.js";
import { NumericalError } from "../runtime/errors.js";

/** Beyond this many k_B T from μ, the Fermi window holds less than 10⁻⁶ of its weight. */
const THERMAL_RANGE = 15;

/**
 * Points and weights for ∫ (−∂f/∂E) T(E) dE by the trapezoidal rule. The points are multiples of
 * `step`, counted by `indices`, so that neighbouring chemical potentials share them.
 */
export function fermiWindow(
  mu: number,
  temperature: number,
  step: number,
): { indices: number[]; weights: number[] } {
  const first = Math.floor((mu - THERMAL_RANGE * temperature) / step);
  const last = Math.ceil((mu + THERMAL_RANGE * temperature) / step);
  const indices = Array.from({ length: last - first + 1 }, (_, index) => first + index);
  const heights = indices.map((index) => Math.cosh((index * step - mu) / (2 * temperature)) ** -2);
  const total = sumOf(heights);
  return { indices, weights: heights.map((height) => height / total) };
}

/** Σ weight · T, entry by entry. */
export function weightedTransmission(
  matrices: readonly (readonly (readonly number[])[])[],
  weights: readonly number[],
): number[][] {
  return matrices[0].map((row, to) =>
    row.map((_, from) =>
      matrices.reduce((sum, matrix, index) => sum + weights[index] * matrix[to][from], 0),
    ),
  );
}

/**
 * The voltage of each lead when a unit current flows from `source` to the grounded `drain`, and no
 * current through the others. Differences are resistances, in units of h/e² for one spin.
 */
export function leadVoltages(
  transmission: readonly (readonly number[])[],
  source: number,
  drain: number,
): number[] {
  const leads = [...transmission.keys()];
  const free = leads.filter((lead) => lead !== drain);
  // I_a = Σ_b T_ab (V_a − V_b)
  const total = (a: number): number =>
    leads.reduce((sum, b) => sum + (a === b ? 0 : transmission[a][b]), 0);
  const conductance = free.map((a) => free.map((b) => (a === b ? total(a) : -transmission[a][b])));
  try {
    const { data } = solve(
      fromRows(conductance),
      fromRows(free.map((a) => [Number(a === source)])),
    );
    return leads.map((lead) => (lead === drain ? 0 : data[free.indexOf(lead)]));
  } catch (error) {
    if (!(error instanceof NumericalError)) throw error;
    throw new NumericalError("A lead exchanges no current with the drain, so it has no voltage.");
  }
}
