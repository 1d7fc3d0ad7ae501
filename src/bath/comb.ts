import { bisect } from "../linalg/bisect.js";
import type { BathSpectrum, Pole } from "./bath-spectrum.js";

/** A nearly uniform grid of levels, which is denser around the Fermi level. */
export interface Comb {
  /** Far from the Fermi level. Δ(t) recurs at t = 2π/spacing. */
  readonly spacing: number;
  /** From spacing/refinement up to the spacing, levels lie roughly logarithmically. */
  readonly refinement: number;
  /** The position of the innermost level, in units of the spacing there: from −½ to ½. */
  readonly offset: number;
  /** Lighter levels are merged with their neighbours. */
  readonly minWeight: number;
}

export interface CombPole extends Pole {
  /** The width of the interval whose weight the level carries. */
  readonly width: number;
}

const LEVELS_PER_E_FOLD = 1.2;

type Grid = Pick<Comb, "spacing" | "refinement">;

/** How many levels lie between 0 and ω, as a smooth odd function. */
function levelsUpTo(omega: number, { spacing, refinement }: Grid): number {
  const x = omega / spacing;
  return x + LEVELS_PER_E_FOLD * (Math.asinh(refinement * x) - Math.asinh(x));
}

export function innermostSpacing({ spacing, refinement }: Grid): number {
  return spacing / (1 + LEVELS_PER_E_FOLD * (refinement - 1));
}

function frequencyOfLevel(index: number, grid: Grid): number {
  const count = Math.abs(index);
  const [, high] = bisect(0, count * grid.spacing, 0, (omega) => levelsUpTo(omega, grid) < count);
  return Math.sign(index) * high;
}

/** The levels on one side of the innermost one, from there outwards. */
function sideLevels(spectrum: BathSpectrum, comb: Comb, side: number): CombPole[] {
  const at = (index: number): number => frequencyOfLevel(comb.offset + side * index, comb);
  const end = side > 0 ? spectrum.max : spectrum.min;
  let outermost = 1;
  while (side * at(outermost + 0.5) < side * end) outermost++;

  const levels: CombPole[] = [];
  for (let index = outermost, first = outermost; index >= 1; index--) {
    const edges = [at(index - 0.5), at(first + 0.5)].sort((a, b) => a - b);
    const level = spectrum.levelOf(edges[0], edges[1]);
    const width = edges[1] - edges[0];
    if (level.weight <= comb.minWeight * Math.min(1, width / comb.spacing)) continue;
    levels.push({ ...level, energy: index === first ? at(index) : level.energy, width });
    first = index - 1;
  }
  return levels.reverse();
}

/** The comb's levels in ascending order. There are none inside a gap. */
export function combLevels(spectrum: BathSpectrum, comb: Comb): CombPole[] {
  const [from, energy, to] = [-0.5, 0, 0.5].map((index) =>
    frequencyOfLevel(comb.offset + index, comb),
  );
  const { weight } = spectrum.levelOf(from, to);
  const isOccupied = weight > (comb.minWeight * (to - from)) / comb.spacing;
  return [
    ...sideLevels(spectrum, comb, -1).reverse(),
    ...(isOccupied ? [{ energy, weight, width: to - from }] : []),
    ...sideLevels(spectrum, comb, 1),
  ];
}
