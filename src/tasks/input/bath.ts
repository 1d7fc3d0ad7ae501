import { resolve } from "node:path";
import { z } from "zod";
import { type EnergyRange, impurityScales, scalesAroundBath } from "../../dmft/energy-scales.js";
import type { EnergyScales, ImpuritySolver } from "../../dmft/solver.js";
import { type Gf, onMeshes, valueAt, zeroGf } from "../../gf/gf.js";
import { type FrequencyMesh, frequency } from "../../gf/mesh.js";
import * as C from "../../linalg/complex.js";
import { fromRows, setEntry, zeros } from "../../linalg/matrix.js";
import { spinDegenerateBath } from "../../models/bath.js";
import {
  type HybridizationTable,
  hilbertTransform,
  MAX_HYBRIDIZATION_BYTES,
  parseHybridization,
} from "../../models/hybridization-file.js";
import {
  blockShapes,
  type DiscreteBath,
  type ImpurityProblem,
} from "../../models/impurity-problem.js";
import { chebyshevVariable } from "../../models/lattice/density-of-states.js";
import { InputError } from "../../runtime/errors.js";
import { readTextFile } from "../../runtime/text-file.js";
import { fingerprint, physicsOf } from "../physics.js";
import type { Plan } from "../task.js";
import { parseMatrix } from "./impurity.js";
import { choice, complexMatrix, positive, real, table } from "./schema.js";
import { exactlyOne, refuseKeys } from "./validate.js";

const MAX_LEVELS = 2000;

export const bathSchema = table({
  energies: z
    .array(real)
    .max(MAX_LEVELS)
    .optional()
    .describe("Explicit levels, used exactly as given"),
  couplings: complexMatrix.optional().describe("With energies: V, indexed [orbital][level]"),
  model: choice("semicircle", "flat")
    .optional()
    .describe("The density ρ of a band, the same for every orbital: Δ(z) = V² ∫ ρ(ε)/(z − ε) dε"),
  half_bandwidth: positive.optional().describe("With model: half the width of the band"),
  coupling: positive.optional().describe("With model: V"),
  center: real.optional().describe("With model: the middle of the band. Default 0"),
  file: z
    .string()
    .min(1)
    .optional()
    .describe(
      "Text columns ω, Re Δ, Im Δ on the real axis: one pair for all orbitals, or one each",
    ),
})
  .optional()
  .describe("One of energies, model and file. Without this table the impurity is an atom");

type BathInput = NonNullable<z.output<typeof bathSchema>>;
type Impurity = Omit<ImpurityProblem, "bath">;

export interface BuiltBath {
  readonly bath: ImpurityProblem["bath"];
  readonly scales: EnergyScales;
  readonly physics: Plan["physics"];
  readonly warnings: readonly string[];
}

/** A diagonal Δ that can be evaluated anywhere above the real axis. */
interface BathFunction extends Pick<BuiltBath, "physics" | "warnings"> {
  readonly range: EnergyRange;
  readonly coupling: number;
  /** The diagonal elements, which repeat over the modes. */
  at(z: C.Complex): C.Complex[];
}

function need<Key extends keyof BathInput>(
  input: BathInput,
  key: Key,
  beside: string,
): NonNullable<BathInput[Key]> {
  const value = input[key];
  if (value !== undefined) return value;
  throw new InputError(
    `bath.${key}`,
    "this key is missing",
    `Give it together with bath.${beside}`,
  );
}

function explicitLevels(input: BathInput, { orbitals, spinOrbit }: Impurity): DiscreteBath {
  const energies = Float64Array.from(input.energies ?? []);
  if (energies.length === 0) return { kind: "levels", energies, couplings: zeros(2 * orbitals, 0) };
  const couplings = parseMatrix("bath.couplings", need(input, "couplings", "energies"), {
    rows: spinOrbit ? 2 * orbitals : orbitals,
    columns: energies.length,
    meaning: `a row for each ${spinOrbit ? "spin-orbital" : "orbital"}, with an entry for each level`,
  });
  if (!spinOrbit) return spinDegenerateBath(energies, couplings);
  return { kind: "levels", energies, couplings: fromRows(couplings) };
}

function modelBath(input: BathInput): BathFunction {
  const { model, center = 0 } = input;
  const [width, coupling] = [
    need(input, "half_bandwidth", "model"),
    need(input, "coupling", "model"),
  ];
  const unitBand = ({ re, im }: C.Complex): C.Complex =>
    model === "flat"
      ? hilbertTransform([-1, 1], [0.5, 0.5], { re, im })
      : C.scale(chebyshevVariable(re, im), 2);
  return {
    range: { min: center - width, max: center + width },
    coupling,
    physics: physicsOf("bath", { ...input, center }),
    warnings: [],
    at: ({ re, im }) => [
      C.scale(unitBand({ re: (re - center) / width, im: im / width }), coupling ** 2 / width),
    ],
  };
}

