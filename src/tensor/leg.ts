import type { Charge } from "./symmetry.js";

/** An index of a tensor: sectors of distinct charge, in ascending order, none of them empty. */
export interface Leg {
  readonly charges: readonly Charge[];
  readonly sizes: readonly number[];
  readonly dimension: number;
  readonly hash: number;
}

/** Folds a value into a hash that stays a small integer, as fast `Map` keys must be. */
export function mixHash(hash: number, value: number): number {
  const mixed = Math.imul(hash ^ (value + 0x51ed), 0x9e3779b1);
  return (mixed ^ (mixed >>> 15)) & 0x3fffffff;
}

/** The leg with these sector sizes; empty sectors are dropped. */
export function makeLeg(sectorSizes: ReadonlyMap<Charge, number>): Leg {
  const charges: Charge[] = [];
  for (const [charge, size] of sectorSizes) {
    if (size === 0) continue;
    let position = charges.length;
    for (; position > 0 && charges[position - 1] > charge; position--) {
      charges[position] = charges[position - 1];
    }
    charges[position] = charge;
  }
  const sizes: number[] = [];
  let dimension = 0;
  let hash = 0;
  for (const charge of charges) {
    const size = sectorSizes.get(charge) as number;
    sizes.push(size);
    dimension += size;
    hash = mixHash(mixHash(hash, charge), size);
  }
  return { charges, sizes, dimension, hash };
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

export function sameLeg(a: Leg, b: Leg): boolean {
  if (a === b) return true;
  if (a.hash !== b.hash || a.charges.length !== b.charges.length) return false;
  for (let sector = 0; sector < a.charges.length; sector++) {
    if (a.charges[sector] !== b.charges[sector] || a.sizes[sector] !== b.sizes[sector])
      return false;
  }
  return true;
}
