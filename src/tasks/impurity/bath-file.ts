import { continueToRealAxis } from "../../gf/continuation/continue.js";
import { highFrequencyLimit, resampleImaginary } from "../../gf/evaluate.js";
import { type Gf, onMeshes, valueAt } from "../../gf/gf.js";
import { KramersKronig } from "../../gf/kramers-kronig.js";
import type { MatsubaraMesh } from "../../gf/mesh.js";
import { addScaled, largestModulus } from "../../linalg/arrays.js";
import { eigh } from "../../linalg/dense/factorize.js";
import { diagonalOf, square } from "../../linalg/dense/matrix.js";
import { asComplex, submatrix } from "../../linalg/dense/operations.js";
import { addToDiagonal, dissipativePart, invertInPlace } from "../../linalg/dense/small-matrix.js";
import { type EnergyScales, impurityScales, scalesAroundBath } from "../../models/energy-scales.js";
import { blockShapes, type ImpurityProblem } from "../../models/impurity-problem.js";
import { InputError } from "../../runtime/errors.js";
import type { ImpuritySolver } from "../../solvers/solver.js";
import { fingerprint } from "../shared/physics.js";
import type { Plan } from "../task.js";
import { type BathTable, readBathTable } from "./bath-table.js";

export type Impurity = Omit<ImpurityProblem, "bath">;

export interface BuiltBath {
  readonly bath: ImpurityProblem["bath"];
  readonly scales: EnergyScales;
  readonly physics: Plan["physics"];
  readonly warnings: readonly string[];
}

type TabulatedBath = Omit<BuiltBath, "physics">;

export interface BathFile {
  readonly path: string;
  readonly dataset?: string;
  readonly function?: "delta" | "g0";
  readonly broadening?: number;
}

/** Inverting G0 or diagonalising magnifies the rounding of a file, to this fraction of Im Δ. */
const ROUNDING = 1e-4;
/** The band is where the density is above this fraction of its peak, and so no Lorentzian tail. */
const BAND_LEVEL = 0.01;
const FLOOR_LEVEL = 1e-3;
/** A constant in Δ counts from these fractions of the largest |Im Δ|, or of the half bandwidth. */
const CONSTANT_TOLERANCE = { real: 0.05, matsubara: 1e-3 };
const BETA_TOLERANCE = 1e-4;

function largestSize(arrays: readonly Float64Array[]): number {
  return Math.max(...arrays.map(largestModulus));
}

/** Δ = z − h − G0⁻¹. */
function fromWeissField(table: BathTable, { oneBody }: Impurity, file: BathFile): BathTable {
  const broadening = file.broadening ?? table.broadening ?? 0;
  const blocks = table.blocks.map((given, index) => {
    const block = { ...given, data: given.data.map((value) => -value) };
    const modes = Array.from({ length: block.size }, (_, at) => index * block.size + at);
    const levels = asComplex(submatrix(oneBody, modes, modes)).data;
    for (const [point, omega] of table.frequencies.entries()) {
      const { data } = valueAt(block, point);
      invertInPlace(data, block.size);
      addScaled(data, -1, levels);
      if (table.beta) addToDiagonal(data, block.size, 0, omega);
      else addToDiagonal(data, block.size, omega, broadening);
      if (data.every(Number.isFinite)) continue;
      throw new InputError(file.path, `G0 is singular at ω = ${omega}`, "Give Δ in its place");
    }
    return block;
  });
  return { ...table, blocks };
}

/** The largest size of an eigenvalue of Im Δ, none of which may be positive. */
function checkCausal({ frequencies, blocks, beta }: BathTable, file: BathFile): number {
  const { path } = file;
  // Noise outgrows Im Δ at high Matsubara frequencies.
  const checked = beta ? frequencies.slice(0, 1) : frequencies;
  const spectra = blocks.flatMap((block) =>
    checked.map((_, point) => {
      const value = valueAt(block, point);
      return eigh({ ...value, data: dissipativePart(value.data, block.size) }).values;
    }),
  );
  const largest = spectra.reduce((most, values) => Math.max(most, largestModulus(values)), 0);
  const at = spectra.findIndex((values) => Math.max(...values) > ROUNDING * largest);
  if (at >= 0) {
    const problem = `Δ is not causal: Im Δ = ${Math.max(...spectra[at])} at ω = ${checked[at % checked.length]} is positive`;
    const remedy =
      file.function === "g0" && !beta
        ? "Give the retarded G0; bath.broadening must not exceed the η at which it was evaluated"
        : "Give the retarded Δ, whose imaginary part is ≤ 0";
    throw new InputError(path, problem, remedy);
  }
  if (largest > 0) return largest;
  throw new InputError(path, "Im Δ is zero everywhere", "For an atom, leave out [bath]");
}

