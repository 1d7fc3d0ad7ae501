import type { RealFrequencyMesh } from "../../gf/mesh.js";
import { InputError } from "../../runtime/errors.js";
import type { EvolutionMethod } from "./evolve.js";
import {
  COMPRESSION_KEYS,
  type Compression,
  checkChoice,
  checkCounts,
  checkKeys,
  checkPositives,
  truncationOf,
} from "./options.js";

export const SPECTRUM_METHODS = ["time", "chebyshev", "correction-vector"] as const;
export const DAMPINGS = ["none", "jackson", "lorentz"] as const;

export interface SpectrumOptions extends Compression {
  /** Default "time". */
  readonly method?: (typeof SPECTRUM_METHODS)[number];
  /** The Lorentzian half width η; with Chebyshev damping, the width of its peaks. */
  readonly broadening: number;
  /** Measured from the ground energy. The least is 0 by default. */
  readonly minFrequency?: number;
  readonly maxFrequency: number;
  /** Default: two per broadening. */
  readonly points?: number;
  /** The relative error at which a series, or the sweeps, may stop. Default 1e-3. */
  readonly tolerance?: number;
  /** "time", "chebyshev": compute this fraction of the series and predict the rest. Default 1. */
  readonly computedFraction?: number;
  /** "time": how to evolve, and the longest step. */
  readonly evolution?: EvolutionMethod;
  readonly timeStep?: number;
  /** "chebyshev": default "none", which sums the series at ω + iη like the other methods. */
  readonly damping?: (typeof DAMPINGS)[number];
  /** "chebyshev": their number, instead of what the broadening needs. */
  readonly moments?: number;
  /** "chebyshev": the bandwidth W* for energy truncation, twice the width of the spectrum. */
  readonly window?: number;
  readonly onProgress?: (fraction: number) => void;
}

const COMMON_KEYS = [
  ...COMPRESSION_KEYS,
  ...["method", "broadening", "minFrequency", "maxFrequency", "points", "tolerance", "onProgress"],
];
const METHOD_KEYS = {
  time: ["computedFraction", "evolution", "timeStep"],
  chebyshev: ["computedFraction", "damping", "moments", "window"],
  "correction-vector": [],
};
export const DEFAULT_WEIGHT = 1e-9;
export const MAX_POINTS = 100_000;

/** Checks the options, and gives the frequencies that they ask for. */
export function spectrumMesh(options: SpectrumOptions): RealFrequencyMesh {
  const { method = "time", broadening, minFrequency: min = 0, maxFrequency: max } = options;
  const { tolerance, computedFraction, timeStep, window, moments, damping = "none" } = options;
  checkChoice("method", method, SPECTRUM_METHODS);
  checkKeys(options, [...COMMON_KEYS, ...METHOD_KEYS[method]]);
  checkChoice("damping", damping, DAMPINGS);
  checkPositives({ broadening: Number(broadening), tolerance, computedFraction, timeStep, window });
  if (!(max >= min && Number.isFinite(max - min))) {
    throw new InputError("maxFrequency", `is ${max}`, `Give a number of at least ${min}`);
  }
  const { points: size = Math.ceil((2 * (max - min)) / broadening - 1e-9) + 1 } = options;
  checkCounts({ points: size, moments });
  if (size > MAX_POINTS) throw new InputError("points", `is ${size}`, `Use at most ${MAX_POINTS}`);
  truncationOf(options, DEFAULT_WEIGHT);
  return { kind: "real-frequency", min, max, size, broadening };
}
