import { bisect } from "../linalg/bisect.js";
import type { BathSpectrum, Pole } from "./bath-spectrum.js";

/** A nearly uniform grid of levels, which is denser around the Fermi level. */
export interface Comb {
  /** Far from the Fermi level. Δ(t) recurs at t = 2π/spacing. */
  readonly spacing: number;
  /** The position of the innermost level, in units of the spacing there: from −½ to ½. */
  readonly offset: number;
  /** Lighter levels are merged with their neighbours. */
  readonly minWeight: number;
}

export interface CombPole extends Pole {
  /** The width of the interval whose weight the level carries. */
  readonly width: number;
}

/** Between spacing/REFINEMENT and spacing, levels are spaced roughly logarithmically. */
const REFINEMENT = 4;
const LEVELS_PER_E_FOLD = 1.2;

/** How many levels lie between 0 and ω, as a smooth odd function. */
function levelsUpTo(omega: number, spacing: number): number {
  const x = omega / spacing;
  return x + LEVELS_PER_E_FOLD * (Math.asinh(REFINEMENT * x) - Math.asinh(x));
}

export function innermostSpacing(spacing: number): number {
  return spacing / (1 + LEVELS_PER_E_FOLD * (REFINEMENT - 1));
}

function frequencyOfLevel(index: number, spacing: number): number {
  const count = Math.abs(index);
  const [, high] = bisect(0, count * spacing, 0, (omega) => levelsUpTo(omega, spacing) < count);
  return Math.sign(index) * high;
}

/** The levels on one side of the innermost one, from there outwards. */
function sideLevels(spectrum: BathSpectrum, comb: Comb, side: number): CombPole[] {
  const at = (index: number): number => frequencyOfLevel(comb.offset + side * index, comb.spacing);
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
    frequencyOfLevel(comb.offset + index, comb.spacing),
  );
  const { weight } = spectrum.levelOf(from, to);
  const isOccupied = weight > (comb.minWeight * (to - from)) / comb.spacing;
  return [
    ...sideLevels(spectrum, comb, -1).reverse(),
    ...(isOccupied ? [{ energy, weight, width: to - from }] : []),
    ...sideLevels(spectrum, comb, 1),
  ];
}
