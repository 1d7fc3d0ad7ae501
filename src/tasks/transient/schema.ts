import { z } from "zod";
import { commonKeys } from "../input/common.js";
import { count, positive, table } from "../input/schema.js";

const quantity = z.union([z.number(), z.string()], 'a number, or a quantity like "25 mV"');

export const transientSchema = table({
  ...commonKeys("transient"),
  layers: z
    .array(
      table({
        thickness: quantity.describe("In nm"),
        doping: quantity.describe("Donors per cm³"),
      }),
    )
    .min(1)
    .max(100)
    .describe("From left to right, each with thickness (nm) and doping (donors per cm³)"),
  diode: table({
    mass: positive.describe("In electron masses"),
    permittivity: positive.describe("Relative to the vacuum"),
    temperature: quantity.describe("In K"),
    bias: quantity.describe("The step at t = 0, in mV, that raises the left contact's band"),
    relaxation_time: quantity.describe("τ of the contacts, in ps"),
    scattering_rate: quantity.optional().describe("Δ_scatt of the well, in 1/ps. Default 1/τ"),
    spacing: quantity.optional().describe("Of the grid, in nm"),
  }).describe("The material, the contacts and the bias"),
  transient: table({
    time: quantity.describe("The end, in ps"),
    steps: count(100_000, 2).default(100).describe("Time steps, of growing length. Default 100"),
  }).describe("The time evolution"),
});

export type TransientInput = z.output<typeof transientSchema>;
