import { oneOf, optional, POSITIVE, type Rule } from "../runtime/options.js";
import type { Accuracy } from "./solver.js";

export const ACCURACY_RULE: Rule<Accuracy, false> = {
  ...optional(
    oneOf(["draft", "standard", "high"]),
    'Sets all numerical choices together. Default "standard"',
  ),
  fileDefault: "standard",
};

export const BROADENING_RULE = optional(
  POSITIVE,
  "The Lorentzian half width η of real-frequency output",
);
