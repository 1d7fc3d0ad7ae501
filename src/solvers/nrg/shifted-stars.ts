import {
  bathDensity,
  type LogarithmicGrid,
  logarithmicStars,
  type StarLevel,
} from "../../bath/wilson/logarithmic-star.js";
import { type MatchedStars, matchImaginaryAxis } from "../../bath/wilson/match-imaginary-axis.js";
import { coordinates } from "../../gf/evaluate.js";
import type { FrequencyGf } from "../../gf/gf.js";
import { range } from "../../linalg/arrays.js";
import type { EnergyScales } from "../../models/energy-scales.js";
import { defineJob } from "../../runtime/executor.js";
import { firstEqual } from "./equal-blocks.js";

export interface StarsInput extends Omit<LogarithmicGrid, "lowest"> {
  /** With a real axis. */
  readonly hybridization: FrequencyGf;
  readonly scales: EnergyScales;
  /** The hopping at which the chains will end. */
  readonly lastScale: number;
}

export interface ShiftedStars {
  /** By shift, then by block. Equal blocks share one list of levels. */
  readonly stars: readonly (readonly (readonly StarLevel[])[])[];
  /** The largest relative error of Δ(iω), in the mean over the shifts. */
  readonly misfit: number;
}

/** The levels go on for this many intervals below the end of the chain, which then does not feel their end. */
const SPARE_INTERVALS = 4;
/** Δ(iω) is matched from this multiple of the last hopping, up to this multiple of the spectral radius. */
const MATCHED = { from: 10, to: 3 };

export function shiftedStars({
  hybridization,
  scales,
  lambda,
  shifts,
  isFineAtTop,
  lastScale,
}: StarsInput): ShiftedStars {
  const { imaginary, real, fine = real } = hybridization;
  if (!fine) throw new RangeError("A Wilson chain needs Δ on the real axis");
  const sources = firstEqual(
    imaginary.blocks.map(({ data }, block) => [data, fine.blocks[block].data]),
  );
  const byBlock: MatchedStars[] = [];
  for (const [block, source] of sources.entries()) {
    if (source < block) {
      byBlock.push(byBlock[source]);
      continue;
    }
    const density = bathDensity(coordinates(fine.mesh), fine.blocks[block]);
    const stars = logarithmicStars(density, {
      lambda,
      shifts,
      isFineAtTop,
      lowest: lastScale / lambda ** SPARE_INTERVALS,
    });
    const target = { mesh: imaginary.mesh, blocks: [imaginary.blocks[block]] };
    byBlock.push(
      matchImaginaryAxis(
        stars,
        target,
        MATCHED.from * lastScale,
        MATCHED.to * scales.spectralRadius,
      ),
    );
  }
  return {
    stars: range(shifts).map((shift) => byBlock.map(({ stars }) => stars[shift])),
    misfit: Math.max(...byBlock.map(({ misfit }) => misfit)),
  };
}

export const starsJob = defineJob(import.meta.url, shiftedStars);
