import { sheetReading } from "../shared/sheets/record.js";
import type { Task } from "../task.js";
import { type TransportInput, transportSchema } from "./schema.js";

export const transportTask: Task<TransportInput> = {
  description: "The conductance of a device between leads",
  schema: transportSchema,
  prepare: async (input, setting) => (await import("./plan.js")).planTransport(input, setting),
  ...sheetReading({
    transmission: "a finished run",
    fano: "two leads, and neither a temperature nor [correlated]",
    voltages: "[current]",
    occupations: "[correlated]",
    density: "[maps]",
    current: "[maps] and a built-in device",
    bond_current: "[maps]",
  }),
};
