import { z } from "zod";
import { commonKeys } from "../input/common.js";
import { choice, count, positive, table } from "../input/schema.js";
import { formula, scan } from "../shared/sheets/keys.js";

const vector = z.array(z.number()).min(1).max(2);
const twoFormulas = z.array(formula).length(2);

/** The schemes of each equation. The first is its default. */
export const SCHEMES = {
  schroedinger: ["chebyshev", "crank-nicolson", "leapfrog", "split-operator"],
  dirac: ["tangent", "tangent-real-space", "sawtooth"],
  "dirac-mixed": ["mixture", "bra-ket", "direct"],
} as const;

export const wavepacketSchema = table({
  ...commonKeys("wavepacket"),
  grid: table({
    points: z
      .array(count(1 << 22, 4))
      .min(1)
      .max(2)
      .describe("Along x, and along y if there is one"),
    spacing: positive.default(1).describe("Between points. Default 1"),
  }).describe("The periodic grid, with the origin at its centre"),
  particle: table({
    equation: choice("schroedinger", "dirac", "dirac-mixed")
      .default("schroedinger")
      .describe('Default "schroedinger"'),
    mass: formula.optional().describe("Default 1; for dirac-mixed, 0 or a formula in x, y and t"),
    potential: formula.optional().describe("V in x and y; for dirac-mixed, also in t"),
    vector_potential: twoFormulas.optional().describe("For schroedinger: A_x and A_y"),
    derivative: choice("fft", "five-point", "seven-point")
      .optional()
      .describe('For schroedinger. Default "fft"'),
    magnetization: twoFormulas.optional().describe("For dirac: μ_x and μ_y"),
    disorder: positive.optional().describe("W, for a random V uniform on [−W/2, W/2]"),
    absorber: formula.optional().describe("Γ ≥ 0 in x and y, for the potential −iΓ"),
  }).describe("The equation and its fields"),
  packets: z
    .array(
      table({
        centre: vector.describe("Its place"),
        width: positive.describe("The standard deviation of its density"),
        momentum: vector.describe("Its mean momentum"),
        weight: positive.optional().describe("For dirac-mixed: its share of the mixture"),
      }),
    )
    .min(1)
    .max(100)
    .describe("Gaussians, each with centre, width and momentum. Only dirac-mixed takes several"),
  evolution: table({
    time: positive.describe("The end"),
    time_step: positive
      .optional()
      .describe("It is shortened to fit the time. Default: by the scheme"),
    scheme: choice(...Object.values(SCHEMES).flat())
      .optional()
      .describe('Default, by the equation: "chebyshev", "tangent" or "mixture"'),
    tolerance: positive
      .default(1e-4)
      .describe("Of the drift of conserved quantities. Default 1e-4"),
  }).describe("The time evolution"),
  transmission: table({
    momenta: scan.describe("Where T(k) is wanted: a list, or { from, to, points }"),
    split_at: positive.optional().describe("Beyond this |x| the wave is taken off the grid"),
  })
    .optional()
    .describe("For schroedinger on a line: asks for T(k)"),
});

export type WavepacketInput = z.output<typeof wavepacketSchema>;
