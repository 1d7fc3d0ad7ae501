import * as C from "../../linalg/complex.js";
import {
  chebyshevVectors,
  checkGrowth,
  evolutionCoefficients,
} from "../../linalg/krylov/chebyshev.js";
import { ChebyshevRecursion, GROWTH_TOLERANCE } from "../../mps/dynamics/chebyshev-recursion.js";
import { overlap } from "../../mps/measure.js";
import { normalize, stateNorm, type TreeState } from "../../mps/tree-state.js";
import { defineJob, type JobContext } from "../../runtime/executor.js";
import type { CorrelatorOutput } from "../tree/excitations.js";
import { type CorrelatorInput, ExcitationsInTime } from "../tree/real-axis/correlator.js";

/** By row and column. */
type Moment = readonly (readonly C.Complex[])[];

/** The Bessel series is cut where its terms fall below this. */
const SERIES_TOLERANCE = 1e-8;

/**
 * μ_n = ⟨a|T_n|b⟩ for all pairs of normalised starts, from half as many steps:
 * μ_2n = 2⟨a_n|b_n⟩ − μ_0 and μ_{2n−1} = 2⟨a_n|b_{n−1}⟩ − μ_1.
 */
function momentMatrices(
  recursion: ChebyshevRecursion,
  starts: readonly TreeState[],
  count: number,
  context: JobContext,
): Moment[] {
  const overlaps = (bras: readonly TreeState[], kets: readonly TreeState[]): Moment =>
    bras.map((bra) => kets.map((ket) => overlap(bra, ket)));
  const doubled = (products: Moment, first: Moment): Moment =>
    products.map((row, a) => row.map((value, b) => C.subtract(C.scale(value, 2), first[a][b])));
  const sequences = starts.map((start) => chebyshevVectors(recursion.step, start));
  const advance = (): TreeState[] => sequences.map((sequence) => sequence.next().value);

  let previous = advance();
  const moments = [overlaps(previous, previous)];
  while (moments.length < count) {
    const current = advance();
    for (const vector of current) {
      checkGrowth(stateNorm(vector) ** 2, 1, moments.length, GROWTH_TOLERANCE);
    }
    const mixed = overlaps(current, previous);
    moments.push(
      doubled(mixed, moments[1] ?? mixed),
      doubled(overlaps(current, current), moments[0]),
    );
    previous = current;
    const fraction = Math.min(1, moments.length / count);
    context.report({
      phase: "Chebyshev moments",
      fraction,
      detail: `bond ${recursion.largestBond}`,
    });
  }
  return moments;
}

/** The correlator of (c, q) as a Bessel series in Chebyshev moments (Holzner et al., 2011, Eq. 28). */
export function expandCorrelator(
  input: CorrelatorInput<{ readonly window?: number }>,
  context: JobContext,
): CorrelatorOutput {
  const { discardedWeight, maxBond, maxTime } = input.settings;
  const excitations = new ExcitationsInTime(input);
  const { hamiltonian, groundEnergy, shifts } = excitations;
  if (excitations.starts.length === 0) return excitations.vanishing();
  const norms = excitations.starts.map(stateNorm);
  const starts = excitations.starts.map(normalize);
  const recursion = new ChebyshevRecursion(hamiltonian, starts[0], {
    truncation: { discardedWeight, maxBond },
    energyScale: input.model.energyScale,
    window: input.own.window,
  });
  const scaling = { ...recursion.scaling, centre: recursion.scaling.centre - groundEnergy };
  const count = evolutionCoefficients(scaling, maxTime, SERIES_TOLERANCE).length;
  const moments = momentMatrices(recursion, starts, count, context);

  const series = excitations.sampled((time) => {
    const coefficients = evolutionCoefficients(scaling, time, SERIES_TOLERANCE).slice(0, count);
    return (a, b) => {
      const terms = coefficients.map((value, order) => C.multiply(value, moments[order][a][b]));
      return C.scale(terms.reduce(C.add), norms[a] * norms[b]);
    };
  });
  const lost = (recursion.discardedWeight + recursion.projectedWeight) / starts.length;
  return { series, shifts, discardedWeight: lost, largestBond: recursion.largestBond };
}

export const correlatorJob = defineJob(import.meta.url, expandCorrelator);
