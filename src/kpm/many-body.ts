import { type Scaling, scalingOf } from "../linalg/krylov/chebyshev.js";
import { isComplexOperator, type Operator } from "./block-space.js";
import { scalingFor } from "./bounds.js";
import { type LowStates, lowStates } from "./low-states.js";
import type { Context } from "./workers.js";

/** Far above the error of the ground energy, and far below any temperature. */
const GAP_BELOW = 1e-7;

/**
 * The lowest states, and a scaling that starts right at the ground energy. Then exp(−τ(H − E_0)) is
 * of order one on the whole interval, and its series loses no digits at any temperature.
 */
export async function groundScaling(
  hamiltonian: Operator,
  states: number,
  context: Context,
): Promise<{ scaling: Scaling; groundEnergy: number; low: LowStates }> {
  const [low, { centre, radius }] = await Promise.all([
    lowStates(hamiltonian, states, context),
    scalingFor(hamiltonian, {}, context),
  ]);
  const [groundEnergy] = low.energies;
  const scaling = scalingOf(groundEnergy - GAP_BELOW * radius, centre + radius, 0);
  return { scaling, groundEnergy, low };
}

export function anyComplex(operators: readonly Operator[]): boolean {
  return operators.some(isComplexOperator);
}
