import { oneOf, optional, type Rules } from "../../runtime/options.js";
import { TREE_RULES, type TreeOptions } from "../tree/settings.js";

const EVOLUTION_METHODS = ["tdvp", "tebd", "krylov", "imaginary"] as const;

/** `accuracy` sets all that is left out. Energies and times are in the input's unit. */
export interface FtpsOptions extends TreeOptions {
  /** Default "tdvp". "imaginary" leaves out real time, and gives no real axis. */
  readonly method?: (typeof EVOLUTION_METHODS)[number];
}

export const FTPS_RULES = {
  ...TREE_RULES,
  method: optional(oneOf(EVOLUTION_METHODS), 'How states are evolved. Default "tdvp"'),
} satisfies Rules<FtpsOptions>;
