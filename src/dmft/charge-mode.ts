import { combine, invert, onAxes, shift } from "../gf/arithmetic.js";
import { totalDensity } from "../gf/density.js";
import type { FrequencyGf } from "../gf/gf.js";
import { interactionScales } from "./hartree-fock.js";
import type { LoopSetup } from "./loop-setup.js";

// At fixed filling, μ absorbs a constant added to Σ: the lattice does not notice it, but the impurity
// level moves. The right constant is the slowest thing for the plain loop to find.

/**
 * The new Σ plus a constant that anticipates how the impurity's charge will respond: the screened
 * cost of one more electron, times the charge that is missing. That charge is taken from Dyson's
 * equation, so the constant vanishes exactly when Σ is self-consistent.
 */
export function anticipateCharge(
  { problem, scales, symmetry }: LoopSetup,
  { input, output, localGreen }: Record<"input" | "output" | "localGreen", FrequencyGf>,
): FrequencyGf {
  if (problem.filling === undefined || symmetry.particleHole) return output;
  const modes = 2 * problem.lattice.orbitals;
  const bareCost = Math.max(0, interactionScales(problem.interaction, modes).rise) / modes;
  const cost = bareCost / (1 + bareCost / (2 * scales.halfBandwidth));
  const terms = [invert(localGreen.imaginary), input.imaginary, output.imaginary];
  const missing =
    totalDensity(localGreen.imaginary) - totalDensity(invert(combine([1, 1, -1], terms)));
  const limit = scales.halfBandwidth / 2;
  return onAxes([output], (gf) => shift(gf, Math.max(-limit, Math.min(limit, cost * missing))));
}
