import { sheetReading } from "../shared/sheets/record.js";
import type { Task } from "../task.js";
import { type EigenInput, eigenSchema } from "./schema.js";

export const eigenTask: Task<EigenInput> = {
  description: "The lowest eigenpairs of a device with absorbing ends, and its transmission",
  schema: eigenSchema,
  prepare: async (input, setting) => (await import("./plan.js")).planEigen(input, setting),
  ...sheetReading({ eigenvalues: "a finished run", transmission: "energies" }),
};
