import type { Archive } from "../../../archive/archive.js";
import { iterationPath } from "../../../archive/archive.js";
import { mapValues, multiply } from "../../../gf/arithmetic.js";
import { densityMatrix } from "../../../gf/density.js";
import { coordinates, evaluateOnImaginaryAxis, highFrequencyLimit } from "../../../gf/evaluate.js";
import { type Gf, valueAt } from "../../../gf/gf.js";
import type { ImaginaryFrequencyMesh } from "../../../gf/mesh.js";
import { addScaled, range } from "../../../linalg/arrays.js";
import { entry, type Matrix } from "../../../linalg/dense/matrix.js";
import { matmul } from "../../../linalg/dense/operations.js";
import { InputError } from "../../../runtime/errors.js";
import { quasiparticleWeights } from "../../../solvers/quasiparticle.js";
import type { Selection, Summary, Table, Task } from "../../task.js";
import { resultsOnRealAxis } from "./continued.js";
import { Results } from "./results.js";

type ImaginaryGf = Gf<ImaginaryFrequencyMesh>;

export function columnsOf(named: Record<string, readonly number[]>): Table["columns"] {
  return Object.entries(named).map(([name, values]) => ({ name, values }));
}

function diagonalOf(blocks: readonly Matrix[], part: "re" | "im"): number[] {
  return blocks.flatMap((block) => range(block.rows).map((at) => entry(block, at, at)[part]));
}

function traceOf(blocks: readonly Matrix[]): number {
  return diagonalOf(blocks, "re").reduce((a, b) => a + b);
}

/** The diagonal elements of one spin, or the mean of both, as a function with one block. */
function ofSpin(gf: ImaginaryGf, orbitals: number, { spin }: Selection): ImaginaryGf {
  const spins = { up: [0], down: [1], both: [0, 1] }[spin ?? "both"];
  const data = new Float64Array(2 * gf.mesh.size * orbitals ** 2);
  for (let point = 0; point < gf.mesh.size; point++) {
    const diagonal = diagonalOf(
      gf.blocks.map((block) => valueAt(block, point)),
      "im",
    );
    for (const orbital of range(orbitals)) {
      const sum = spins.reduce((total, index) => total + diagonal[index * orbitals + orbital], 0);
      data[2 * (point * orbitals ** 2 + orbital * (orbitals + 1)) + 1] = sum / spins.length;
    }
  }
  return { mesh: gf.mesh, blocks: [{ name: "spin", size: orbitals, data }] };
}

/** −Im Σ(0) comes from the parabola through ω₀, ω₁, ω₂; the line through two gives its error. */
function quasiparticles(archive: Archive, selection: Selection): Table {
  const results = new Results(archive, selection);
  const { orbitals, beta, scales } = results;
  const [sigma, noise] = ["Sigma", "errors/Sigma"].map((name) =>
    ofSpin(results.onAxes(name).imaginary, orbitals, selection),
  );
  const z = quasiparticleWeights(sigma, { orbitals, halfBandwidth: scales.halfBandwidth }, noise);
  const combined = (gf: ImaginaryGf, weights: readonly number[]): number[] => {
    const values = [1, 3, 5].map((odd) =>
      diagonalOf(evaluateOnImaginaryAxis(gf, (odd * Math.PI) / beta), "im"),
    );
    return range(orbitals).map((at) =>
      values.reduce((sum, row, n) => sum + weights[n] * row[at], 0),
    );
  };
  const rates = combined(sigma, [-15 / 8, 10 / 8, -3 / 8]);
  const [bias, spread] = [
    combined(sigma, [3 / 8, -6 / 8, 3 / 8]),
    combined(noise, [15 / 8, 10 / 8, 3 / 8]),
  ];
  return {
    notes: [
      "Z, the scattering rate Gamma = -Im Sigma(0) and the quasiparticles' half width Z Gamma, of a metal",
    ],
    columns: columnsOf({
      orbital: range(orbitals),
      Z: z.values,
      Gamma: rates,
      Z_Gamma: rates.map((rate, at) => rate * z.values[at]),
      error_Z: z.errors,
      error_Gamma: bias.map((value, at) => Math.hypot(value, spread[at])),
    }),
  };
}

