import * as C from "../linalg/complex.js";
import {
  type Algebra,
  CANCELLATION,
  largestCoefficient,
  multiplySums,
  type Product,
  simplify,
} from "./algebra.js";
import { type ChainFactor, type ChainTerm, productOf } from "./chain/terms.js";
import { particleCount } from "./fock.js";

/** ⟨s|term|s xor flip⟩ = coefficient · (−1)^(bits of s in `sign`). A set bit is a down spin. */
export interface PauliTerm {
  readonly flip: number;
  readonly sign: number;
  readonly coefficient: C.Complex;
}

/** An operator on spins ½ that needs no stored matrix. */
export interface PauliSum {
  readonly spins: number;
  readonly terms: readonly PauliTerm[];
}

export const SPIN_AXES = ["x", "y", "z"] as const;
export type SpinAxis = (typeof SPIN_AXES)[number];

export function parityOf(bits: number): number {
  return 1 - 2 * (particleCount(bits) & 1);
}

/** Π σᶻ over the bits of `sign`, times Π σˣ over those of `flip`. */
type PauliString = Omit<PauliTerm, "coefficient">;

/** Any product is one string, since σˣσᶻ = −σᶻσˣ on a site and both square to 1. */
function asOneString({ coefficient, factors }: Product<PauliString>): PauliTerm {
  let [flip, sign, parity] = [0, 0, 1];
  for (const factor of factors) {
    parity *= parityOf(flip & factor.sign);
    flip ^= factor.flip;
    sign ^= factor.sign;
  }
  return { flip, sign, coefficient: C.scale(coefficient, parity) };
}

function asProduct({ coefficient, flip, sign }: PauliTerm): Product<PauliString> {
  return { coefficient, factors: [{ flip, sign }] };
}

const PAULI_STRINGS: Algebra<PauliString> = {
  ordered: (product) => [asProduct(asOneString(product))],
  keyOf: ({ flip, sign }) => `${flip},${sign}`,
};

/** Each term costs a pass over the vector, so those that are rounding beside the largest go too. */
function fromProducts(spins: number, products: readonly Product<PauliString>[]): PauliSum {
  const largest = largestCoefficient(products);
  const terms = simplify(PAULI_STRINGS, products).map(asOneString);
  return {
    spins,
    terms: terms.filter(({ coefficient }) => C.abs(coefficient) > CANCELLATION * largest),
  };
}

/** The sum of lists of terms, with like terms merged. */
export function pauliSum(spins: number, ...lists: (readonly PauliTerm[])[]): PauliSum {
  return fromProducts(spins, lists.flat().map(asProduct));
}

/** factor · S^a_i S^b_j …, with S = σ/2. */
export function spinTerm(factor: number | C.Complex, ...spins: [SpinAxis, number][]): PauliTerm {
  // σʸ = −i σᶻσˣ
  const weights = spins.map(([axis]) => (axis === "y" ? C.complex(0, -0.5) : C.complex(0.5)));
  return asOneString({
    coefficient: weights.reduce(C.multiply, C.toComplex(factor)),
    factors: spins.map(([axis, site]) => ({
      flip: axis === "z" ? 0 : 1 << site,
      sign: axis === "x" ? 0 : 1 << site,
    })),
  });
}

/** Terms in Sx, Sz and S± = Sx ± i Sy, as they are written for a chain. */
export function pauliSumOfTerms(spins: number, terms: readonly ChainTerm[]): PauliSum {
  function partsOf({ name, site }: ChainFactor): PauliTerm[] {
    if (name === "Sx" || name === "Sz") return [spinTerm(1, [name === "Sx" ? "x" : "z", site])];
    if (name !== "S+" && name !== "S-") throw new RangeError(`${name} is no operator of a spin ½`);
    return [spinTerm(1, ["x", site]), spinTerm(C.complex(0, name === "S+" ? 1 : -1), ["y", site])];
  }
  const products = terms
    .map(productOf)
    .flatMap(({ coefficient, factors }) =>
      factors
        .map((factor) => partsOf(factor).map(asProduct))
        .reduce(multiplySums, [{ coefficient, factors: [] }]),
    );
  return fromProducts(spins, products);
}

export function pauliProduct(a: PauliSum, b: PauliSum): PauliSum {
  return fromProducts(a.spins, multiplySums(a.terms.map(asProduct), b.terms.map(asProduct)));
}
