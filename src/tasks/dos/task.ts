import { expansionTask } from "../shared/expansions/task.js";
import { dosSchema } from "./schema.js";

export const dosTask = expansionTask(
  "The density of states of a very large system",
  dosSchema,
  () => import("./plan.js"),
  ["dos", "typical_dos", "moments"],
);