/** Only Im Δ is used, so say so if Re Δ does not follow from it: a level shift would be lost. */
function realPartWarnings({ frequencies, densities, realParts }: HybridizationTable): string[] {
  const [SAMPLES, TOLERANCE] = [41, 0.05];
  const span = frequencies[frequencies.length - 1] - frequencies[0];
  const isOff = densities.some((density, pair) => {
    const misfits = Array.from({ length: SAMPLES }, (_, sample) => {
      const row = Math.floor(((sample + 0.5) * frequencies.length) / SAMPLES);
      const z = { re: frequencies[row], im: 1e-9 * span };
      return Math.abs(hilbertTransform(frequencies, density, z).re - realParts[pair][row]);
    });
    const median = misfits.toSorted((a, b) => a - b)[SAMPLES >> 1];
    return median > TOLERANCE * Math.PI * Math.max(...density);
  });
  if (!isOff) return [];
  return [
    "Re Δ in bath.file is not the Kramers–Kronig transform of its Im Δ, and only Im Δ is used. " +
      "Move any constant into impurity.h, and let the file cover the whole band.",
  ];
}

function fileBath(path: string, orbitals: number): BathFunction {
  const table = parseHybridization(readTextFile(path, MAX_HYBRIDIZATION_BYTES), path);
  const { frequencies, densities } = table;
  if (densities.length !== 1 && densities.length !== orbitals) {
    const remedy = `Give one pair for all orbitals, or one for each of the ${orbitals}`;
    throw new InputError(path, `there are ${densities.length} pairs of columns Re Δ, Im Δ`, remedy);
  }
  // The band is where the density is more than a Lorentzian tail.
  const peak = Math.max(...densities.map((density) => Math.max(...density)));
  const band = frequencies.filter((_, row) =>
    densities.some((density) => density[row] > 0.01 * peak),
  );
  if (band.length === 0)
    throw new InputError(path, "Im Δ is zero everywhere", "For an atom, leave out [bath]");
  const at = (z: C.Complex): C.Complex[] =>
    densities.map((density) => hilbertTransform(frequencies, density, z));
  const far = 1e6 * Math.max(...frequencies.map(Math.abs));
  return {
    range: { min: band[0], max: band[band.length - 1] },
    coupling: Math.sqrt(Math.max(...at({ re: 0, im: far }).map(({ im }) => -far * im))),
    physics: { "bath.file": fingerprint([frequencies, ...densities]) },
    warnings: realPartWarnings(table),
    at,
  };
}

function tabulate<M extends FrequencyMesh>(bath: BathFunction, impurity: Impurity, mesh: M): Gf<M> {
  const hybridization = zeroGf(mesh, blockShapes(impurity));
  for (let point = 0; point < mesh.size; point++) {
    const values = bath.at(frequency(mesh, point));
    for (const block of hybridization.blocks) {
      for (let mode = 0; mode < block.size; mode++) {
        setEntry(valueAt(block, point), mode, mode, values[mode % values.length]);
      }
    }
  }
  return hybridization;
}

export function buildBath(
  input: BathInput = { energies: [] },
  impurity: Impurity,
  solver: ImpuritySolver,
  folder: string,
): BuiltBath {
  const kind = exactlyOne("bath", input, ["energies", "model", "file"]);
  const reason = `with bath.${kind}`;
  if (kind !== "model") refuseKeys("bath", input, ["half_bandwidth", "coupling", "center"], reason);
  if (!input.energies?.length)
    refuseKeys(
      "bath",
      { couplings: input.couplings?.flat()[0] },
      ["couplings"],
      "without levels in bath.energies",
    );
  if (kind === "energies") {
    const bath = explicitLevels(input, impurity);
    const physics = {
      "bath.energies": fingerprint([bath.energies]),
      "bath.couplings": fingerprint([bath.couplings.data]),
    };
    return { bath, scales: impurityScales({ ...impurity, bath }), physics, warnings: [] };
  }
  const band = input.file
    ? fileBath(resolve(folder, input.file), impurity.orbitals)
    : modelBath(input);
  const scales = scalesAroundBath(impurity, band.range, band.coupling);
  const hybridization = onMeshes(solver.meshes(scales), (mesh) => tabulate(band, impurity, mesh));
  const { physics, warnings } = band;
  return { bath: { kind: "hybridization", hybridization }, scales, physics, warnings };
}
