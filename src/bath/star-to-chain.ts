import { LanczosRecursion } from "../linalg/krylov/lanczos.js";
import { arraySpace } from "../linalg/krylov/vector-space.js";
import { InputError } from "../runtime/errors.js";

/** A bath as a chain that hangs from the impurity. */
export interface BathChain {
  readonly energies: readonly number[];
  /** Between each site and the one before it; the first is the coupling to the impurity. */
  readonly hoppings: readonly number[];
}

/**
 * The chain with the hybridization Σ_l |V_l|² / (z − ε_l) of a star of levels. It is shorter than
 * the star if levels coincide or are not coupled. The Lanczos vectors are reorthogonalised, without
 * which the recursion fails after a few dozen sites.
 */
export function starToChain(energies: ArrayLike<number>, couplings: ArrayLike<number>): BathChain {
  const numbers = [...Array.from(energies), ...Array.from(couplings)];
  if (energies.length !== couplings.length || !numbers.every(Number.isFinite)) {
    const remedy = "Give one finite energy and one finite coupling for each level";
    throw new InputError("couplings", "do not match the energies", remedy);
  }
  const recursion = new LanczosRecursion(
    arraySpace(false),
    (vector) => vector.map((value, level) => value * energies[level]),
    Float64Array.from(couplings),
    true,
  );
  while (!recursion.isExhausted && recursion.vectors.length < energies.length) recursion.extend();
  return {
    energies: recursion.diagonal,
    hoppings: [recursion.startNorm, ...recursion.offDiagonal].slice(0, -1),
  };
}
