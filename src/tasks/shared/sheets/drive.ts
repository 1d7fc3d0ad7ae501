import { setImmediate } from "node:timers/promises";
import { evolution, type History, type Stepper } from "../../../dynamics/stepper.js";
import { throwIfAborted } from "../../../runtime/errors.js";
import type { Hooks } from "../../../runtime/executor.js";

const MAX_RECORDS = 200;
const PAUSE_EVERY_MS = 100;

/** Runs a stepper on this thread, with pauses for progress and for a request to stop. */
export async function drive(
  stepper: Stepper,
  steps: number,
  { signal, onProgress }: Hooks,
  onStep?: (step: number) => void,
): Promise<History> {
  const run = evolution(stepper, steps, Math.ceil(steps / MAX_RECORDS));
  for (let lastPause = Number.NEGATIVE_INFINITY; ; ) {
    const { done, value } = run.next();
    if (done) return value;
    onStep?.(value);
    if (performance.now() - lastPause < PAUSE_EVERY_MS) continue;
    onProgress?.({ phase: "time evolution", fraction: value / steps });
    await setImmediate();
    throwIfAborted(signal);
    lastPause = performance.now();
  }
}
