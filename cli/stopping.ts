import { InputError } from "../src/runtime/errors.js";

const SECONDS_IN: Record<string, number> = { "": 1, s: 1, m: 60, min: 60, h: 3600, d: 86_400 };
/** The longest delay that a timer takes, about 24 days. */
const MAX_DELAY_MS = 2 ** 31 - 1;

/** Seconds from "90", "90s", "45m", "2h" or "01:30:00". */
export function parseDuration(text: string): number {
  const clock = /^(\d+):(\d\d):(\d\d)$/.exec(text);
  const [, amount, unit] = /^(\d+(?:\.\d+)?) ?([a-z]*)$/.exec(text.toLowerCase()) ?? [];
  const seconds = clock
    ? 3600 * Number(clock[1]) + 60 * Number(clock[2]) + Number(clock[3])
    : Number(amount) * SECONDS_IN[unit];
  if (seconds > 0) return seconds;
  throw new InputError("--time-limit", `is "${text}"`, "Write it like 90s, 45m, 2h or 01:30:00");
}

/**
 * A signal that fires on SIGINT, on SIGTERM, or when the process has run for the time limit. The
 * same system signal a second time ends the process at once.
 */
export function stopSignal(onStop: (reason: string) => void, timeLimit?: string): AbortSignal {
  const controller = new AbortController();
  const stop = (reason: string): void => {
    onStop(reason);
    controller.abort();
  };
  if (timeLimit !== undefined) {
    const delay = Math.max(1000 * (parseDuration(timeLimit) - process.uptime()), 0);
    setTimeout(() => stop("the time limit is reached"), Math.min(delay, MAX_DELAY_MS)).unref();
  }
  for (const name of ["SIGINT", "SIGTERM"]) process.once(name, () => stop(`${name} received`));
  return controller.signal;
}
