import { type Charge, mixHash, type Symmetry } from "./symmetry.js";

/** An index of a tensor: sectors of distinct charge, in ascending order, none of them empty. */
export interface Leg {
  readonly charges: readonly Charge[];
  readonly sizes: readonly number[];
  /** The sum of the sizes, which with SU(2) count multiplets. */
  readonly dimension: number;
  /** Of the charges alone. */
  readonly hash: number;
}

/** The leg with these sizes for ascending charges; empty sectors are dropped. */
export function legOf(ascending: readonly Charge[], sectorSizes: readonly number[]): Leg {
  const charges: Charge[] = [];
  const sizes: number[] = [];
  let dimension = 0;
  let hash = 0;
  for (let sector = 0; sector < ascending.length; sector++) {
    if (sectorSizes[sector] === 0) continue;
    charges.push(ascending[sector]);
    sizes.push(sectorSizes[sector] | 0);
    dimension += sectorSizes[sector];
    hash = mixHash(hash, ascending[sector]);
  }
  return { charges, sizes, dimension, hash };
}

/** The same in any order. */
export function makeLeg(sectorSizes: ReadonlyMap<Charge, number>): Leg {
  const charges: Charge[] = [];
  for (const charge of sectorSizes.keys()) {
    let position = charges.length;
    for (; position > 0 && charges[position - 1] > charge; position--) {
      charges[position] = charges[position - 1];
    }
    charges[position] = charge;
  }
  return legOf(
    charges,
    charges.map((charge) => sectorSizes.get(charge) as number),
  );
}

/** A leg of dimension one. */
export function unitLeg(charge: Charge): Leg {
  return makeLeg(new Map([[charge, 1]]));
}

/** The index of the sector with this charge, or −1. */
export function sectorOf(leg: Leg, charge: Charge): number {
  const { charges } = leg;
  let low = 0;
  let high = charges.length - 1;
  while (low <= high) {
    const middle = (low + high) >> 1;
    if (charges[middle] === charge) return middle;
    if (charges[middle] < charge) low = middle + 1;
    else high = middle - 1;
  }
  return -1;
}

export function sizeOfCharge(leg: Leg, charge: Charge): number {
  const sector = sectorOf(leg, charge);
  return sector < 0 ? 0 : leg.sizes[sector];
}

/** With every member of a multiplet counted. */
export function stateCount(symmetry: Symmetry, { charges, sizes }: Leg): number {
  let count = 0;
  for (let sector = 0; sector < sizes.length; sector++)
    count += sizes[sector] * symmetry.dimension(charges[sector]);
  return count;
}

function sameNumbers(a: readonly number[], b: readonly number[]): boolean {
  if (a.length !== b.length) return false;
  for (let at = 0; at < a.length; at++) if (a[at] !== b[at]) return false;
  return true;
}

export function sameCharges(a: Leg, b: Leg): boolean {
  return a === b || (a.hash === b.hash && sameNumbers(a.charges, b.charges));
}

export function sameLeg(a: Leg, b: Leg): boolean {
  return a === b || (sameCharges(a, b) && sameNumbers(a.sizes, b.sizes));
}
