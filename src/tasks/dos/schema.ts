import { z } from "zod";
import { commonKeys } from "../input/common.js";
import { count, table } from "../input/schema.js";
import { anySystem, grid, kpm, method } from "../shared/expansions/keys.js";

export const dosSchema = table({
  ...commonKeys("dos"),
  method: method("chebyshev", "fourier", "typical", "forced-oscillator"),
  energies: grid("Default: the whole spectrum"),
  sites: z.array(count(2e8, 0)).min(1).max(64).optional().describe("For local densities of states"),
  system: anySystem,
  kpm,
});

export type DosInput = z.output<typeof dosSchema>;
