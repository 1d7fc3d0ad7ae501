import { type FrequencyGf, type Gf, valueAt } from "../gf/gf.js";
import { range } from "../linalg/arrays.js";
import * as C from "../linalg/complex.js";
import { linkedGroups } from "../linalg/components.js";
import { entry } from "../linalg/dense/matrix.js";
import { frobeniusNorm } from "../linalg/dense/operations.js";
import type { DiscreteBath } from "../models/impurity-problem.js";
import { bathOf, type Level, NEGLIGIBLE_PART } from "./level.js";

/** The levels that couple to a set of modes. */
export interface BathPart {
  readonly modes: readonly number[];
  readonly levels: readonly Level[];
}

function areLinked({ mesh, blocks }: Gf, a: number, b: number): boolean {
  const { size } = blocks[0];
  if (Math.floor(a / size) !== Math.floor(b / size)) return false;
  for (let point = 0; point < mesh.size; point++) {
    const value = valueAt(blocks[Math.floor(a / size)], point);
    if (C.abs(entry(value, a % size, b % size)) > NEGLIGIBLE_PART * frobeniusNorm(value))
      return true;
  }
  return false;
}

/** The sets of modes between which Δ vanishes. */
export function hybridizedSets({ imaginary }: FrequencyGf): number[][] {
  const modes = range(imaginary.blocks.length * imaginary.blocks[0].size);
  const sets = linkedGroups(modes, (a, b) => areLinked(imaginary, a, b));
  return sets.map((set) => set.sort((a, b) => a - b));
}

export function joinBathParts(parts: readonly BathPart[], modeCount: number): DiscreteBath {
  const levels = parts.flatMap(({ modes, levels }) =>
    levels.map(({ energy, couplings }) => ({
      energy,
      couplings: range(modeCount).map((mode) => couplings[modes.indexOf(mode)] ?? C.complex(0)),
    })),
  );
  return bathOf(levels, modeCount);
}
