import { InputError } from "../../runtime/errors.js";
import type { Truncation } from "../../tensor/truncation.js";

/** How far states are compressed. */
export interface Compression {
  /** The fraction of the squared norm that one bond may lose at a time. */
  readonly discardedWeight?: number;
  /** A cap on the bond dimension, which overrules `discardedWeight`. Default: none. */
  readonly maxBond?: number;
}

export const COMPRESSION_KEYS = ["discardedWeight", "maxBond"] as const;

export function checkKeys(options: object, known: readonly string[]): void {
  const unknown = Object.keys(options).find((key) => !known.includes(key));
  if (unknown) throw new InputError(unknown, "is no option here", `Use ${known.join(", ")}`);
}

export function checkChoice<Choice>(key: string, value: Choice, choices: readonly Choice[]): void {
  if (choices.includes(value)) return;
  throw new InputError(key, `is ${JSON.stringify(value)}`, `Use one of ${choices.join(", ")}`);
}

/** Checks those of the values that are given. */
export function checkPositives(values: Readonly<Record<string, number | undefined>>): void {
  for (const [key, value] of Object.entries(values)) {
    if (value === undefined || (Number.isFinite(value) && value > 0)) continue;
    throw new InputError(key, `is ${value}`, "Give a positive number");
  }
}

/** Checks those of the values that are given. */
export function checkCounts(values: Readonly<Record<string, number | undefined>>): void {
  for (const [key, value] of Object.entries(values)) {
    if (value === undefined || (Number.isInteger(value) && value > 0)) continue;
    throw new InputError(key, `is ${value}`, "Give a positive whole number");
  }
}

export function truncationOf(compression: Compression, defaultWeight: number): Truncation {
  const { discardedWeight = defaultWeight, maxBond } = compression;
  if (!(discardedWeight >= 0 && discardedWeight < 1)) {
    throw new InputError("discardedWeight", `is ${discardedWeight}`, "Give a number like 1e-10");
  }
  checkCounts({ maxBond });
  return { discardedWeight, maxBond };
}
