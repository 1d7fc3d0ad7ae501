import { refineCorrelator } from "../../gf/time/matrix-series.js";
import * as C from "../../linalg/complex.js";
import type { Evolution } from "../../mps/dynamics/evolution.js";
import { ForkTebd, ForkTrotterStep } from "../../mps/dynamics/fork-tebd.js";
import { KrylovEvolution } from "../../mps/dynamics/krylov-evolution.js";
import { Tdvp } from "../../mps/dynamics/tdvp.js";
import { overlap } from "../../mps/measure.js";
import { conjugateState, largestBond, type TreeState } from "../../mps/tree-state.js";
import { defineJob, type JobContext } from "../../runtime/executor.js";
import type { CorrelatorOutput } from "../tree/excitations.js";
import {
  CENTRE_ANGLE,
  type CorrelatorInput,
  ExcitationsInTime,
} from "../tree/real-axis/correlator.js";

export type Propagator = "tdvp" | "tebd" | "krylov";

/** The basis of a full bond turns slowly, and one-site steps follow it without new states. */
const EXCHANGE_EVERY = 3;

/** Makes evolutions that advance by one measurement in each step, forwards (+1) or backwards (−1). */
function evolutionMaker(
  { model, settings, own: propagator, seed }: CorrelatorInput<Propagator>,
  { network, hamiltonian }: ExcitationsInTime,
  direction: number,
): (start: TreeState) => Evolution {
  const { discardedWeight, maxBond, stepsPerSample } = settings;
  const truncation = { discardedWeight, maxBond };
  const exponent = C.complex(0, -direction * settings.timeStep);
  if (propagator === "tdvp") {
    return (start) =>
      new Tdvp(hamiltonian, start, {
        exponent,
        truncation,
        seed,
        substeps: stepsPerSample,
        exchangeEvery: EXCHANGE_EVERY,
      });
  }
  if (propagator === "krylov") {
    const whole = C.scale(exponent, stepsPerSample);
    return (start) => new KrylovEvolution(hamiltonian, start, { exponent: whole, truncation });
  }
  const trotterStep = new ForkTrotterStep(network, model.local, model.arms, exponent);
  return (start) => new ForkTebd(trotterStep, start, stepsPerSample, truncation);
}

/**
 * ⟨A(2t) B†⟩ = ⟨ψ_A(−t)|ψ_B(t)⟩, so states go only half the way. For a real Hamiltonian, ψ(−t) is
 * the conjugate of ψ(t) and costs nothing.
 */
export function evolveCorrelator(
  input: CorrelatorInput<Propagator>,
  context: JobContext,
): CorrelatorOutput {
  const { addsElectron } = input;
  const excitations = new ExcitationsInTime(input);
  const { starts, shifts, interval, steps } = excitations;
  const isReal = !excitations.hamiltonian.isComplex;
  const [forwards, backwards = []] = (isReal ? [1] : [1, -1]).map((direction) =>
    starts.map(evolutionMaker(input, excitations, direction)),
  );
  const series = excitations.emptySeries(2 * steps + 1);
  const record = (sample: number, bras: readonly TreeState[], kets: readonly TreeState[]): void => {
    const phase = C.exp(C.complex(0, excitations.groundEnergy * sample * interval));
    for (const [row, bra] of bras.entries()) {
      for (const [column, ket] of kets.entries()) {
        excitations.record(series, sample, row, column, C.multiply(phase, overlap(bra, ket)));
      }
    }
  };

  let bras = starts;
  let bond = 0;
  record(0, bras, bras);
  for (let step = 1; step <= steps; step++) {
    for (const evolution of [...forwards, ...backwards]) evolution.step();
    const kets = forwards.map(({ state }) => state);
    record(2 * step - 1, bras, kets);
    bras = isReal ? kets.map(conjugateState) : backwards.map(({ state }) => state);
    record(2 * step, bras, kets);
    bond = Math.max(bond, ...kets.map(largestBond));
    context.report({ phase: "time evolution", fraction: step / steps, detail: `bond ${bond}` });
  }
  const losses = excitations.atPlaces(forwards.map(({ discardedWeight }) => discardedWeight));
  const centre = (addsElectron ? 1 : -1) * Math.min(input.spectralRadius * interval, CENTRE_ANGLE);
  return {
    series: refineCorrelator(series, 2, centre),
    shifts,
    discardedWeight: Math.max(...losses),
    losses,
    largestBond: bond,
  };
}

export const correlatorJob = defineJob(import.meta.url, evolveCorrelator);