function constantError(constants: readonly Float64Array[], file: BathFile): InputError {
  const rounded = (value: number): number => Number(value.toPrecision(5));
  const blocks = constants.map((values) => diagonalOf(square(values)).map(rounded).join(", "));
  const problem = `Δ tends to a constant of size ${largestSize(constants).toPrecision(3)}, with the diagonal ${blocks.join(" | ")}`;
  const remedy =
    file.function === "g0"
      ? "Add it to impurity.h, which must be the level that G0 holds"
      : 'Move it from the file into impurity.h; if the file holds G0, set bath.function = "g0"';
  return new InputError(file.path, problem, remedy);
}

/** An η that is left in G0 becomes a flat band over the whole file. */
function hasFloor({ densities }: KramersKronig, peak: number): boolean {
  return densities[0][0].every((density) => Math.PI * density > FLOOR_LEVEL * peak);
}

function realAxisBath(
  table: BathTable,
  impurity: Impurity,
  solver: ImpuritySolver,
  file: BathFile,
): TabulatedBath {
  const peak = checkCausal(table, file);
  const delta = new KramersKronig(table.frequencies, table.blocks);
  const constants = delta.constants();
  const hasConstant = largestSize(constants) > CONSTANT_TOLERANCE.real * peak;
  if (hasConstant && file.function === "g0") throw constantError(constants, file);

  const isInBand = (point: number): boolean =>
    delta.densities.some((block) => block.some((rho) => Math.PI * rho[point] > BAND_LEVEL * peak));
  const band = table.frequencies.filter((_, point) => isInBand(point));
  const far = 1e6 * largestModulus(table.frequencies);
  const tails = table.blocks.map((_, block) => delta.at(block, { re: 0, im: far }));
  const range = { min: band[0], max: band[band.length - 1] };
  const scales = scalesAroundBath(impurity, range, Math.sqrt(far * largestSize(tails)));
  const hybridization = onMeshes(solver.meshes(scales), (mesh) => delta.on(mesh));

  const warnings: string[] = [];
  if (hasConstant) {
    warnings.push(
      "Re Δ in bath.file is not the Kramers–Kronig transform of its Im Δ, and only Im Δ is used. " +
        "Move any constant into impurity.h, and let the file cover the whole band.",
    );
  }
  if (file.function === "g0" && hasFloor(delta, peak)) {
    warnings.push(
      "The Im Δ that follows from G0 vanishes nowhere in bath.file. " +
        "If G0 was evaluated at ω + iη, give that η as bath.broadening.",
    );
  }
  return { bath: { kind: "hybridization", hybridization }, scales, warnings };
}

function matsubaraBath(
  table: BathTable & { readonly beta: number },
  impurity: Impurity,
  solver: ImpuritySolver,
  file: BathFile,
): TabulatedBath {
  const { beta, blocks, frequencies } = table;
  checkCausal(table, file);
  const mesh = { kind: "matsubara", beta, statistic: "fermion", size: frequencies.length } as const;
  const given: Gf<MatsubaraMesh> = { mesh, blocks };
  const constants = highFrequencyLimit(given).map(({ data }) => data);
  const scale =
    frequencies[0] + largestSize([impurity.oneBody.data, ...blocks.map(({ data }) => data)]);
  if (largestSize(constants) > CONSTANT_TOLERANCE.matsubara * scale) {
    throw constantError(constants, file);
  }
  const bath = { kind: "hybridization", hybridization: { imaginary: given } } as const;
  const scales = impurityScales({ ...impurity, bath });
  const { imaginary: wanted, real } = solver.meshes(scales);
  if (wanted.kind !== "matsubara" || Math.abs(wanted.beta / beta - 1) > BETA_TOLERANCE) {
    const shown = Number(beta.toPrecision(5));
    const remedy = `Use cthyb or ed with solver.beta = ${shown}, or give Δ on real frequencies`;
    throw new InputError(file.path, `these are Matsubara frequencies of β = ${shown}`, remedy);
  }
  const imaginary = resampleImaginary({ blocks, mesh: { ...mesh, beta: wanted.beta } }, wanted);
  if (!real) return { bath: { ...bath, hybridization: { imaginary } }, scales, warnings: [] };
  const hybridization = { imaginary, real: continueToRealAxis(given, { mesh: real }).values };
  const warning = "Real-axis results use a Δ that was continued from bath.file by maximum entropy.";
  return { bath: { ...bath, hybridization }, scales, warnings: [warning] };
}

/** Δ, or G0, from text columns or a TRIQS archive, on the solver's meshes. */
export async function fileBath(
  file: BathFile,
  impurity: Impurity,
  solver: ImpuritySolver,
): Promise<BuiltBath> {
  const given = await readBathTable(file.path, file.dataset, blockShapes(impurity));
  if (file.broadening !== undefined && (file.function !== "g0" || given.beta)) {
    throw new InputError("bath.broadening", "applies only to G0 on the real axis", "Leave it out");
  }
  const table = file.function === "g0" ? fromWeissField(given, impurity, file) : given;
  const { beta, frequencies, blocks } = table;
  return {
    ...(beta
      ? matsubaraBath({ ...table, beta }, impurity, solver, file)
      : realAxisBath(table, impurity, solver, file)),
    physics: { "bath.file": fingerprint([frequencies, ...blocks.map(({ data }) => data)]) },
  };
}
