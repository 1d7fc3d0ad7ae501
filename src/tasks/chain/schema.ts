import { z } from "zod";
import { DECONVOLUTION_FILTERS } from "../../gf/continuation/deconvolution.js";
import { MAX_CHAIN_LENGTH } from "../../models/chain/models.js";
import {
  COMPRESSION_RULES,
  SAMPLES_RULE,
  STEP_RULES,
  SWEEP_RULES,
} from "../../mps/chain/options.js";
import { METHOD_RULES, SPECTRUM_RULES } from "../../mps/chain/spectrum-options.js";
import { commonKeys } from "../input/common.js";
import { type Keys, keyFor, keysFor } from "../input/option-keys.js";
import { choice, count, namedTable, positive, real, table, type Values } from "../input/schema.js";

const MAX_TERMS = 20_000;

const terms = z
  .array(
    z
      .array(z.union([real, z.string().max(100)]))
      .min(1)
      .max(41),
  )
  .max(MAX_TERMS);
const names = z.array(z.string().max(100)).max(100);

const commonModelKeys = {
  length: count(MAX_CHAIN_LENGTH, 2).describe("The number of sites; the ends are open"),
  sz: real.optional().describe("The total Sz. Default: that of the ground state"),
  terms: terms.optional().describe('Added terms, like [0.5, "Sz", 0, "Sz", 1]'),
  repeated_terms: terms
    .optional()
    .describe("Terms that are added at every position where they fit"),
  conserve: names.optional().describe("The quantum numbers to use. Default: all that H conserves"),
};
const spin = positive.optional().describe("The spin of a site. Default 0.5");
const t = real.optional().describe("The hopping. Default 1");
const maxOccupation = count(99).optional().describe("The most bosons on a site. Default 4");

export const modelKeys = {
  heisenberg: {
    ...commonModelKeys,
    spin,
    J: real.optional().describe("The exchange between neighbours. Default 1"),
    J2: real.optional().describe("The exchange between second neighbours. Default 0"),
    anisotropy: real.optional().describe("Δ of the XXZ chain. Default 1"),
    field: real.optional().describe("h in −h Σ Sz. Default 0"),
  },
  hubbard: {
    ...commonModelKeys,
    t,
    U: real.describe("In U n↑ n↓"),
    electrons: count(2 * MAX_CHAIN_LENGTH, 0)
      .optional()
      .describe("Default: half filling"),
  },
  "bose-hubbard": {
    ...commonModelKeys,
    t,
    U: real.describe("In U n (n − 1)/2, for each species"),
    U12: real.optional().describe("In U12 n_1 n_2. Default 0"),
    bosons: z
      .array(count(1e6, 0))
      .min(1)
      .max(2)
      .describe("The number of each of one or two species"),
    max_occupation: maxOccupation,
    trap: real.optional().describe("V in V (i − centre)² n_i. Default 0"),
  },
  custom: {
    ...commonModelKeys,
    site: choice("spin", "fermion", "electron", "boson").describe("The kind of site"),
    spin,
    max_occupation: maxOccupation,
    particles: count(1e6, 0).optional().describe("Their number. Default: that of the ground state"),
  },
};

export type ModelInput = {
  [Name in keyof typeof modelKeys]: { name: Name } & Values<(typeof modelKeys)[Name]>;
}[keyof typeof modelKeys];

function compressionKeys(defaultWeight: string): Keys<typeof COMPRESSION_RULES> {
  const { maxBond, discardedWeight } = COMPRESSION_RULES;
  return {
    max_bond: keyFor(maxBond, "The largest bond dimension. Default 500"),
    discarded_weight: keyFor(
      discardedWeight,
      `What one truncation may discard. Default ${defaultWeight}`,
    ),
  };
}

const dmrg = table({
  ...compressionKeys("1e-12"),
  ...keysFor(SWEEP_RULES),
  levels: count(50).optional().describe("How many of the lowest states to find. Default 1"),
  extrapolate: z
    .array(count(100_000))
    .max(20)
    .optional()
    .describe("Further, smaller bond dimensions, from which the energy is extrapolated"),
});

const measure = table({
  profiles: names.optional().describe('Operators whose ⟨O_i⟩ is wanted, or "chirality"'),
  correlations: z.array(names.length(2)).max(100).optional().describe("Pairs for ⟨A_i B_j⟩"),
});

const quench = table({
  time: positive.describe("The last time"),
  samples: keyFor(SAMPLES_RULE, "Measurements after time 0. Default 20"),
  state: z
    .array(z.string().max(100))
    .min(1)
    .optional()
    .describe('A product state to start from, like ["up", "down"]. Default: the ground state'),
  prepare: terms.optional().describe("Terms that act on the ground state only, before time 0"),
  apply: terms.optional().describe("An operator that is applied at time 0"),
  terms: terms.optional().describe("Terms that are switched on at time 0"),
  repeated_terms: terms.optional().describe("The same, at every position where they fit"),
  imaginary: z.boolean().optional().describe("Whether time is imaginary. Default false"),
  ...keysFor(STEP_RULES),
  order: count(4).optional().describe("Of the Trotter splitting: 1, 2 or 4. Default 4"),
  ...compressionKeys("1e-12"),
});

const spectrum = table({
  operator: z.string().max(100).describe('Such as "Sz" for S(k,ω), or "c_up" for A(k,ω)'),
  momenta: z
    .array(positive.max(1))
    .min(1)
    .max(MAX_CHAIN_LENGTH)
    .optional()
    .describe("k/π, each moved to the nearest standing wave. Default: all"),
  site: count(MAX_CHAIN_LENGTH, 0).optional().describe("Gives the spectrum of one site instead"),
  ...keysFor({ ...SPECTRUM_RULES, ...METHOD_RULES.time, ...METHOD_RULES.chebyshev }),
  min_frequency: keyFor(SPECTRUM_RULES.minFrequency, "Default: 0, or −max_frequency for A(k,ω)"),
  deconvolution: choice(...DECONVOLUTION_FILTERS, "maximum-entropy")
    .optional()
    .describe("Removes the broadening afterwards"),
  ...compressionKeys("1e-9"),
});

/** A key of another model would silently change the physics, so it is refused. */
const allModelKeys = Object.values(modelKeys).flatMap(Object.keys);

export const chainSchema = table({
  ...commonKeys("chain"),
  model: namedTable(modelKeys, allModelKeys).describe("The chain") as z.ZodType<ModelInput>,
  dmrg: dmrg.optional(),
  measure: measure.optional(),
  quench: quench.optional(),
  spectrum: spectrum.optional(),
});

export type ChainInput = z.output<typeof chainSchema>;
export type QuenchInput = z.output<typeof quench>;
export type SpectrumInput = z.output<typeof spectrum>;
export type TermsInput = z.output<typeof terms>;
