// The functions of a `Lattice` return at once. Those that are made of k-sums can also be run step by step.

import type { Gf } from "../../gf/gf.js";
import type { FrequencyMesh, ImaginaryFrequencyMesh } from "../../gf/mesh.js";
import type { Lattice, LocalFunctions } from "../lattice.js";
import { type Summing, summedHere, withoutSums } from "./summing.js";

export interface LatticeSums {
  localFunctions<M extends FrequencyMesh>(
    selfEnergy: Gf<M>,
    mu: number,
  ): Summing<LocalFunctions<M>>;
  filling(selfEnergy: Gf<ImaginaryFrequencyMesh>, mu: number): Summing<number>;
}

type PlainSums = Pick<Lattice, keyof LatticeSums>;

/** By the function and not by its lattice, since a user's copy of a lattice may replace either function. */
const origins = new WeakMap<PlainSums[keyof PlainSums], LatticeSums>();

export function plainSums(sums: LatticeSums): PlainSums {
  const plain: PlainSums = {
    localFunctions: (selfEnergy, mu) => summedHere(sums.localFunctions(selfEnergy, mu)),
    filling: (selfEnergy, mu) => summedHere(sums.filling(selfEnergy, mu)),
  };
  origins.set(plain.localFunctions, sums).set(plain.filling, sums);
  return plain;
}

/** Those of any lattice. If it did not come from `plainSums`, they need no steps. */
export function sumsOf(lattice: Lattice): LatticeSums {
  return {
    localFunctions: (selfEnergy, mu) =>
      origins.get(lattice.localFunctions)?.localFunctions(selfEnergy, mu) ??
      withoutSums(lattice.localFunctions(selfEnergy, mu)),
    filling: (selfEnergy, mu) =>
      origins.get(lattice.filling)?.filling(selfEnergy, mu) ??
      withoutSums(lattice.filling(selfEnergy, mu)),
  };
}
