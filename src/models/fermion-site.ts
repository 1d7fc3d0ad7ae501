// A few fermionic modes as one leg of a symmetric tensor, and their operators as block matrices.

import { range } from "../linalg/arrays.js";
import { Site } from "../tensor/site-basis.js";
import { type Charge, NEUTRAL, type Symmetry } from "../tensor/symmetry.js";
import type { Tensor } from "../tensor/tensor.js";
import { operatorMatrix } from "./fock.js";
import { adjoint, c, cDag, type OperatorSum, product, sum } from "./operator-sum.js";

/** An operator of definite charge, with real coefficients. */
export interface TensorOperator {
  readonly charge: Charge;
  /** For the spin q, the components μ = −q … q. Otherwise the operator alone. */
  readonly components: readonly OperatorSum[];
}

/** S⁺ of modes that are numbered all up, then all down. */
export function spinRaiser(orbitals: number): OperatorSum {
  return sum(...range(orbitals).map((orbital) => product(cDag(orbital), c(orbitals + orbital))));
}

/** The operator with the components √(2q + 1) (−1)^(q − μ) (B^−μ)†. Coupled to A^μ, it gives Σ A^μ (B^μ)†. */
export function conjugateOperator(
  symmetry: Symmetry,
  { charge, components }: TensorOperator,
): TensorOperator {
  const { length } = components;
  return {
    charge: symmetry.signed(-1, charge),
    components: components
      .map((component, index) => product((-1) ** index * Math.sqrt(length), adjoint(component)))
      .toReversed(),
  };
}

/**
 * The Fock states of a few modes. Bit i of a state is the occupation of mode i.
 * @param symmetry with one SU(2) factor at most, that of the spin
 * @param modeWeights of each mode, in `symmetry.abelian`
 * @param raiser S⁺ of these modes
 */
export function fockSite(
  symmetry: Symmetry,
  modeWeights: readonly Charge[],
  raiser: OperatorSum,
): Site {
  let weights = [NEUTRAL];
  for (const added of modeWeights)
    weights = [...weights, ...weights.map((weight) => symmetry.abelian.add(weight, added))];
  const states = range(weights.length);
  const raisers = symmetry.isAbelian ? [] : [operatorMatrix(raiser, states, states)];
  return new Site(symmetry, weights, raisers);
}

/** The reduced matrix elements of an operator. */
export function reducedMatrix(site: Site, { charge, components }: TensorOperator): Tensor {
  const states = range(site.charges.length);
  return site.operator(operatorMatrix(components[components.length - 1], states, states), charge);
}
