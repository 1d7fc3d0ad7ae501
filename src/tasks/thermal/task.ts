import { expansionTask } from "../shared/expansions/task.js";
import { thermalSchema } from "./schema.js";

export const thermalTask = expansionTask(
  "Thermal averages without eigenstates",
  thermalSchema,
  () => import("./plan.js"),
  [
    "energy",
    "specific_heat",
    "entropy",
    "spread",
    "correlation",
    "zz",
    "magnetization",
    "m2",
    "filling",
    "binder",
    "acceptance",
  ],
);
