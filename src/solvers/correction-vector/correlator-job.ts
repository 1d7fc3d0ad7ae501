import * as C from "../../linalg/complex.js";
import { correctionVector } from "../../mps/dynamics/correction-vector.js";
import { ritzFunction, ritzSpectrum } from "../../mps/dynamics/ritz-spectrum.js";
import { largestBond, stateNorm, type TreeState } from "../../mps/tree-state.js";
import { defineJob, type JobContext } from "../../runtime/executor.js";
import type { CorrelatorOutput } from "../tree/excitations.js";
import { type CorrelatorInput, ExcitationsInTime } from "../tree/real-axis/correlator.js";
import { LONGEST_BATH_TIME } from "../tree/settings.js";

/** Frequencies lie this many η apart, and further at high energies, where there is little weight. */
const SPACING = 2;
/** They reach this multiple of the spectral radius. */
const REACH = 1.6;
/** The sweeps need not be exact, since the error of the levels is the square of theirs. */
const SWEEP_TOLERANCE = 3e-3;

/** ω + iη, with ω measured from the ground energy. */
function frequenciesOf(eta: number, spectralRadius: number): C.Complex[] {
  const frequencies: C.Complex[] = [];
  for (let omega = eta / 2; omega < REACH * spectralRadius; ) {
    const width = eta * Math.max(1, (omega / spectralRadius) ** 3);
    frequencies.push(C.complex(omega, width));
    omega += SPACING * width;
  }
  return frequencies;
}

/**
 * The correlator of (c, q) from their correction vectors. The Hamiltonian is diagonalised in the span
 * of all of them: a rational interpolation between the frequencies that is causal, and that
 * deconvolves the broadening η as far as the time 3/η.
 */
export function interpolateCorrelator(
  input: CorrelatorInput,
  context: JobContext,
): CorrelatorOutput {
  const { discardedWeight, maxBond, maxTime } = input.settings;
  const excitations = new ExcitationsInTime(input);
  const { hamiltonian, groundEnergy, starts, shifts } = excitations;
  if (starts.length === 0) return excitations.vanishing();
  const above = frequenciesOf(LONGEST_BATH_TIME / maxTime, input.spectralRadius);
  // For a real Hamiltonian, the vectors below the axis are the conjugates of those above.
  const frequencies = hamiltonian.isComplex
    ? [...above, ...above.map(C.conjugate).reverse()]
    : above;

  const vectors: TreeState[] = [];
  const options = { truncation: { discardedWeight, maxBond }, tolerance: SWEEP_TOLERANCE };
  let lost = 0;
  for (const source of starts) {
    let guess = source;
    for (const frequency of frequencies) {
      const z = C.add(frequency, C.complex(groundEnergy));
      const result = correctionVector(hamiltonian, source, z, { ...options, guess });
      guess = result.state;
      vectors.push(guess);
      // Sweeps that do not settle leave an error like that of truncation.
      lost = Math.max(lost, result.discardedWeight + (result.converged ? 0 : result.change));
      const fraction = vectors.length / (starts.length * frequencies.length);
      context.report({
        phase: "correction vectors",
        fraction,
        detail: `bond ${largestBond(guess)}`,
      });
    }
  }
  const levels = ritzSpectrum(hamiltonian, [...starts, ...vectors]);
  const norms = starts.map(stateNorm);
  const series = excitations.sampled((time) =>
    ritzFunction(levels, norms, (energy) => C.exp(C.complex(0, (groundEnergy - energy) * time))),
  );
  return {
    series,
    shifts,
    discardedWeight: lost,
    largestBond: Math.max(...vectors.map(largestBond)),
  };
}

export const correlatorJob = defineJob(import.meta.url, interpolateCorrelator);
