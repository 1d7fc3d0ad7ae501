import * as C from "../linalg/complex.js";

/** c† or c of one fermionic mode. */
export interface Ladder {
  readonly mode: number;
  readonly creates: boolean;
}

/** A coefficient times a product of ladder operators, read from left to right. */
export interface Term {
  readonly coefficient: C.Complex;
  readonly factors: readonly Ladder[];
}

/**
 * A fermionic operator in normal order: creators by ascending mode, then annihilators by
 * descending mode, and no product twice. Build it with the functions below:
 *
 *     sum(product(U, n(0), n(1)), plusAdjoint(product(V, cDag(0), c(2))))
 */
export interface OperatorSum {
  readonly terms: readonly Term[];
}

/** Sums that cancel to below this fraction of their largest part count as zero. */
const CANCELLATION = 1e-14;

function comesBefore(a: Ladder, b: Ladder): boolean {
  if (a.creates !== b.creates) return a.creates;
  return a.creates ? a.mode < b.mode : a.mode > b.mode;
}

/** Sorts one product with {c_a, c†_b} = δ_ab, appending the resulting terms to `ordered`. */
function normalOrder({ coefficient, factors }: Term, ordered: Term[]): void {
  for (let index = 0; index + 1 < factors.length; index++) {
    const [left, right] = [factors[index], factors[index + 1]];
    if (comesBefore(left, right)) continue;
    if (left.mode === right.mode) {
      if (left.creates === right.creates) return;
      normalOrder({ coefficient, factors: factors.toSpliced(index, 2) }, ordered);
    }
    const swapped = factors.toSpliced(index, 2, right, left);
    normalOrder({ coefficient: C.scale(coefficient, -1), factors: swapped }, ordered);
    return;
  }
  ordered.push({ coefficient, factors });
}

/** The sum of arbitrary products, brought to normal order. */
export function fromTerms(terms: readonly Term[]): OperatorSum {
  const ordered: Term[] = [];
  for (const term of terms) normalOrder(term, ordered);

  const merged = new Map<string, Term & { largestPart: number }>();
  for (const { coefficient, factors } of ordered) {
    const key = factors.map(({ mode, creates }) => (creates ? `+${mode}` : `-${mode}`)).join("");
    const earlier = merged.get(key);
    merged.set(key, {
      factors,
      coefficient: earlier ? C.add(earlier.coefficient, coefficient) : coefficient,
      largestPart: Math.max(earlier?.largestPart ?? 0, C.abs(coefficient)),
    });
  }
  return {
    terms: [...merged.values()]
      .filter((term) => !(C.abs(term.coefficient) <= CANCELLATION * term.largestPart))
      .map(({ coefficient, factors }) => ({ coefficient, factors })),
  };
}

export function c(mode: number): OperatorSum {
  return { terms: [{ coefficient: C.complex(1), factors: [{ mode, creates: false }] }] };
}

export function cDag(mode: number): OperatorSum {
  return { terms: [{ coefficient: C.complex(1), factors: [{ mode, creates: true }] }] };
}

export function n(mode: number): OperatorSum {
  return product(cDag(mode), c(mode));
}

/** An operator, or a number standing for that multiple of the identity. */
export type Operand = OperatorSum | C.Complex | number;

function termsOf(operand: Operand): readonly Term[] {
  if (typeof operand === "object" && "terms" in operand) return operand.terms;
  return [{ coefficient: C.toComplex(operand), factors: [] }];
}

export function sum(...operands: readonly Operand[]): OperatorSum {
  return fromTerms(operands.flatMap(termsOf));
}

export function product(...operands: readonly Operand[]): OperatorSum {
  let terms = termsOf(1);
  for (const operand of operands) {
    terms = terms.flatMap((left) =>
      termsOf(operand).map((right) => ({
        coefficient: C.multiply(left.coefficient, right.coefficient),
        factors: [...left.factors, ...right.factors],
      })),
    );
  }
  return fromTerms(terms);
}

export function adjoint(operator: OperatorSum): OperatorSum {
  return fromTerms(
    operator.terms.map(({ coefficient, factors }) => ({
      coefficient: C.conjugate(coefficient),
      factors: factors.map(({ mode, creates }) => ({ mode, creates: !creates })).reverse(),
    })),
  );
}

/** A + h.c. */
export function plusAdjoint(operator: OperatorSum): OperatorSum {
  return sum(operator, adjoint(operator));
}

export function commutator(a: OperatorSum, b: OperatorSum): OperatorSum {
  return sum(product(a, b), product(-1, b, a));
}

export function anticommutator(a: OperatorSum, b: OperatorSum): OperatorSum {
  return sum(product(a, b), product(b, a));
}
