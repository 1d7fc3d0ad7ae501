// What the quick tests here share with the slow ones in test/system/releases.test.ts.
import { expect } from "vitest";
import * as library from "../../src/index.js";
import { digestOfTable, hdf5Contents, resume } from "../support/releases.js";
import { CORRECTIONS } from "./corrections.js";

/** Rounding, relative to the largest value of a column, and in a column that vanishes by symmetry. */
const RELATIVE_ROUNDING = 1e-9;
const ABSOLUTE_ROUNDING = 1e-12;

/**
 * Continuation by poles, and the conductivity of a Monte Carlo run, amplify rounding: a change in the
 * last bit of Math.exp and its like moved their values by up to 0.3%, and their errors by 6%.
 */
const AMPLIFIED_ROUNDING = { value: 0.03, error: 0.5 };

/** A resumed run may use better methods, so its occupations agree only to the accuracy "draft". */
const OCCUPATION_TOLERANCE = 0.02;

/** Released columns keep their places, and new ones may follow. */
export function expectSameTable(today, released, { commit, name, quantity, amplifies = false }) {
  const label = `${quantity} of ${name}`;
  const shape = (column) => `${column.name}: ${column.rows} rows`;
  expect(today.slice(0, released.length).map(shape), label).toEqual(released.map(shape));
  released.forEach(({ name: column, finite, figures }, at) => {
    const isCorrected = CORRECTIONS.some(
      (entry) =>
        entry.release === commit &&
        entry.quantity === quantity &&
        entry.column === column &&
        (entry.archives?.includes(name) ?? true),
    );
    if (isCorrected) return;
    expect(today[at].finite, `finite values in ${column} in ${label}`).toBe(finite);
    const misses = figures.map((figure, index) => Math.abs(today[at].figures[index] - figure));
    const [largest] = figures;
    const kind = column.startsWith("error") ? "error" : "value";
    const rounding = amplifies ? AMPLIFIED_ROUNDING[kind] : RELATIVE_ROUNDING;
    expect(Math.max(...misses), `${column} in ${label}`).toBeLessThan(
      rounding * largest + ABSOLUTE_ROUNDING,
    );
  });
}

export async function expectSameExports(
  { commit, archives },
  name,
  archive,
  pace: "quick" | "slow",
) {
  const refusalOf = (quantity) => library.readQuantity(archive, quantity).catch((error) => error);
  const unknown = await refusalOf("?");
  for (const [quantity, table] of Object.entries(archives[name].tables)) {
    if (paceOfExport(archives[name].solver, quantity) !== pace) continue;
    if (table === "refused") {
      const outcome = await refusalOf(quantity);
      if (!(outcome instanceof Error)) continue;
      expect(outcome, quantity).toBeInstanceOf(library.InputError);
      expect(outcome.message, quantity).not.toContain(unknown.problem);
    } else {
      const today = digestOfTable(await library.readQuantity(archive, quantity));
      const amplifies = archives[name].solver === "cthyb" && quantity === "conductivity";
      expectSameTable(today, table, { commit, name, quantity, amplifies });
    }
  }
}

export async function expectToResume({ archives }, name, { input, archive }) {
  const released = archives[name].resumed;
  const before = await hdf5Contents(archive);
  const today = await resume(library, input, archive);
  expect([today.after, today.firstCycle]).toEqual([released.after, released.firstCycle]);
  if (released.converged) expect(today.converged).toBe(true);
  [released.occupations ?? []].flat(2).forEach((occupation, at) => {
    const miss = Math.abs([today.occupations].flat(2)[at] - occupation);
    const [then, now] = [released, today].map(({ errors }) => [errors].flat(2)[at] ?? 0);
    expect(miss, "occupation").toBeLessThan(OCCUPATION_TOLERANCE + 4 * Math.hypot(then, now));
  });
  const after = await hdf5Contents(archive);
  const history = [...before.keys()].filter((path) => path.startsWith("/iterations/"));
  expect(history.filter((path) => after.get(path) !== before.get(path))).toEqual([]);
}

function paceOfExport(solver, quantity) {
  const sumsOverK = ["akw", "fermi_surface", "lattice_spectrum", "conductivity"];
  const continued = solver === "cthyb" ? ["spectrum", "gw", "sigma_w", "dos"] : [];
  return solver && [...sumsOverK, ...continued].includes(quantity) ? "slow" : "quick";
}

export const isQuickResume = (name) => name === "dmft";
