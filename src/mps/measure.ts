import { type Complex, complex } from "../linalg/complex.js";
import { traceOf } from "../tensor/dense.js";
import { Environments } from "./environments.js";
import { type Network, ROOT } from "./network.js";
import { IDENTITY } from "./node-planner.js";
import { multiplyOperators } from "./operators/operator-product.js";
import { identityOperator, type TreeOperator } from "./operators/tree-operator.js";
import { stateNorm, type TreeState } from "./tree-state.js";

/** ⟨bra|operator|ket⟩. With SU(2) the operator must be a scalar. */
export function matrixElement(bra: TreeState, operator: TreeOperator, ket: TreeState): Complex {
  const environments = new Environments(operator).advanceToRoot(bra.tensors, ket.tensors);
  // The root is no isometry, so the bra goes in as an object of its own.
  const root = { ...bra.tensors[ROOT] };
  const leg = operator.network.parentLeg(ROOT);
  const [value] = environments.outgoing(ROOT, leg, root, ket.tensors[ROOT]);
  if (value === undefined || value === IDENTITY) return complex(0);
  return traceOf(value);
}

const identities = new WeakMap<Network, TreeOperator>();

/** The identity on a network, built once. */
export function identityOn(network: Network): TreeOperator {
  const operator = identities.get(network) ?? identityOperator(network);
  identities.set(network, operator);
  return operator;
}

/** ⟨bra|ket⟩ */
export function overlap(bra: TreeState, ket: TreeState): Complex {
  return matrixElement(bra, identityOn(ket.network), ket);
}

/** The expectation value of a Hermitian operator. */
export function expectation(state: TreeState, operator: TreeOperator): number {
  return matrixElement(state, operator, state).re / stateNorm(state) ** 2;
}

/** ⟨H²⟩ − ⟨H⟩², exact up to rounding errors of about 1e-15 ⟨H⟩². */
export function variance(state: TreeState, operator: TreeOperator): number {
  const square = expectation(state, multiplyOperators(operator, operator));
  return Math.max(0, square - expectation(state, operator) ** 2);
}
