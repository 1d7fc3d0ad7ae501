import { z } from "zod";
import { choice } from "./schema.js";

interface CommonKeys {
  readonly task: z.ZodType<string>;
  readonly title: z.ZodOptional<z.ZodString>;
  readonly energy_unit: z.ZodOptional<z.ZodString>;
}

export const DEFAULT_TASK = "dmft";

/** The keys that every task has. */
export function commonKeys(task: string): CommonKeys {
  const name = task === DEFAULT_TASK ? choice(task).default(task) : choice(task);
  return {
    task: name.describe(`The kind of job. Default "${DEFAULT_TASK}"`),
    title: z.string().max(200).optional().describe("For the report. Default: the archive's name"),
    energy_unit: z
      .string()
      .max(20)
      .optional()
      .describe(
        'Labels the axes of plots, and quantities like "650 meV" are converted to it. Default "eV" for those, and with a Wannier file',
      ),
  };
}
