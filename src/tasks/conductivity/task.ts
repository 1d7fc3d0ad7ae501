import { expansionTask } from "../shared/expansions/task.js";
import { conductivitySchema } from "./schema.js";

export const conductivityTask = expansionTask(
  "The conductivity tensor of a large tight-binding sample",
  conductivitySchema,
  () => import("./plan.js"),
  ["conductivity", "autocorrelation", "displacement", "quotient", "length", "conductance", "dos"],
);
