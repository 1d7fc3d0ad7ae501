import { resolve } from "node:path";
import { z } from "zod";
import { betheLattice } from "../../models/lattice/bethe.js";
import { MAX_ORBITALS } from "../../models/lattice/embedding.js";
import { type HoppingTable, tabulateHoppings } from "../../models/lattice/hopping-table.js";
import { cubicLattice, squareLattice } from "../../models/lattice/hypercubic.js";
import type { OneSiteLattice } from "../../models/lattice/lattice.js";
import { latticeOfTable } from "../../models/lattice/tight-binding.js";
import { readWannierHamiltonian } from "../../models/wannier.js";
import { fingerprint } from "../physics.js";
import type { Plan } from "../task.js";
import { choice, complexNumber, count, parseComplex, positive, real, table } from "./schema.js";
import { exactlyOne, refuseKeys } from "./validate.js";

export const latticeSchema = table({
  wannier: z.string().min(1).optional().describe("A Wannier90 `_hr.dat` file"),
  model: choice("bethe", "square", "cubic").optional().describe("A built-in lattice"),
  dos: z
    .string()
    .min(1)
    .optional()
    .describe("An archive of the task `dos`, for that density of states"),
  hoppings: z
    .array(z.tuple([z.int(), z.int(), z.int(), z.int(), z.int(), complexNumber]))
    .min(1)
    .optional()
    .describe("Rows [R1, R2, R3, a, b, H_ab(R)]. A row that lacks its Hermitian partner gets it"),
  half_bandwidth: positive.optional().describe("Of a built-in lattice: D"),
  hopping: positive
    .optional()
    .describe("In place of half_bandwidth: t, with D = 2t (bethe), 4t (square) or 6t (cubic)"),
  orbitals: count(MAX_ORBITALS)
    .optional()
    .describe("Of a built-in lattice, or with dos. Default 1"),
  k_points: z.int().optional().describe("Points per axis of the k-grid"),
  filling: positive.optional().describe("Electrons per cell, both spins"),
  mu: real.optional().describe("In place of filling: the chemical potential"),
}).describe("The non-interacting lattice: one of wannier, model, hoppings and dos");

export type LatticeInput = z.output<typeof latticeSchema>;

export interface BuiltLattice {
  readonly lattice: OneSiteLattice;
  /** Absent for the Bethe lattice, which has no momenta. */
  readonly hoppings?: HoppingTable;
  readonly physics: Plan["physics"];
}

const DIMENSIONS = { bethe: 1, square: 2, cubic: 3 };

function builtInLattice(input: LatticeInput, model: keyof typeof DIMENSIONS): BuiltLattice {
  exactlyOne("lattice", input, ["half_bandwidth", "hopping"]);
  const { orbitals = 1, k_points: kPoints } = input;
  const halfBandwidth = input.half_bandwidth ?? 2 * DIMENSIONS[model] * Number(input.hopping);
  const physics = {
    "lattice.model": model,
    "lattice.half_bandwidth": halfBandwidth,
    "lattice.orbitals": orbitals,
  };
  if (model === "bethe") {
    refuseKeys("lattice", input, ["k_points"], "on the Bethe lattice");
    return { lattice: betheLattice({ halfBandwidth, orbitals }), physics };
  }
  const parameters = { hopping: halfBandwidth / (2 * DIMENSIONS[model]), orbitals, kPoints };
  const lattice = (model === "square" ? squareLattice : cubicLattice)(parameters);
  const bonds = Array.from({ length: DIMENSIONS[model] * orbitals }, (_, index) => {
    const [axis, orbital] = [Math.floor(index / orbitals), index % orbitals];
    const cell = [Number(axis === 0), Number(axis === 1), Number(axis === 2)] as const;
    return { cell, from: orbital, to: orbital, amplitude: -parameters.hopping };
  });
  return { lattice, hoppings: tabulateHoppings(bonds), physics };
}

async function storedLattice(input: LatticeInput, path: string): Promise<BuiltLattice> {
  refuseKeys("lattice", input, ["half_bandwidth", "hopping", "k_points"], "with lattice.dos");
  const { readDensity } = await import("../spectral/stored-density.js");
  const { chebyshevLattice } = await import("../../models/lattice/chebyshev-lattice.js");
  const { spectrum, data } = await readDensity(path);
  const lattice = chebyshevLattice(spectrum, input.orbitals);
  return { lattice, physics: { "lattice.dos": data, "lattice.orbitals": lattice.orbitals } };
}

export async function buildLattice(input: LatticeInput, folder: string): Promise<BuiltLattice> {
  const source = exactlyOne("lattice", input, ["wannier", "model", "hoppings", "dos"]);
  if (input.dos) return storedLattice(input, resolve(folder, input.dos));
  if (input.model) return builtInLattice(input, input.model);
  refuseKeys("lattice", input, ["half_bandwidth", "hopping", "orbitals"], `with lattice.${source}`);
  const path = input.wannier && resolve(folder, input.wannier);
  const rows = (input.hoppings ?? []).map(([x, y, z, from, to, amplitude]) => ({
    cell: [x, y, z] as const,
    from,
    to,
    amplitude: parseComplex(amplitude),
  }));
  const hoppings = path ? readWannierHamiltonian(path) : tabulateHoppings(rows);
  const lattice = latticeOfTable(hoppings, path || "lattice.hoppings", { kPoints: input.k_points });
  const numbers = hoppings.matrices.flatMap(({ cell, data }) => [cell, data]);
  return { lattice, hoppings, physics: { [`lattice.${source}`]: fingerprint(numbers) } };
}
