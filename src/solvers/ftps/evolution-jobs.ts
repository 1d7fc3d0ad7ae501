// The parts of a correlator in real time: its starts, a few steps of one evolution, and the overlaps.

import * as C from "../../linalg/complex.js";
import type { Evolution } from "../../mps/dynamics/evolution.js";
import { ForkTebd, ForkTrotterStep } from "../../mps/dynamics/fork-tebd.js";
import { KrylovEvolution } from "../../mps/dynamics/krylov-evolution.js";
import { Tdvp, type TdvpProgress } from "../../mps/dynamics/tdvp.js";
import { overlap } from "../../mps/measure.js";
import { type PackedState, packState, unpackState } from "../../mps/packed-state.js";
import { conjugateState, largestBond, stateNorm, type TreeState } from "../../mps/tree-state.js";
import { defineJob } from "../../runtime/executor.js";
import { compiled } from "../tree/compiled-model.js";
import type { Excitations } from "../tree/excitations.js";
import { type CorrelatorInput, ExcitationsInTime } from "../tree/real-axis/correlator.js";
import type { StarModel } from "../tree/star-model.js";

export type Propagator = "tdvp" | "tebd" | "krylov";

export interface Starts extends Pick<Excitations, "shifts" | "places"> {
  readonly states: readonly PackedState[];
  readonly isReal: boolean;
  /** The largest share of any ⟨{c, c†}⟩ that lies in this part of G. */
  readonly weight: number;
}

export function startsInTime(input: CorrelatorInput): Starts {
  const { starts, electrons, shifts, places, hamiltonian } = new ExcitationsInTime(input);
  const weight = Math.max(0, ...electrons.map((state) => stateNorm(state) ** 2));
  return { states: starts.map(packState), shifts, places, weight, isReal: !hamiltonian.isComplex };
}

export interface StretchInput
  extends Pick<CorrelatorInput<Propagator>, "model" | "settings" | "own" | "seed"> {
  readonly start: PackedState;
  /** +1 forwards, −1 backwards. */
  readonly direction: number;
  /** In intervals between samples. Only TDVP takes more than one at a time. */
  readonly strides: readonly number[];
  readonly resume?: TdvpProgress;
}

export interface Stretch {
  /** After each stride. */
  readonly states: readonly PackedState[];
  readonly discardedWeight: number;
  readonly largestBond: number;
  readonly resume?: TdvpProgress;
}

/** The basis of a full bond turns slowly, and one-site steps follow it without new states. */
const EXCHANGE_EVERY = 3;

/** It advances by one interval in each step. */
function evolutionOf(input: StretchInput): Evolution {
  const { model, settings, own: propagator, seed, direction, resume } = input;
  const { network, hamiltonian } = compiled(model);
  const start = unpackState(network, input.start);
  const { discardedWeight, maxBond, stepsPerSample: substeps } = settings;
  const truncation = { discardedWeight, maxBond };
  const exponent = C.complex(0, -direction * settings.timeStep);
  if (propagator === "tdvp") {
    const options = { exponent, truncation, seed, substeps, resume, exchangeEvery: EXCHANGE_EVERY };
    return new Tdvp(hamiltonian, start, options);
  }
  if (propagator === "krylov")
    return new KrylovEvolution(hamiltonian, start, {
      exponent: C.scale(exponent, substeps),
      truncation,
    });
  const trotterStep = new ForkTrotterStep(network, model.local, model.arms, exponent);
  return new ForkTebd(trotterStep, start, substeps, truncation);
}

export function evolveStretch(input: StretchInput): Stretch {
  const evolution = evolutionOf(input);
  const states: PackedState[] = [];
  let bond = 0;
  for (const stride of input.strides) {
    if (evolution instanceof Tdvp) evolution.step(stride);
    else evolution.step();
    states.push(packState(evolution.state));
    bond = Math.max(bond, largestBond(evolution.state));
  }
  const resume = evolution instanceof Tdvp ? evolution.progress : undefined;
  return { states, discardedWeight: evolution.discardedWeight, largestBond: bond, resume };
}

/** The states of all starts at one time. */
export interface StatesAtTime {
  readonly forwards: readonly PackedState[];
  /** For a real Hamiltonian these are the conjugates of `forwards`, and are left out. */
  readonly backwards: readonly PackedState[];
}

export interface OverlapInput {
  readonly model: StarModel;
  /** The states at t and at t′. For equal times they are one object. */
  readonly pairs: readonly (readonly [StatesAtTime, StatesAtTime])[];
}

/** ⟨ψ_row(−t)|ψ_column(t′)⟩ for each pair of times. */
export function overlapsInTime({ model, pairs }: OverlapInput): C.Complex[][][] {
  const { network } = compiled(model);
  const times = [...new Set(pairs.flat())];
  const unpacked = (states: readonly PackedState[]): TreeState[] =>
    states.map((state) => unpackState(network, state));
  const isReal = times[0].backwards.length === 0;
  const allKets = times.map(({ forwards }) => unpacked(forwards));
  const allBras = times.map(({ backwards }, at) =>
    isReal ? allKets[at].map(conjugateState) : unpacked(backwards),
  );
  return pairs.map(([earlier, later]) => {
    const [bras, kets] = [allBras[times.indexOf(earlier)], allKets[times.indexOf(later)]];
    const isSymmetric = isReal && earlier === later;
    const rows: C.Complex[][] = [];
    for (const [row, bra] of bras.entries())
      rows.push(
        kets.map((ket, column) =>
          isSymmetric && column < row ? rows[column][row] : overlap(bra, ket),
        ),
      );
    return rows;
  });
}

export const startsJob = defineJob(import.meta.url, startsInTime);
export const stretchJob = defineJob(import.meta.url, evolveStretch);
export const overlapJob = defineJob(import.meta.url, overlapsInTime);
