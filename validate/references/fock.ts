import type { ModeCharges } from "../../src/models/charges.js";
import { sectorLister, sectorSizes } from "../../src/models/fock.js";

export interface FockSector {
  readonly charge: readonly number[];
  /** Ascending. */
  readonly states: Int32Array;
}

/** The whole Fock space, split by charge. The vacuum's sector comes first. */
export function fockSectors(symmetry: ModeCharges): FockSector[] {
  const statesOf = sectorLister(symmetry);
  return sectorSizes(symmetry).map(({ charge }) => ({ charge, states: statesOf(charge) }));
}
