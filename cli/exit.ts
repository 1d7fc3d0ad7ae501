import { ForkdmftError, InputError } from "../src/runtime/errors.js";

export const ExitStatus = { done: 0, failed: 1, badInput: 2, notConverged: 3 } as const;

/** Text from a user's file must not steer the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, " ");
}

/** Prints an error, with a stack trace only if it is a fault of ours, and gives the exit status. */
export function reportFailure(error: unknown): number {
  if (error instanceof ForkdmftError) console.error(`forkdmft: ${printable(error.message)}`);
  else console.error("forkdmft: unexpected error:", error);
  return error instanceof InputError ? ExitStatus.badInput : ExitStatus.failed;
}
