import { createHash } from "node:crypto";
import type { Plan } from "../task.js";

// What identifies a problem when an archive is resumed. Archives store these values, so they must
// stay the same from version to version.

/** Stands for the numbers of a file or a matrix, however they were spelled or named. */
export function fingerprint(arrays: readonly ArrayLike<number>[]): string {
  const hash = createHash("sha256");
  // Adding 0 turns −0 into 0.
  for (const array of arrays) hash.update(Float64Array.from(array, (value) => value + 0));
  return `data ${hash.digest("hex").slice(0, 12)}`;
}

/** The values of a table under their dotted keys. */
export function physicsOf(table: string, values: object): Plan["physics"] {
  const entries = Object.entries(values)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => [`${table}.${key}`, Array.isArray(value) ? value.join() : value]);
  return Object.fromEntries(entries);
}
