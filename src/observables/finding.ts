/** One test of a finished run. */
export interface Finding {
  readonly name: string;
  readonly measured: number;
  readonly expected: number;
  readonly tolerance: number;
  /** Set where a miss is physics and no fault, as in an insulator: says how to read it. */
  readonly remark?: string;
}

/** A limit is this many stated errors, since a finding is the worst of several numbers. */
const STATED_ERRORS = 3;

/** @param ownError that of the test itself, from its quadrature or its fit of a tail */
export function limitOf(ownError: number, ...statedErrors: number[]): number {
  return ownError + STATED_ERRORS * Math.hypot(...statedErrors);
}

/** The finding that is furthest off, for its limit. */
export function worst(
  name: string,
  measured: readonly number[],
  expected: readonly number[],
  limits: readonly number[],
): Finding {
  const misses = measured.map((value, at) => Math.abs(value - expected[at]) / limits[at]);
  const at = misses.findIndex((miss) => !(miss < Math.max(...misses)));
  return { name, measured: measured[at], expected: expected[at], tolerance: limits[at] };
}
