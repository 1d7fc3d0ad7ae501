import { sheetReading } from "../shared/sheets/record.js";
import type { Task } from "../task.js";
import { type TransientInput, transientSchema } from "./schema.js";

export const transientTask: Task<TransientInput> = {
  description: "The current through a diode after a step in the bias",
  schema: transientSchema,
  prepare: async (input) => (await import("./plan.js")).planTransient(input),
  ...sheetReading({
    current: "a finished run",
    potential: "a finished run",
    density: "a finished run",
  }),
};
