import { z } from "zod";
import { LOOP_RULES } from "../../dmft/loop-options.js";
import { keysFor } from "../input/option-keys.js";
import { table } from "../input/schema.js";

export const loopSchema = table({
  ...keysFor(LOOP_RULES),
  start: z
    .string()
    .min(1)
    .optional()
    .describe("An archive of forkdmft or solid_dmft from which to take the first Σ"),
})
  .optional()
  .describe("The self-consistency loop");
