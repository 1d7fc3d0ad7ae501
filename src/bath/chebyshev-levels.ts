import { chebyshevNodes, damped, nodeWeights, spectrumOfPoles } from "../gf/chebyshev/spectrum.js";
import { scalingOf } from "../linalg/krylov/chebyshev.js";
import type { BathSpectrum, Pole } from "./bath-spectrum.js";

/** The weight beyond each end of the interval. It joins the outermost levels. */
const TAIL = 1e-3;
const SLICES_PER_LEVEL = 32;

/**
 * Levels at the Chebyshev nodes whose weights have the bath's first moments (Alvermann and Fehske
 * 2008, Eqs. 62 and 67). Where that needs a negative weight, just enough of Jackson's damping is
 * mixed in.
 */
export function chebyshevLevels(spectrum: BathSpectrum, count: number): Pole[] {
  if (spectrum.totalWeight === 0) return [];
  const [min, max] = [spectrum.quantile(TAIL), spectrum.quantile(1 - TAIL)];
  const scaling = scalingOf(min, max, 0);
  const edges = [spectrum.min, ...chebyshevNodes(scaling, SLICES_PER_LEVEL * count), spectrum.max];
  const slices = edges.slice(1).map((edge, index) => spectrum.levelOf(edges[index], edge));
  const energies = slices.map(({ energy }) => Math.min(max, Math.max(min, energy)));
  const bath = spectrumOfPoles(
    scaling,
    energies,
    slices.map(({ weight }) => weight),
    count,
  );
  const sharp = nodeWeights(bath.moments, count);
  const smooth = nodeWeights(damped(bath, { name: "jackson" }).moments, count);
  const mixing = Math.max(
    ...sharp.map((weight, at) => (weight < 0 ? weight / (weight - smooth[at]) : 0)),
  );
  return Array.from(chebyshevNodes(scaling, count), (energy, at) => ({
    energy,
    weight: sharp[at] + mixing * (smooth[at] - sharp[at]),
  })).filter(({ weight }) => weight > 1e-12 * spectrum.totalWeight);
}
