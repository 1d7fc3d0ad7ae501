import * as C from "../linalg/complex.js";
import type { LinearMap, VectorSpace } from "../linalg/krylov/vector-space.js";
import { type FitOptions, fitState, type StateTerm } from "./fit-state.js";
import { identityOn, matrixElement } from "./measure.js";
import { multiplyOperators } from "./operators/operator-product.js";
import type { TreeOperator } from "./operators/tree-operator.js";
import { scaleState, stateNorm, type TreeState } from "./tree-state.js";

/** A sum that is fitted to one state only when that is needed, and then stays that state. */
export interface StateSum {
  terms: readonly StateTerm[];
}

export function sumOf(state: TreeState): StateSum {
  return { terms: [{ factor: C.complex(1), state }] };
}

const squares = new WeakMap<TreeOperator, TreeOperator>();

/** ⟨a|b⟩, where each has no operator or the same Hermitian one. */
function termOverlap(a: StateTerm, b: StateTerm): C.Complex {
  let operator = a.operator ?? b.operator ?? identityOn(a.state.network);
  if (a.operator && b.operator) {
    operator = squares.get(a.operator) ?? multiplyOperators(a.operator, b.operator);
    squares.set(a.operator, operator);
  }
  const factor = C.multiply(C.conjugate(a.factor), b.factor);
  return C.multiply(factor, matrixElement(a.state, operator, b.state));
}

/** An upper bound on the distance between a sum and its fit, with room for rounding. */
function fitError(terms: readonly StateTerm[], fit: TreeState): number {
  let squaredNorm = 0;
  let rounding = 0;
  for (const [index, term] of terms.entries()) {
    const own = termOverlap(term, term).re;
    squaredNorm += own;
    rounding += 1e-15 * own;
    for (const earlier of terms.slice(0, index)) squaredNorm += 2 * termOverlap(earlier, term).re;
  }
  return Math.sqrt(Math.max(0, squaredNorm - stateNorm(fit) ** 2) + rounding);
}

/** Tree states as the vectors of the generic Krylov and Chebyshev recursions. */
export class StateSpace implements VectorSpace<StateSum> {
  /** Summed over all fits. */
  discardedWeight = 0;
  /** The distance between the last sum and its fit. */
  lastError = 0;

  /** @param isCertified whether `lastError` is a bound, which costs an ⟨H²⟩, or an estimate */
  constructor(
    public options: FitOptions,
    private readonly isCertified = false,
  ) {}

  settle(sum: StateSum): TreeState {
    const { terms } = sum;
    const [{ factor, operator, state: first }] = terms;
    if (terms.length === 1 && !operator && factor.im === 0) {
      return factor.re === 1 ? first : scaleState(first, factor.re);
    }
    const { state, discardedWeight } = fitState(terms, this.options);
    const scale = Math.max(stateNorm(state), this.options.referenceNorm ?? 0);
    this.discardedWeight += discardedWeight;
    this.lastError = this.isCertified ? fitError(terms, state) : scale * Math.sqrt(discardedWeight);
    sum.terms = sumOf(state).terms;
    return state;
  }

  mapOf(operator: TreeOperator): LinearMap<StateSum> {
    return (sum) => ({ terms: [{ factor: C.complex(1), operator, state: this.settle(sum) }] });
  }

  /** Fits a, but not b. */
  dot(a: StateSum, b: StateSum): C.Complex {
    const state = this.settle(a);
    if (a === b) return C.complex(stateNorm(state) ** 2);
    const bra = { factor: C.complex(1), state };
    return b.terms.map((term) => termOverlap(bra, term)).reduce(C.add, C.complex(0));
  }

  axpy(factor: C.Complex, x: StateSum, y: StateSum): StateSum {
    const added = x.terms.map((term) => ({ ...term, factor: C.multiply(factor, term.factor) }));
    return { terms: [...y.terms, ...added] };
  }

  scale(factor: number, x: StateSum): StateSum {
    return this.axpy(C.complex(factor), x, this.zeroLike());
  }

  zeroLike(): StateSum {
    return { terms: [] };
  }
}
