import type { Random } from "../runtime/random.js";
import { applyOnLeg, concatenate, overlapOnLeg } from "../tensor/leg-operations.js";
import { splitExactly, splitTruncated } from "../tensor/split.js";
import { randomTensor, scaleTensor, tensorNorm } from "../tensor/tensor.js";
import type { Truncation } from "../tensor/truncation.js";
import { freeStates, sketchImage } from "./bond-expansion.js";
import { probeLeg } from "./fit-state.js";
import type { BondSplit, Sweeper, SweepSteps } from "./sweeper.js";

// The two classic ways for DMRG to change a bond's basis, as steps of the one `Sweeper`.

/**
 * Two-site DMRG (White, 1992). With a complete basis on the bond, the neighbour's tensor holds both
 * sites, so that the one-site step optimises them together.
 */
export function splitAfterTwoSiteStep(
  { network, tensors, environments }: Sweeper,
  node: number,
  leg: number,
  steps: Pick<SweepSteps, "truncation" | "atNode" | "atBond">,
  random: Random,
): BondSplit {
  const centre = tensors[node];
  const next = network.across(node, leg);
  const square = centre.layout.withLeg(leg, centre.layout.fullLeg(leg));
  const unitary = splitExactly(randomTensor(square, random), leg).isometry;
  tensors[node] = unitary;
  environments.advance(node, leg, unitary, unitary);
  const matrix = steps.atBond(node, leg, overlapOnLeg(unitary, centre, leg));
  const pair = steps.atNode(next.node, applyOnLeg(matrix, next.leg, tensors[next.node]), 1);

  const { isometry, remainder, discardedWeight } = splitTruncated(pair, steps.truncation, next.leg);
  tensors[next.node] = isometry;
  return { ...splitExactly(applyOnLeg(remainder, leg, unitary), leg), discardedWeight };
}

/**
 * Density-matrix mixing (White, 2005): the basis is chosen from ρ + f Σ_α L_α ρ L_α†, where L_α are
 * the Hamiltonian's operators on the near side. The sum over α is sampled by random vectors.
 */
export function splitWithMixing(
  { tensors, environments }: Sweeper,
  node: number,
  leg: number,
  { truncation, mixing }: { readonly truncation: Truncation; readonly mixing: number },
  random: Random,
): BondSplit {
  const centre = tensors[node];
  const sketch = probeLeg(centre.layout, leg, (charge) => freeStates(centre, leg, charge));
  const crossing = { node, leg, centre, isometry: centre, neighbour: centre };
  const image = sketchImage(environments, crossing, sketch, "one-site", random);
  const scale = (Math.sqrt(mixing) * tensorNorm(centre)) / tensorNorm(image);
  const parts = Number.isFinite(scale) ? [centre, scaleTensor(image, scale)] : [centre];
  const { isometry } = splitTruncated(concatenate(parts, leg), truncation, leg);
  const remainder = overlapOnLeg(isometry, centre, leg);
  const kept = (tensorNorm(remainder) / tensorNorm(centre)) ** 2;
  return { isometry, remainder, discardedWeight: Math.max(0, 1 - kept) };
}
