// The one-body operators whose susceptibilities are computed.

import { InputError } from "../runtime/errors.js";
import { checkValue, oneOf } from "../runtime/options.js";

/** What an electron in each mode of a site adds to the operator O. */
export type Charges = (mode: number, modes: number) => number;

export const CHANNELS = ["spin", "charge", "orbital"] as const;

/** S_z = Σ (n↑ − n↓)/2, the number of electrons N, or the polarisation (n_a − n_b)/2 between two orbitals. */
export type Channel = (typeof CHANNELS)[number];

export function chargesOf(channel: Channel, [a, b]: readonly [number, number] = [0, 1]): Charges {
  if (channel === "charge") return () => 1;
  if (channel === "spin") return (mode, modes) => (2 * mode < modes ? 0.5 : -0.5);
  return (mode, modes) => (Number(mode % (modes / 2) === a) - Number(mode % (modes / 2) === b)) / 2;
}

/** @param most the orbitals of the largest site */
export function checkChannel(
  {
    channel = "spin",
    orbitals,
  }: { readonly channel?: Channel; readonly orbitals?: readonly [number, number] },
  most: number,
): void {
  checkValue("--channel", channel, oneOf(CHANNELS));
  if (channel !== "orbital" && orbitals)
    throw new InputError(
      "--orbitals",
      `has no meaning in the channel ${channel}`,
      "Add --channel orbital",
    );
  const [a, b] = orbitals ?? [0, 1];
  if (channel !== "orbital" || (a !== b && Math.max(a, b) < most)) return;
  const remedy =
    most > 1 ? `Give two different ones from 0 to ${most - 1}` : "Use the channel spin or charge";
  throw new InputError("--orbitals", `${a} and ${b} are not two orbitals of a site`, remedy);
}
