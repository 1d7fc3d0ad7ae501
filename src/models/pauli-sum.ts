import * as C from "../linalg/complex.js";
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

/** Terms that cancel to below this fraction of the largest one are dropped. */
const CANCELLATION = 1e-14;

export function parityOf(bits: number): number {
  return 1 - 2 * (particleCount(bits) & 1);
}

/** The sum of lists of terms, with like terms merged. */
export function pauliSum(spins: number, ...lists: (readonly PauliTerm[])[]): PauliSum {
  const merged = new Map<string, PauliTerm>();
  let largest = 0;
  for (const term of lists.flat()) {
    const key = `${term.flip},${term.sign}`;
    const earlier = merged.get(key)?.coefficient ?? C.complex(0);
    merged.set(key, { ...term, coefficient: C.add(earlier, term.coefficient) });
    largest = Math.max(largest, C.abs(term.coefficient));
  }
  const isKept = ({ coefficient }: PauliTerm): boolean =>
    C.abs(coefficient) > CANCELLATION * largest;
  return { spins, terms: [...merged.values()].filter(isKept) };
}

function multiplyTerms(a: PauliTerm, b: PauliTerm): PauliTerm {
  const coefficient = C.scale(C.multiply(a.coefficient, b.coefficient), parityOf(a.flip & b.sign));
  return { flip: a.flip ^ b.flip, sign: a.sign ^ b.sign, coefficient };
}

/** factor · S^a_i S^b_j …, with S = σ/2. */
export function spinTerm(factor: number | C.Complex, ...spins: [SpinAxis, number][]): PauliTerm {
  return spins
    .map(([axis, site]) => ({
      flip: axis === "z" ? 0 : 1 << site,
      sign: axis === "x" ? 0 : 1 << site,
      coefficient: axis === "y" ? C.complex(0, -0.5) : C.complex(0.5),
    }))
    .reduce(multiplyTerms, { flip: 0, sign: 0, coefficient: C.toComplex(factor) });
}

export function pauliProduct(a: PauliSum, b: PauliSum): PauliSum {
  const products = a.terms.flatMap((left) => b.terms.map((right) => multiplyTerms(left, right)));
  return pauliSum(a.spins, products);
}
