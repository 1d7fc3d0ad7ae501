import {
  checkOptions,
  countUpTo,
  numberIn,
  oneOf,
  optional,
  POSITIVE,
  type Rules,
} from "../../runtime/options.js";
import { SYMMETRY_RULE } from "../../tensor/symmetry-option.js";
import type { Truncation } from "../../tensor/truncation.js";

/** How far states are compressed. */
export interface Compression {
  /** The fraction of the squared norm that one bond may lose at a time. */
  readonly discardedWeight?: number;
  /** A cap on the bond dimension, which overrules `discardedWeight`. Default: none. */
  readonly maxBond?: number;
}

export const COMPRESSION_RULES = {
  maxBond: optional(countUpTo(100_000)),
  discardedWeight: optional(numberIn({ min: 0, below: 1 }, { max: 0.01 })),
} satisfies Rules<Compression>;

export const EVOLUTION_METHODS = ["trotter", "tdvp", "krylov"] as const;
export type EvolutionMethod = (typeof EVOLUTION_METHODS)[number];

export const STEP_RULES = {
  method: optional(
    oneOf(EVOLUTION_METHODS),
    'Default: "trotter" if all terms join neighbours, else "tdvp"',
  ),
  timeStep: optional(POSITIVE, "The longest step. Default: from the size of the terms"),
};

export const SAMPLES_RULE = optional(countUpTo(10_000));

export const DMRG_METHODS = ["expansion", "two-site", "mixing"] as const;

export const SWEEP_RULES = {
  method: optional(oneOf(DMRG_METHODS), 'Default "expansion"'),
  tolerance: optional(POSITIVE, "On the gain in energy over two sweeps"),
  maxSweeps: optional(countUpTo(10_000), "Default 60"),
  symmetry: SYMMETRY_RULE,
};

export function truncationOf(compression: Compression, defaultWeight: number): Truncation {
  checkOptions(compression, COMPRESSION_RULES);
  const { discardedWeight = defaultWeight, maxBond } = compression;
  return { discardedWeight, maxBond };
}