function moments(archive: Archive, selection: Selection): Table {
  const results = new Results(archive, selection);
  const { orbitals } = results;
  const modes = results.read<number[]>("mode_occupations");
  const group = selection.iteration === undefined ? "" : `${iterationPath(selection.iteration)}/`;
  const first = results.sites
    .slice(0, selection.site ?? 0)
    .reduce((sum, site) => sum + site.orbitals, 0);
  const doubles = (archive.read<Summary>(`${group}summary`).double_occupancies as number[]).slice(
    first,
  );
  const all = range(orbitals);
  return {
    notes: [
      "n = n_up + n_down, the ordered moment m = n_up - n_down, and the local moment <m^2> = n - 2 <n_up n_down>",
    ],
    columns: columnsOf({
      orbital: all,
      n: all.map((at) => modes[at] + modes[orbitals + at]),
      m: all.map((at) => modes[at] - modes[orbitals + at]),
      m_squared: all.map((at) => modes[at] + modes[orbitals + at] - 2 * doubles[at]),
    }),
  };
}

/** T Σ_n Tr f(iω_n) over both signs, or its integral at T = 0, for an f that falls as 1/ω². */
function frequencySum({ mesh, blocks }: ImaginaryGf): number {
  const omegas = coordinates(mesh);
  const traces = omegas.map((_, point) => traceOf(blocks.map((block) => valueAt(block, point))));
  const last = mesh.size - 1;
  const tail = traces[last] * omegas[last] ** 2;
  if (mesh.kind === "matsubara") {
    const beyond = tail / (omegas[last] + omegas[0]) / Math.PI;
    return (2 * traces.reduce((a, b) => a + b)) / mesh.beta + beyond;
  }
  const step = Math.log(omegas[1] / omegas[0]);
  const inside = traces.reduce((sum, value, point) => sum + value * omegas[point] * step, 0);
  return (inside + Math.exp(-step / 2) * (traces[0] * omegas[0] + tail / omegas[last])) / Math.PI;
}

/** ⟨H_int⟩ = ½ Tr ΣG, after Galitskii and Migdal. */
function interactionEnergy(site: Results): number {
  const [green, sigma] = ["G", "Sigma"].map((name) => site.onAxes(name).imaginary);
  const limits = highFrequencyLimit(sigma);
  const dynamic = mapValues(sigma, ({ data }, _, block) => addScaled(data, -1, limits[block].data));
  const hartreeFock = traceOf(densityMatrix(green).map((rho, block) => matmul(limits[block], rho)));
  return (hartreeFock + frequencySum(multiply(dynamic, green))) / 2;
}

function energies(archive: Archive, selection: Selection): Table {
  const results = new Results(archive, selection);
  const { sites } = results;
  const interaction = sites.map(interactionEnergy);
  if (!results.has("mu")) {
    return { notes: ["<H_int> of the impurity"], columns: columnsOf({ site: [0], interaction }) };
  }
  const kinetic = sites.map((site) =>
    frequencySum(multiply(site.onAxes("Delta").imaginary, site.onAxes("G").imaginary)),
  );
  return {
    notes: [
      "per atom, both spins: the kinetic energy Tr Delta G of all hopping onto its correlated orbitals, and <H_int>",
      "on-site energies, double counting and hopping onto uncorrelated orbitals are not included",
    ],
    columns: columnsOf({
      site: range(sites.length),
      atoms: sites.map((site) => (site.has("multiplicity") ? site.read("multiplicity") : 1)),
      kinetic,
      interaction,
    }),
  };
}

/** Of "spin" or "charge", if the run has it. */
export function susceptibilityTable(
  name: string,
  archive: Archive,
  selection: Selection,
): Table | undefined {
  const results = resultsOnRealAxis(archive, selection);
  const [chi, errors] = [results.gf(`chi_${name}_w`), results.gf(`errors/chi_${name}_w`)];
  if (!chi) return undefined;
  const part = ({ blocks }: Gf, offset: number): number[] => [
    ...blocks[0].data.filter((_, at) => at % 2 === offset),
  ];
  return {
    notes: [
      `the retarded local susceptibility of the site's total ${name === "spin" ? "S_z" : "N"}`,
      `broadening = ${results.broadening}`,
      ...results.origin,
    ],
    columns: columnsOf({
      omega: [...coordinates(chi.mesh)],
      Re_chi: part(chi, 0),
      Im_chi: part(chi, 1),
      ...(errors && { error_Re_chi: part(errors, 0), error_Im_chi: part(errors, 1) }),
    }),
  };
}

function susceptibility(name: string): Task["quantities"][string] {
  return (archive, selection) => {
    const table = susceptibilityTable(name, archive, selection);
    if (table) return table;
    const remedy = "Use cthyb, or ftps with solver.susceptibilities = true";
    throw new InputError(archive.path, `this run has no chi_${name}`, remedy);
  };
}

export const localQuantities: Task["quantities"] = {
  quasiparticles,
  moments,
  energies,
  chi_spin: susceptibility("spin"),
  chi_charge: susceptibility("charge"),
};
