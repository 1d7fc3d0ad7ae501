import { range, sumOf } from "../../linalg/arrays.js";
import { n, type OperatorSum, product, sum } from "../../models/operator-sum.js";
import { expectation, variance } from "../../mps/measure.js";
import { type PackedState, unpackState } from "../../mps/packed-state.js";
import { defineJob } from "../../runtime/executor.js";
import { compiled } from "./compiled-model.js";
import { givenDensity, partsBySector } from "./given-operators.js";
import type { StarModel } from "./star-model.js";

export interface MeasurementInput {
  readonly model: StarModel;
  readonly state: PackedState;
}

export interface Measurement {
  /** Of each mode of the tree. */
  readonly modeOccupations: number[];
  /** ⟨n⟩ and ⟨n↑ n↓⟩ in the modes that were given, averaged over the state's images under the symmetries. */
  readonly occupations: number[];
  readonly doubleOccupancies: number[];
  /** Left out where H² has too many terms. */
  readonly variance?: number;
}

/** H² has the square of this many terms at a node. */
const MOST_SQUARED_TERMS = 150;

export function measureState({ model, state: packed }: MeasurementInput): Measurement {
  const { arms, symmetries } = model;
  const { network, hamiltonian } = compiled(model);
  const state = unpackState(network, packed);
  const measure = (operator: OperatorSum): number => expectation(state, network.operator(operator));
  const jointDensity = (...modes: number[]): number => {
    const images = symmetries.map((image) =>
      product(...modes.map((mode) => givenDensity(model, mode, image))),
    );
    return sumOf(partsBySector(sum(...images), model).map(measure)) / symmetries.length;
  };
  const orbitals = arms.length / 2;
  const isSparse = hamiltonian.nodes.every(({ terms }) => terms.length <= MOST_SQUARED_TERMS);
  return {
    modeOccupations: arms.map(({ impurity }) => measure(n(impurity))),
    occupations: arms.map((_, mode) => jointDensity(mode)),
    doubleOccupancies: range(orbitals).map((orbital) => jointDensity(orbital, orbitals + orbital)),
    ...(isSparse && { variance: variance(state, hamiltonian) }),
  };
}

export const measurementJob = defineJob(import.meta.url, measureState);
