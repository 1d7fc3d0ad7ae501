import { z } from "zod";
import { commonKeys } from "../input/common.js";
import { choice, real, table } from "../input/schema.js";
import { anySystem, grid, kpm, method } from "../shared/expansions/keys.js";

export const thermalSchema = table({
  ...commonKeys("thermal"),
  method: method("ftcp", "kpm", "ftlm", "ltlm", "ctpq", "mtpq", "cpgf", "mclm", "double-exchange"),
  temperatures: grid("For canonical averages"),
  energies: grid("In their place: energies per site, for microcanonical averages"),
  observables: z
    .array(choice("correlation", "zz", "magnetization", "m2"))
    .optional()
    .describe("Of a spin model"),
  mu: real.optional().describe("Double exchange: the chemical potential. Default 0"),
  system: anySystem,
  kpm,
});

export type ThermalInput = z.output<typeof thermalSchema>;
