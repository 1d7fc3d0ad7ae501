import { combine, invert, onAxes, shift } from "../gf/arithmetic.js";
import { totalDensity } from "../gf/density.js";
import type { FrequencyGf } from "../gf/gf.js";
import { blocksOfSite } from "../lattice/sites.js";
import { interactionScales } from "../models/hartree-fock.js";
import type { SolvedCycle } from "./cycle.js";
import { hasUncorrelatedBands } from "./interacting-sites.js";
import type { LoopSetup } from "./loop-setup.js";

// At fixed filling, μ absorbs a constant added to Σ: the lattice does not notice it, but the impurity
// level moves. The right constant is the slowest thing for the plain loop to find.

/**
 * The new Σ plus a constant that anticipates how the impurity's charge will respond: the screened
 * cost of one more electron, times the charge that is missing. That charge is taken from Dyson's
 * equation, so the constant vanishes exactly when Σ is self-consistent.
 */
export function anticipateCharge(
  { problem, scales, impurities, doubleCounting }: LoopSetup,
  { inputSelfEnergy: input, localGreen, isInGap }: SolvedCycle,
  output: FrequencyGf,
): FrequencyGf {
  const { lattice, filling } = problem;
  const [{ site, interaction, symmetry }] = impurities;
  if (filling === undefined || symmetry.particleHole || isInGap) return output;
  // Other bands pin the constant, and a double counting that follows the charge cancels it.
  if (hasUncorrelatedBands(lattice) || !["none", "fixed"].includes(doubleCounting)) return output;
  const modes = 2 * site.orbitals;
  const bareCost = Math.max(0, interactionScales(interaction, modes).rise) / modes;
  const cost = bareCost / (1 + bareCost / (2 * scales.halfBandwidth));
  const perAtom = (green: FrequencyGf["imaginary"]): number => {
    const { sites } = lattice;
    const atoms = sites.reduce((sum, { multiplicity }) => sum + multiplicity, 0);
    const charges = sites.map((_, index) => totalDensity(blocksOfSite(green, sites, index)));
    return charges.reduce((sum, charge, at) => sum + charge * sites[at].multiplicity, 0) / atoms;
  };
  const terms = [invert(localGreen.imaginary), input.imaginary, output.imaginary];
  const missing = perAtom(localGreen.imaginary) - perAtom(invert(combine([1, 1, -1], terms)));
  const limit = scales.halfBandwidth / 2;
  return onAxes([output], (gf) => shift(gf, Math.max(-limit, Math.min(limit, cost * missing))));
}
