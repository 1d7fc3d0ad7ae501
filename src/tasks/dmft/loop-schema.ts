import { z } from "zod";
import { choice, count, positive, table } from "../input/schema.js";

export const loopSchema = table({
  max_iterations: count(10_000)
    .optional()
    .describe("The most cycles, those of earlier runs into the archive included. Default 30"),
  tolerance: positive
    .optional()
    .describe(
      "Bounds the relative difference of impurity and lattice G(iω_n), n < 20. Default 1e-3",
    ),
  mixing: choice("anderson", "linear").optional().describe('Default "anderson"'),
  mixing_factor: positive
    .max(1)
    .optional()
    .describe("The share of the new Σ in a linear step. Default 1, and 0.7 for linear mixing"),
  convergence_beta: positive
    .optional()
    .describe("At T = 0, the β of those Matsubara frequencies. Default about 200/half bandwidth"),
  averaged_cycles: count(1000)
    .optional()
    .describe("Converged cycles to average with a stochastic solver. Default 4"),
  start: z
    .string()
    .min(1)
    .optional()
    .describe("An archive of forkdmft or solid_dmft from which to take the first Σ"),
})
  .optional()
  .describe("The self-consistency loop");
