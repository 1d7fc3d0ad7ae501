import { totalmem } from "node:os";

/** The bytes that this machine, or its container, may use. */
export function machineMemory(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
}
