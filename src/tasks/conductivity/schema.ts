import { z } from "zod";
import { commonKeys } from "../input/common.js";
import { choice, table } from "../input/schema.js";
import { grid, gridSchema, kpm, method, oneBodySystem } from "../shared/expansions/keys.js";

export const conductivitySchema = table({
  ...commonKeys("conductivity"),
  method: method("kubo-bastin", "optical", "autocorrelation", "displacement", "forced-oscillator"),
  component: choice("xx", "xy", "xz", "yx", "yy", "yz", "zx", "zy", "zz")
    .optional()
    .describe('Of the tensor. Default "xx"'),
  mu: gridSchema.describe("The chemical potentials"),
  temperatures: grid("Default [0]"),
  frequencies: grid('For "optical" and "forced-oscillator"'),
  pauli_blocking: z
    .boolean()
    .optional()
    .describe("Forced oscillator: leaves out occupied final states. Default true"),
  system: oneBodySystem,
  kpm,
});

export type ConductivityInput = z.output<typeof conductivitySchema>;
