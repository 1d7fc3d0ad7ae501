import { readFileSync } from "node:fs";
import { parse } from "smol-toml";
import { fromRows } from "../../src/linalg/dense/matrix.js";
import { type DiscreteProblem, spinDegenerateBath } from "../../src/models/anderson-model.js";
import { densityDensity, kanamori } from "../../src/models/interactions.js";
import { builtFile } from "../../src/runtime/package-files.js";
import { bothSpins } from "./benchmarks.js";

export const ZERO_TEMPERATURE_REFERENCES = [
  "one-orbital-t0",
  "two-orbital-doublet-t0",
  "three-orbital-kanamori-t0",
  "two-orbital-offdiagonal-t0",
] as const;

export const FINITE_TEMPERATURE_REFERENCES = [
  "two-orbital-density-beta20",
  "two-orbital-offdiagonal-beta10",
  "three-orbital-kanamori-beta15",
] as const;

/** The contents of `NAME.json`. At T = 0 everything is averaged over the ground multiplet. */
export interface ExactAnswer {
  readonly temperature: number;
  /** At T = 0 it only spaces `w_n`. */
  readonly beta: number;
  readonly ground_energy: number;
  readonly degeneracy?: number;
  /** (N↑, N↓) of the ground states. */
  readonly sectors?: readonly (readonly number[])[];
  readonly gap?: number;
  /** Per orbital, both spins. */
  readonly occupations: readonly number[];
  readonly double_occupancies: readonly number[];
  readonly w_n: readonly number[];
  /** Under "a,b", [Re, Im] of the spin-averaged G_ab at each iω_n. */
  readonly giw: { readonly [orbitals: string]: readonly (readonly [number, number])[] };
}

export interface ExactReference {
  readonly problem: DiscreteProblem;
  readonly answer: ExactAnswer;
  /** The same problem as an input of `forkdmft run`. */
  readonly inputFile: URL;
}

interface ReferenceInput {
  readonly impurity: { readonly h: number[][] };
  readonly bath: { readonly energies: number[]; readonly couplings: number[][] };
  readonly interaction: { readonly type: string; readonly U: number; readonly J: number };
}

/** One of the problems in `test/data/exact`. */
export function exactReference(name: string): ExactReference {
  const inputFile = builtFile(`../test/data/exact/${name}.toml`);
  const input = parse(readFileSync(inputFile, "utf8")) as unknown as ReferenceInput;
  const orbitals = input.impurity.h.length;
  const { type, U, J } = input.interaction;
  return {
    problem: {
      orbitals,
      spinOrbit: false,
      oneBody: fromRows(bothSpins(input.impurity.h)),
      interaction: (type === "kanamori" ? kanamori : densityDensity)({ orbitals, U, J }),
      bath: spinDegenerateBath(input.bath.energies, input.bath.couplings),
    },
    answer: JSON.parse(readFileSync(new URL(`${name}.json`, inputFile), "utf8")),
    inputFile,
  };
}
