import { setFlagsFromString } from "node:v8";

/** Bytes of bytecode that a function runs between two looks of the optimiser: 15 times V8's default. */
const INTERRUPT_BUDGET = 1_000_000;

/**
 * Each worker optimises its own code, in the background and so on the cores of the others. In a run of some
 * seconds that is a fifth of all work, mostly for functions that are merely warm. V8 12 has no such flag.
 */
export function optimizeOnlyHotCode(): void {
  if (process.versions.v8.startsWith("11."))
    setFlagsFromString(`--interrupt-budget=${INTERRUPT_BUDGET}`);
}
