import { sheetReading } from "../shared/sheets/record.js";
import type { Task } from "../task.js";
import { type WavepacketInput, wavepacketSchema } from "./schema.js";

export const wavepacketTask: Task<WavepacketInput> = {
  description: "The motion of a wave packet, or of a mixture of them",
  schema: wavepacketSchema,
  prepare: async (input) => (await import("./plan.js")).planWavepacket(input),
  ...sheetReading({
    density: "a finished run",
    motion: "a finished run",
    transmission: "[transmission]",
  }),
};
