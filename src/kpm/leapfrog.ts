import * as C from "../linalg/complex.js";
import type { Scaling } from "../linalg/krylov/chebyshev.js";
import { InputError } from "../runtime/errors.js";
import type { Block } from "./block-space.js";
import { type Expansion, propagator } from "./recursion.js";

/** Steps of the length `step` with H − centre. Levels near the centre are the most accurate. */
export interface Clock {
  readonly centre: number;
  readonly step: number;
  readonly steps: number;
}

/**
 * Divides a time into whole steps of at most `step`, or else of `fraction` of the stable limit.
 * A level at E runs at arcsin((E − centre) · step)/step.
 */
export function clockOf(
  scaling: Scaling,
  { centre, time, step }: { centre: number; time: number; step?: number },
  fraction: number,
): Clock {
  const limit = 1 / (scaling.radius + Math.abs(scaling.centre - centre));
  if (step !== undefined && !(step > 0 && step < limit)) {
    const remedy = `Give a positive step below ${limit.toPrecision(3)}, or leave it out`;
    throw new InputError("time_step", `leapfrog is unstable with a step of ${step}`, remedy);
  }
  const steps = Math.ceil(time / (step ?? fraction * limit) - 1e-9);
  return { centre, step: time / steps, steps };
}

/**
 * a_{n+1} = a_{n−1} − 2iΔ (H a_n − F_n/2) for i da/dt = Ha − F/2. It holds b_n = iⁿ a_n, for which
 * this is the Chebyshev recursion; the phase drops out of overlaps between states of equal age.
 */
export class Leapfrog {
  private previous?: Block;
  current: Block;

  /** @param start is used up */
  constructor(
    private readonly expansion: Expansion,
    private readonly clock: Clock,
    start: Block,
  ) {
    this.current = start;
  }

  /** One step, under the force iⁿ F_n = phase · force. */
  advance(force?: Block, phase = C.complex(1)): void {
    const { space, hamiltonian } = this.expansion;
    const { centre, step } = this.clock;
    const next = this.previous ?? this.firstStep();
    if (this.previous !== undefined) hamiltonian(this.current, next, 2 * step, centre, -1);
    const weight = this.previous === undefined ? -step / 2 : -step;
    if (force !== undefined) space.combine(C.scale(phase, weight), force, 1, next);
    [this.previous, this.current] = [this.current, next];
  }

  /** Exact, since an error here would live on as a mode that alternates in sign. */
  private firstStep(): Block {
    const { space } = this.expansion;
    const { centre, step } = this.clock;
    const next = propagator(this.expansion, step)(space.copy(this.current));
    space.combine(C.exp(C.complex(0, Math.PI / 2 + centre * step)), next, 0, next);
    return next;
  }

  /** Gives up the earlier block, and returns the current one. */
  finish(): Block {
    if (this.previous !== undefined) this.expansion.space.release(this.previous);
    return this.current;
  }
}
