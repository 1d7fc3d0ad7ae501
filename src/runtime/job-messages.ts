import { CancelledError, ForkdmftError, InputError, NumericalError } from "./errors.js";
import type { Job } from "./executor.js";

/** A job together with its input. */
export interface JobCall<Input = unknown> {
  readonly job: Job<Input, unknown>;
  readonly input: Input;
}

/** An error as plain data: cloning would lose its class and fields. */
export interface PackedError {
  readonly name: string;
  readonly message: string;
  readonly stack?: string;
  /** Whether it is a `ForkdmftError`. */
  readonly isDeliberate?: boolean;
  readonly input?: readonly [location: string, problem: string, remedy: string];
}

export type JobOutcome = { readonly output: unknown } | { readonly error: PackedError };

export function packError(thrown: unknown): PackedError {
  if (!(thrown instanceof Error)) return { name: "Error", message: String(thrown) };
  const { name, message, stack } = thrown;
  if (!(thrown instanceof InputError))
    return { name, message, stack, isDeliberate: thrown instanceof ForkdmftError };
  return { name, message, stack, input: [thrown.location, thrown.problem, thrown.remedy] };
}

const ERROR_CLASSES: Record<string, new (message: string) => Error> = {
  NumericalError,
  CancelledError,
  RangeError,
  TypeError,
};

export function unpackError({ name, message, stack, isDeliberate, input }: PackedError): Error {
  const ErrorClass = ERROR_CLASSES[name] ?? (isDeliberate ? ForkdmftError : Error);
  const error = input ? new InputError(...input) : new ErrorClass(message);
  return Object.assign(error, { name, stack });
}
