import { positions } from "../../dynamics/grid.js";
import type { TransmissionOptions } from "../../dynamics/packet-transmission.js";
import { derivativeSymbol } from "../../dynamics/schroedinger.js";
import { InputError } from "../../runtime/errors.js";
import { refuseKeys } from "../input/validate.js";
import { scanValues } from "../shared/sheets/keys.js";
import type { Equation, Setup } from "./steppers.js";

/** A potential below this fraction of its peak counts as vanished. */
const NEGLIGIBLE = 1e-6;

/** Checks that the packet starts outside the potential and has the time to pass it. */
export function transmissionOptions(
  { input, grid, packets: [packet] }: Setup,
  { particle }: Equation,
): TransmissionOptions | undefined {
  if (!input.transmission) return undefined;
  if (!particle || grid.points[1] > 1) {
    throw new InputError("transmission", "it needs schroedinger on a line", "Remove the table");
  }
  refuseKeys(
    "particle",
    input.particle,
    ["absorber", "disorder", "vector_potential"],
    "with [transmission]",
  );
  const { mass = 1, potential } = particle;
  const { split_at: splitAt } = input.transmission;
  const [[centre], [mean], { width }] = [packet.centre, packet.momentum, packet];
  const momenta = scanValues(input.transmission.momenta);
  const stray = momenta.find((k) => !(k > 0 && Math.abs(k - mean) * width <= 2));
  if (stray !== undefined) {
    const remedy = `Choose positive momenta within ${2 / width} of ${mean}, or a narrower packet`;
    throw new InputError("transmission.momenta", `the packet has no weight at ${stray}`, remedy);
  }
  const xs = positions(grid, 0);
  const peak = potential?.reduce((most, value) => Math.max(most, Math.abs(value)), 0) ?? 0;
  const felt = xs.filter((_, at) => Math.abs(potential?.[at] ?? 0) > NEGLIGIBLE * peak);
  const [first = centre + 4 * width, last = first] = [felt[0], felt.at(-1)];
  const edge = splitAt ?? xs[xs.length - 1];
  if (first < centre + 4 * width || last >= edge) {
    const problem = `it reaches from x = ${first} to ${last}`;
    const remedy = `Let it vanish within four widths of the packet, left of it, and from x = ${edge} on`;
    throw new InputError("particle.potential", problem, remedy);
  }
  if (splitAt !== undefined && (centre - 6 * width < -splitAt || splitAt > -0.8 * xs[0])) {
    const remedy = "Keep it six widths beyond the packet, and within 80% of the grid";
    throw new InputError("transmission.split_at", `is ${splitAt}`, remedy);
  }
  const needed = (mass * (last - centre + 4 * width)) / momenta.reduce((a, b) => Math.min(a, b));
  if (input.evolution.time < needed) {
    const problem = "the slowest of the momenta has not passed the potential by then";
    throw new InputError("evolution.time", problem, `Give more than ${needed.toPrecision(3)}`);
  }
  const symbol = derivativeSymbol(particle, 2);
  const split =
    splitAt === undefined ? undefined : { at: splitAt, speed: (mean + 2 / width) / mass };
  return { momenta, energyOf: (k) => symbol(k) / (2 * mass), split };
}
