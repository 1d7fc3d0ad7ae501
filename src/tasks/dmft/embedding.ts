import { z } from "zod";
import type { DoubleCounting } from "../../dmft/double-counting.js";
import { choice, real, table } from "../input/schema.js";
import { exactlyOne, refuseKeys } from "../input/validate.js";

export const magnetismSchema = table({
  order: choice("none", "ferro", "antiferro")
    .optional()
    .describe('The order that is allowed for, and that the run starts with. Default "none"'),
  field: real.optional().describe('h in −h (n↑ − n↓) on the correlated orbitals, or like "10 T"'),
  moments: z
    .array(z.literal([1, -1]))
    .min(2)
    .optional()
    .describe("For antiferro within the cell: a list of 1 or −1 for each shell"),
  vector: z
    .array(z.literal([0, 0.5]))
    .length(3)
    .optional()
    .describe(
      "For antiferro between cells: a list Q of three, in reduced coordinates. Default without moments: 0.5 along each axis with hoppings",
    ),
})
  .optional()
  .describe("Without this table the solution is paramagnetic");

export type MagnetismInput = NonNullable<z.output<typeof magnetismSchema>>;

export const doubleCountingSchema = table({
  type: choice("fll", "amf", "held", "fixed", "none").describe(
    'Without the table: "none" if all orbitals are correlated and all atoms equivalent, and else "fll"',
  ),
  U: real.optional().describe("Ū. Default: the interaction's mean between opposite spins"),
  J: real.optional().describe("J̄. Default: Ū less the interaction's mean between equal spins"),
  value: z
    .union([real, z.array(real)], "a number, or a list of numbers")
    .optional()
    .describe("For fixed: the potential, or one for each inequivalent site"),
})
  .optional()
  .describe("The potential that is taken from Σ");

export function buildDoubleCounting(
  input: z.output<typeof doubleCountingSchema>,
): DoubleCounting | undefined {
  if (!input) return undefined;
  const { type, U, J, value = 0 } = input;
  const unused =
    type === "fixed"
      ? (["U", "J"] as const)
      : type === "none"
        ? (["U", "J", "value"] as const)
        : (["value"] as const);
  refuseKeys("double_counting", input, unused, `for the type "${type}"`);
  if (type !== "fixed") return { type, U, J };
  exactlyOne("double_counting", input, ["value"]);
  return { type, value };
}
