import { expansionTask } from "../shared/expansions/task.js";
import { spectrumSchema } from "./schema.js";

export const spectrumTask = expansionTask(
  "A dynamical correlation function of spins, electrons and phonons",
  spectrumSchema,
  () => import("./plan.js"),
  ["spectrum", "susceptibility", "conductivity", "gt", "sigma_w"],
);
