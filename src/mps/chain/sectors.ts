import type { Sector } from "../../models/chain/models.js";
import { InputError } from "../../runtime/errors.js";
import { type Charge, NEUTRAL } from "../../tensor/symmetry.js";
import type { Network } from "../network.js";
import { siteMoves } from "../random-state.js";
import { productState, type TreeState, totalCharge } from "../tree-state.js";
import { type ChainNetwork, requireConserved } from "./chain-network.js";

/** The components of a charge, some of them left open. */
export type Target = readonly (number | undefined)[];

/** A choice of basis states up to some site. */
interface Path {
  readonly charge: Charge;
  readonly cost: number;
  readonly state: number;
  readonly before?: Path;
}

const PATHS_KEPT = 64;

export function targetOf({ conserved }: ChainNetwork, sector: Sector): Target {
  for (const name of Object.keys(sector)) requireConserved(conserved, name, "sector");
  return [
    undefined,
    ...conserved.map(({ name }) => (name in sector ? 2 * sector[name] : undefined)),
  ];
}

export function meets(
  { symmetry: { abelian: symmetry } }: Network,
  charge: Charge,
  target: Target,
): boolean {
  return symmetry.components(charge).every((value, index) => {
    const difference = value - (target[index] ?? value);
    return difference === 0 || difference % symmetry.moduli[index] === 0;
  });
}

/** For each U(1) component, its sum up to each site if it were spread evenly. */
function evenSpread(
  { symmetry: { abelian: symmetry }, sites }: Network,
  target: Target,
): Map<number, number[]> {
  const spread = new Map<number, number[]>();
  for (const [index, modulus] of symmetry.moduli.entries()) {
    if (modulus !== 0) continue;
    const [lows, highs] = [Math.min, Math.max].map((extreme) => {
      let sum = 0;
      return sites.map(({ charges }) => {
        sum += extreme(...charges.map((charge) => symmetry.components(charge)[index]));
        return sum;
      });
    });
    const [low, high] = [lows[sites.length - 1], highs[sites.length - 1]];
    const filling = ((target[index] ?? (low + high) / 2) - low) / (high - low);
    const sums = lows.map((sum, site) => sum + filling * (highs[site] - sum));
    spread.set(index, sums);
  }
  return spread;
}

/** The basis states that meet the target with their weights spread most evenly, if there are any. */
export function evenBasisStates(network: Network, target: Target): number[] | undefined {
  const {
    symmetry: { abelian: symmetry },
    sites,
  } = network;
  const spread = [...evenSpread(network, target)];
  let paths: Path[] = [{ charge: NEUTRAL, cost: 0, state: -1 }];
  for (const [site, { charges }] of sites.entries()) {
    const best = new Map<Charge, Path>();
    for (const before of paths) {
      for (const [state, added] of charges.entries()) {
        const charge = symmetry.add(before.charge, added);
        const cost = spread.reduce(
          (sum, [index, sums]) => sum + (symmetry.components(charge)[index] - sums[site]) ** 2,
          before.cost,
        );
        if (!((best.get(charge)?.cost as number) <= cost)) {
          best.set(charge, { charge, cost, state, before });
        }
      }
    }
    paths = [...best.values()].sort((a, b) => a.cost - b.cost).slice(0, PATHS_KEPT);
  }
  const states: number[] = [];
  let path = paths.find(({ charge }) => meets(network, charge, target));
  for (; path?.before; path = path.before) states.unshift(path.state);
  return states.length > 0 ? states : undefined;
}

function evenProductState(network: ChainNetwork, target: Target): TreeState | undefined {
  const states = evenBasisStates(network, target);
  return states && productState(network, states);
}

/** A product state in the sector, such as the Néel state for Sz = 0. */
export function productStateIn(network: ChainNetwork, sector: Sector): TreeState {
  const state = evenProductState(network, targetOf(network, sector));
  if (state) return state;
  const remedy = "Give quantum numbers that the sites can add up to";
  throw new InputError("sector", `${JSON.stringify(sector)} holds no state`, remedy);
}

/**
 * The product state whose sector has the lowest energy, among those that agree with `sector`. It
 * starts from the best of the middle sector and the uniform ones, and descends in steps of one or
 * two changes of a site.
 */
export function searchSectors(
  network: ChainNetwork,
  sector: Sector,
  energyOf: (start: TreeState) => number,
): TreeState {
  const { symmetry, sites } = network;
  const target = targetOf(network, sector);
  const middle = productStateIn(network, sector);
  const energies = new Map<Charge, number>();
  const moves = siteMoves(network).flatMap((change) => [change, symmetry.add(change, change)]);
  const uniform = sites[0].charges.map((_, state) =>
    sites.reduce((sum, { charges }) => symmetry.add(sum, charges[state] ?? charges[0]), NEUTRAL),
  );
  const near = (charge: Charge): Charge[] => moves.map((move) => symmetry.add(charge, move));
  const isOpen = (charge: Charge): boolean =>
    !energies.has(charge) && meets(network, charge, target);

  let best = { state: middle, energy: Number.POSITIVE_INFINITY };
  let candidates = [totalCharge(middle), ...near(totalCharge(middle)), ...uniform];
  if (new Set(candidates.filter(isOpen)).size === 1) return middle;
  for (; candidates.some(isOpen); candidates = near(totalCharge(best.state))) {
    for (const charge of candidates) {
      if (!isOpen(charge)) continue;
      const state = evenProductState(network, symmetry.components(charge));
      const energy = state ? energyOf(state) : Number.POSITIVE_INFINITY;
      energies.set(charge, energy);
      if (state && energy < best.energy) best = { state, energy };
    }
  }
  return best.state;
}
