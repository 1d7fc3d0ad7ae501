/** Base of every error that forkdmft raises on purpose. */
export class ForkdmftError extends Error {
  override name = "ForkdmftError";
}

/** Input that cannot be used. The command line exits with status 2. */
export class InputError extends ForkdmftError {
  override name = "InputError";

  /**
   * @param location the file and line, dotted key or argument at fault
   * @param problem what is wrong with it
   * @param remedy what to do about it
   */
  constructor(
    readonly location: string,
    readonly problem: string,
    readonly remedy: string,
  ) {
    super(`${location}: ${problem}. ${remedy}.`);
  }
}

/** A computation that cannot give a trustworthy number. */
export class NumericalError extends ForkdmftError {
  override name = "NumericalError";
}

/** The caller's `AbortSignal` fired. */
export class CancelledError extends ForkdmftError {
  override name = "CancelledError";
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw new CancelledError("The calculation was cancelled.");
}
