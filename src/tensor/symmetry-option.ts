import { oneOf, optional } from "../runtime/options.js";

const SYMMETRY_CHOICES = ["auto", "abelian"] as const;

/** With "abelian", SU(2) is not used. */
export type SymmetryChoice = (typeof SYMMETRY_CHOICES)[number];

export const SYMMETRY_RULE = optional(
  oneOf(SYMMETRY_CHOICES),
  'With "auto", the default, SU(2) is used where H has it',
);
