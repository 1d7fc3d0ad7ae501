import { z } from "zod";
import { commonKeys } from "../input/common.js";
import { choice, count, positive, table } from "../input/schema.js";
import { formula, scan } from "../shared/sheets/keys.js";

export const eigenSchema = table({
  ...commonKeys("eigen"),
  energies: scan.optional().describe("Fermi energies: a list, or { from, to, points }"),
  system: table({
    matrix: z.string().optional().describe("A Matrix Market file with a real Hamiltonian"),
    model: choice("square", "honeycomb").optional().describe("In place of matrix: a lattice"),
    length: positive.optional().describe("Along x, in bond lengths"),
    width: positive.optional().describe("The same along y; 1 gives a chain"),
    hopping: positive.optional().describe("t, for the amplitude −t. Default 1"),
    potential: formula.optional().describe("In x, y, L and W"),
    shape: formula.optional().describe("True where there are sites"),
  }).describe("The device"),
  absorbers: table({
    left: formula.describe("Γ_L ≥ 0 in x and y. With a matrix, x is the site's number"),
    right: formula.describe("Γ_R, likewise"),
  }).describe("The absorbing potentials that stand for the leads"),
  eigen: table({
    count: count(20_000).describe("How many eigenpairs, from the lowest real part on"),
    partitions: count(1024).default(4).describe("Windows that are solved side by side. Default 4"),
  }).describe("The eigensolver"),
});

export type EigenInput = z.output<typeof eigenSchema>;
