import { z } from "zod";
import { commonKeys } from "../input/common.js";
import { choice, positive, real, table } from "../input/schema.js";
import { anySystem, grid, kpm, method } from "../shared/expansions/keys.js";

export const spectrumSchema = table({
  ...commonKeys("spectrum"),
  method: method("chebyshev", "hlc", "lanczos", "boltzmann", "cpt", "chebyshev-bath"),
  operator: choice("sx", "sy", "sz", "electron", "current")
    .optional()
    .describe('Default "sz" for spins, and "electron" otherwise'),
  momenta: z
    .array(z.union([real, z.tuple([real, real])]))
    .min(1)
    .max(256)
    .optional()
    .describe("Each q or [qx, qy], in units of π. Default [0]"),
  frequencies: grid("Default: the whole spectrum"),
  temperature: positive.optional().describe('For "boltzmann"'),
  system: anySystem,
  kpm,
});

export type SpectrumInput = z.output<typeof spectrumSchema>;
