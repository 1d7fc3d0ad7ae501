import { coordinate, type ImaginaryAxisMesh } from "../../../gf/mesh.js";
import { geometricRange } from "../../../linalg/arrays.js";
import * as C from "../../../linalg/complex.js";
import { shiftedInverse } from "../../../mps/dynamics/correction-vector.js";
import { ritzFunction, ritzSpectrum } from "../../../mps/dynamics/ritz-spectrum.js";
import { compress, largestBond, stateNorm, type TreeState } from "../../../mps/tree-state.js";
import { defineJob, type JobContext } from "../../../runtime/executor.js";
import type { Truncation } from "../../../tensor/truncation.js";
import { type CorrelatorOutput, type ExcitationInput, Excitations } from "../excitations.js";

export interface ResolventInput extends ExcitationInput {
  readonly mesh: ImaginaryAxisMesh;
  readonly truncation: Truncation;
  /** The least and the largest excitation energy, roughly. */
  readonly lowestScale: number;
  readonly spectralRadius: number;
  /** Of successive shifts. The error of Σ(iω) falls as exp(−π²/ln ratio). */
  readonly shiftRatio: number;
}

/** Its series holds the value at equal times, and then the resolvent at each point of the mesh. */
export interface ResolventOutput
  extends CorrelatorOutput,
    Pick<ExcitationInput, "modes" | "addsElectron"> {
  /** What it costs to add or remove the electron. Negative if the ground state is not the lowest. */
  readonly lowestExcitation: number;
}

/**
 * The vectors (H − E₀ + s)⁻¹ A†|0⟩, for shifts s that fall geometrically, span the resolvent at all
 * imaginary frequencies. H is diagonalised in that span, so that errors of the vectors enter squared,
 * and Σ is causal.
 */
export function resolventsOf(input: ResolventInput, context: JobContext): ResolventOutput {
  const { mesh, truncation, lowestScale, modes, addsElectron } = input;
  const excitations = new Excitations(input, truncation);
  const { hamiltonian, groundEnergy, starts, shifts } = excitations;
  const common = { shifts, modes, addsElectron };
  if (starts.length === 0) {
    const series = excitations.emptySeries(1 + mesh.size);
    return {
      ...common,
      series,
      discardedWeight: 0,
      largestBond: 0,
      lowestExcitation: Number.POSITIVE_INFINITY,
    };
  }

  const distances = geometricRange(
    Math.max(input.spectralRadius / 2, lowestScale),
    lowestScale,
    input.shiftRatio,
  );
  const vectors: TreeState[] = [];
  let discardedWeight = 0;
  for (const source of starts) {
    let guess = compress(source, truncation).state;
    for (const distance of distances) {
      const found = shiftedInverse(hamiltonian, source, groundEnergy - distance, {
        truncation,
        guess,
        lowestScale,
      });
      guess = found.state;
      discardedWeight = Math.max(discardedWeight, found.discardedWeight);
      const fraction = vectors.push(guess) / (starts.length * distances.length);
      context.report({ phase: "imaginary axis", fraction, detail: `bond ${largestBond(guess)}` });
    }
  }
  const levels = ritzSpectrum(hamiltonian, [...starts, ...vectors]);
  // 1/(iω − E) for an added electron; for a removed one, the conjugate of 1/(iω + E).
  const sign = addsElectron ? 1 : -1;
  const norms = starts.map(stateNorm);
  const series = excitations.tabulated(1 + mesh.size, (sample) =>
    ritzFunction(levels, norms, (energy) =>
      sample === 0
        ? C.complex(1)
        : C.divide(C.complex(sign), C.complex(groundEnergy - energy, coordinate(mesh, sample - 1))),
    ),
  );
  return {
    ...common,
    series,
    discardedWeight,
    largestBond: Math.max(...vectors.map(largestBond)),
    lowestExcitation: levels.energies[0] - groundEnergy,
  };
}

export const resolventJob = defineJob(import.meta.url, resolventsOf);
