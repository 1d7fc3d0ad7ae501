// Anderson impurities and Bethe lattices at T → 0, as NRG Ljubljana solved them.

import { runDmft } from "../../src/dmft/loop.js";
import type { DmftProblem } from "../../src/dmft/loop-types.js";
import { betheLattice } from "../../src/lattice/bethe.js";
import { kanamori } from "../../src/models/interactions.js";
import { andersonModel, solveInBands } from "./anderson-bands.js";
import type { Known, KnownAnswer, KnownProblem } from "./known-answers.js";
import { headerError, headerValue, type PeerTable, peerResult } from "./peer-results.js";

const SOURCE = "NRG Ljubljana";

export function betheProblem(U: number, filling: number, orbitals = 1, J = 0): DmftProblem {
  return {
    lattice: betheLattice({ halfBandwidth: 1, orbitals }),
    interaction: kanamori({ orbitals, U, J }),
    filling,
  };
}

/** Two electrons in three bands with J/U = 0.15, where Z is near 1/4. */
export const HUND_METAL: DmftProblem = betheProblem(2.5, 2, 3, 0.375);

function answerOf(table: PeerTable): KnownAnswer {
  const known = (name: string): Known => ({
    value: headerValue(table, name),
    error: headerError(table, name),
  });
  return {
    weights: [known("Z")],
    electrons: [{ value: headerValue(table, "electrons"), error: 1e-5 }],
    doubleOccupancy: known("double occupancy"),
    green: table.rows.map(([omega, re, im, error]) => ({ omega, value: { re, im }, error })),
  };
}

export interface AndersonProblem extends KnownProblem {
  /** Γ, where Friedel's sum rule pins πΓA(0) to 1. */
  readonly pinnedBy?: number;
}

export const ANDERSON_PROBLEMS = ["U0.2_u2", "U0.2_u4", "U0.5_G0.04_e-0.15"].map(
  (file): AndersonProblem => {
    const table = peerResult(`nrg_aim_${file}`);
    const [U, level, gamma] = ["U", "level", "Gamma"].map((name) => headerValue(table, name));
    return {
      name: `Anderson model, U = ${U}, ε = ${level}, Γ = ${gamma.toPrecision(3)}`,
      source: SOURCE,
      pinnedBy: level === -U / 2 ? gamma : undefined,
      solve: (solver, executor) => solveInBands(andersonModel(U, level, gamma), solver, executor),
      answer: () => answerOf(table),
    };
  },
);

export const BETHE_PROBLEMS = ["U2_n0.8", "U2.4_n1", "U4_n0.8", "U4_n0.95", "U2.8_n1"].map(
  (file): KnownProblem => {
    const table = peerResult(`nrg_bethe_${file}`);
    const [U, filling] = ["U", "electrons"].map((name) => headerValue(table, name));
    return {
      name: `Bethe lattice, U = ${U}, n = ${filling}`,
      source: SOURCE,
      solve: (solver, executor) => runDmft(betheProblem(U, filling), solver, { executor }),
      answer: () => answerOf(table),
    };
  },
);
