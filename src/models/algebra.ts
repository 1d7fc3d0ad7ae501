// Sums of products of operators. Fermionic modes, the sites of a chain and Pauli strings differ
// only in their factors and in the rule that orders them.
import * as C from "../linalg/complex.js";

/** A coefficient times factors, read from left to right. */
export interface Product<Factor> {
  readonly coefficient: C.Complex;
  readonly factors: readonly Factor[];
}

export interface Algebra<Factor> {
  /** A product as a sum of products in the canonical order. */
  ordered(product: Product<Factor>): readonly Product<Factor>[];
  /** Equal for equal factors, and only for them. */
  keyOf(factor: Factor): string;
}

/** Sums that cancel to below this fraction of their largest part count as zero. */
export const CANCELLATION = 1e-14;

/** The same sum in canonical order, with no product twice and none that vanishes. */
export function simplify<Factor>(
  { ordered, keyOf }: Algebra<Factor>,
  products: readonly Product<Factor>[],
): Product<Factor>[] {
  const merged = new Map<string, Product<Factor> & { largestPart: number }>();
  for (const { coefficient, factors } of products.flatMap(ordered)) {
    const key = factors.map(keyOf).join(" ");
    const earlier = merged.get(key);
    merged.set(key, {
      factors,
      coefficient: earlier ? C.add(earlier.coefficient, coefficient) : coefficient,
      largestPart: Math.max(earlier?.largestPart ?? 0, C.abs(coefficient)),
    });
  }
  // NaN is kept, so that a later check can name it.
  return [...merged.values()]
    .filter(({ coefficient, largestPart }) => !(C.abs(coefficient) <= CANCELLATION * largestPart))
    .map(({ coefficient, factors }) => ({ coefficient, factors }));
}

/** The product of two sums, multiplied out and not yet simplified. */
export function multiplySums<Factor>(
  left: readonly Product<Factor>[],
  right: readonly Product<Factor>[],
): Product<Factor>[] {
  return left.flatMap((a) =>
    right.map((b) => ({
      coefficient: C.multiply(a.coefficient, b.coefficient),
      factors: [...a.factors, ...b.factors],
    })),
  );
}

/** (a F₁ … F_n)† = a* F_n† … F₁† for each product, not yet simplified. */
export function adjointSum<Factor>(
  products: readonly Product<Factor>[],
  adjointOf: (factor: Factor) => Factor,
): Product<Factor>[] {
  return products.map(({ coefficient, factors }) => ({
    coefficient: C.conjugate(coefficient),
    factors: factors.map(adjointOf).reverse(),
  }));
}

export function largestCoefficient(products: readonly Product<unknown>[]): number {
  return products.reduce((most, { coefficient }) => Math.max(most, C.abs(coefficient)), 0);
}
