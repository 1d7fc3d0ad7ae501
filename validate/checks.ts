import type { Check } from "./check.js";

/** Every long check, by name. One line each: `name: () => import("./name.js")`. */
export const checks: Record<string, () => Promise<{ default: Check }>> = {
  ed: () => import("./ed.js"),
};
