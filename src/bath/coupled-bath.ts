import { type FrequencyGf, type Gf, valueAt } from "../gf/gf.js";
import * as C from "../linalg/complex.js";
import { entry, fromRows, zeros } from "../linalg/dense/matrix.js";
import { frobeniusNorm } from "../linalg/dense/operations.js";
import type { DiscreteBath } from "../models/impurity-problem.js";
import type { CoupledLevel } from "./matrix-fit.js";

/** Relative to Δ, off-diagonal elements below this are rounding. */
const NEGLIGIBLE = 1e-7;

/** The levels that couple to a set of modes. */
export interface BathPart {
  readonly modes: readonly number[];
  readonly levels: readonly CoupledLevel[];
}

function areLinked({ mesh, blocks }: Gf, a: number, b: number): boolean {
  const { size } = blocks[0];
  if (Math.floor(a / size) !== Math.floor(b / size)) return false;
  for (let point = 0; point < mesh.size; point++) {
    const value = valueAt(blocks[Math.floor(a / size)], point);
    if (C.abs(entry(value, a % size, b % size)) > NEGLIGIBLE * frobeniusNorm(value)) return true;
  }
  return false;
}

/** The sets of modes between which Δ vanishes. */
export function hybridizedSets({ imaginary }: FrequencyGf): number[][] {
  let sets: number[][] = [];
  for (let mode = 0; mode < imaginary.blocks.length * imaginary.blocks[0].size; mode++) {
    const linked = sets.filter((set) => set.some((other) => areLinked(imaginary, mode, other)));
    const merged = [...linked.flat().sort((a, b) => a - b), mode];
    sets = [...sets.filter((set) => !linked.includes(set)), merged];
  }
  return sets;
}

export function joinBathParts(parts: readonly BathPart[], modeCount: number): DiscreteBath {
  const all = parts.flatMap(({ modes, levels }) => levels.map((level) => ({ ...level, modes })));
  const rows = Array.from({ length: modeCount }, (_, mode) =>
    all.map(({ modes, couplings }) => couplings[modes.indexOf(mode)] ?? 0),
  );
  const couplings = all.length > 0 ? fromRows(rows) : zeros(modeCount, 0);
  return { kind: "levels", energies: Float64Array.from(all, ({ energy }) => energy), couplings };
}
