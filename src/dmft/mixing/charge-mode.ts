import { combine, invert, onAxes, shift } from "../../gf/arithmetic.js";
import { totalDensity } from "../../gf/density.js";
import type { FrequencyGf } from "../../gf/gf.js";
import { blocksOfSite } from "../../lattice/sites.js";
import { interactionScales } from "../../models/hartree-fock.js";
import type { SolvedCycle } from "../cycle.js";
import { hasUncorrelatedBands } from "../interacting-sites.js";
import type { LoopSetup } from "../loop-setup.js";

// At fixed filling, μ absorbs a constant added to Σ: the lattice does not notice it, but the impurity
// level moves. The right constant is the slowest thing for the plain loop to find.

/** The charge that an impurity lacked in a cycle, and the factor on the step that answered it. */
export interface ChargeStep {
  readonly missing: number;
  readonly boost: number;
}

const LARGEST_BOOST = 16;

/** The electrons by which the new Σ misses the lattice, if a constant in Σ is what sets them. */
export function missingCharge(
  { problem, impurities, doubleCounting }: LoopSetup,
  { inputSelfEnergy: input, localGreen, isInGap }: SolvedCycle,
  output: FrequencyGf,
): number {
  const { lattice, filling } = problem;
  if (filling === undefined || impurities[0].symmetry.particleHole || isInGap) return 0;
  // Other bands pin the constant, and a double counting that follows the charge cancels it.
  if (hasUncorrelatedBands(lattice) || !["none", "fixed"].includes(doubleCounting)) return 0;
  const perAtom = (green: FrequencyGf["imaginary"]): number => {
    const { sites } = lattice;
    const atoms = sites.reduce((sum, { multiplicity }) => sum + multiplicity, 0);
    const charges = sites.map((_, index) => totalDensity(blocksOfSite(green, sites, index)));
    return charges.reduce((sum, charge, at) => sum + charge * sites[at].multiplicity, 0) / atoms;
  };
  const terms = [invert(localGreen.imaginary), input.imaginary, output.imaginary];
  return perAtom(localGreen.imaginary) - perAtom(invert(combine([1, 1, -1], terms)));
}

/** Beside a Mott plateau the charge hardly responds, so the steps double for as long as it does not. */
export function nextChargeStep(missing: number, last?: ChargeStep): ChargeStep {
  const ratio = last?.missing ? missing / last.missing : 0;
  const boost = (last?.boost ?? 1) * (ratio > 0.6 ? 2 : ratio < 0 ? 0.25 : 1);
  return { missing, boost: Math.max(1, Math.min(LARGEST_BOOST, boost)) };
}

/**
 * The new Σ plus a constant that anticipates how the impurity's charge will respond: the screened
 * cost of one more electron, times the charge that is missing. That charge is taken from Dyson's
 * equation, so the constant vanishes exactly when Σ is self-consistent.
 */
export function anticipateCharge(
  { scales, impurities }: LoopSetup,
  output: FrequencyGf,
  { missing, boost }: ChargeStep,
): FrequencyGf {
  if (missing === 0) return output;
  const [{ site, interaction }] = impurities;
  const modes = 2 * site.orbitals;
  const bareCost = Math.max(0, interactionScales(interaction, modes).rise) / modes;
  const cost = (boost * bareCost) / (1 + bareCost / (2 * scales.halfBandwidth));
  const limit = scales.halfBandwidth / 2;
  return onAxes([output], (gf) => shift(gf, Math.max(-limit, Math.min(limit, cost * missing))));
}
