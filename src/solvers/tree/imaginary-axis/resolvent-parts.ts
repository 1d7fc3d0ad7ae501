// The parts of a correlator on the imaginary axis: its starts, one resolvent, and the matrix of H between them.

import { sumOf } from "../../../linalg/arrays.js";
import * as C from "../../../linalg/complex.js";
import { hermitianFunction } from "../../../linalg/dense/factorize.js";
import { columnOf, fromRows, type Matrix } from "../../../linalg/dense/matrix.js";
import {
  adjoint,
  largestPart,
  matmul,
  plus,
  realIfPossible,
  times,
} from "../../../linalg/dense/operations.js";
import { type Superposition, shiftedInverse } from "../../../mps/dynamics/correction-vector.js";
import { matrixElement, overlap } from "../../../mps/measure.js";
import { type PackedState, packState, unpackState } from "../../../mps/packed-state.js";
import {
  compress,
  largestBond,
  normalize,
  stateNorm,
  type TreeState,
} from "../../../mps/tree-state.js";
import { defineJob } from "../../../runtime/executor.js";
import type { Truncation } from "../../../tensor/truncation.js";
import { compiled } from "../compiled-model.js";
import { type ExcitationInput, Excitations } from "../excitations.js";
import type { StarModel } from "../star-model.js";

/** Combinations of c† whose resolvent is this much fainter than the largest are left in. */
const FAINT = 1e-8;

/** A start with less than this share of its weight outside the span of the electrons adds nothing to it. */
const DEPENDENT = 1e-12;

/** The x that solve ⟨bras|electrons⟩ x = ⟨bras|start⟩, for a positive matrix on the left. */
function coefficients(
  start: TreeState,
  electrons: readonly TreeState[],
  bras: readonly TreeState[],
): C.Complex[] {
  if (electrons.length === 0) return [];
  const overlapsWith = (kets: readonly TreeState[]): Matrix =>
    realIfPossible(fromRows(electrons.map((_, row) => kets.map((ket) => overlap(bras[row], ket)))));
  const matrix = overlapsWith(electrons);
  const hermitian = times(0.5, plus(matrix, adjoint(matrix)));
  const floor = FAINT * largestPart(hermitian);
  const inverse = hermitianFunction(hermitian, (value) => (value > floor ? 1 / value : 0));
  return columnOf(matmul(inverse, overlapsWith([start])), 0);
}

/** As q does where the shell is in an eigenstate of the interaction. */
function liesAmong(start: TreeState, electrons: readonly TreeState[]): boolean {
  const inside = coefficients(start, electrons, electrons).map(
    (factor, at) => C.multiply(factor, overlap(start, electrons[at])).re,
  );
  return sumOf(inside) > (1 - DEPENDENT) * stateNorm(start) ** 2;
}

/**
 * q − Σ x c, with the x that makes its resolvent least. At low energy that of q alone is almost all
 * quasiparticle, which cancels in Σ, and truncation would take the rest.
 *
 * @param images of `electrons` under the resolvent
 */
function irreducibleSource(
  start: TreeState,
  electrons: readonly TreeState[],
  images: readonly TreeState[],
): Superposition {
  const parts = coefficients(start, electrons, images).map((factor, at) => ({
    factor: C.scale(factor, -1),
    state: electrons[at],
  }));
  return [{ factor: C.complex(1), state: start }, ...parts];
}

export interface Source {
  readonly state: PackedState;
  readonly norm: number;
  readonly isElectron: boolean;
  /** From which its first resolvent starts. Left out where that would add nothing to those of the electrons. */
  readonly guess?: PackedState;
}

export interface Sources extends Pick<Excitations, "shifts" | "places"> {
  readonly sources: readonly Source[];
}

export function resolventSources(
  input: ExcitationInput & { readonly truncation: Truncation },
): Sources {
  const { starts, electrons, shifts, places } = new Excitations(input, input.truncation);
  const sources = starts.map((start) => {
    const isElectron = electrons.includes(start);
    const isNeeded = isElectron || !liesAmong(start, electrons);
    const guess = isNeeded ? packState(compress(start, input.truncation).state) : undefined;
    return { state: packState(start), norm: stateNorm(start), isElectron, guess };
  });
  return { sources, shifts, places };
}

export interface VectorInput {
  readonly model: StarModel;
  readonly truncation: Truncation;
  readonly lowestScale: number;
  readonly energy: number;
  readonly source: PackedState;
  readonly guess: PackedState;
  /** For q: the starts of c, and their resolvents at this energy. */
  readonly electrons: readonly PackedState[];
  readonly images: readonly PackedState[];
}

export interface ResolventVector {
  readonly state: PackedState;
  readonly discardedWeight: number;
  readonly largestBond: number;
}

export function resolventVector(input: VectorInput): ResolventVector {
  const { network, hamiltonian } = compiled(input.model);
  const [[start, guess], electrons, images] = [
    [input.source, input.guess],
    input.electrons,
    input.images,
  ].map((states) => states.map((state) => unpackState(network, state)));
  const source = irreducibleSource(start, electrons, images);
  const { state, discardedWeight } = shiftedInverse(hamiltonian, source, input.energy, {
    ...input,
    guess,
  });
  return { state: packState(state), discardedWeight, largestBond: largestBond(state) };
}

export interface ProjectionInput {
  readonly model: StarModel;
  readonly states: readonly PackedState[];
  readonly pairs: readonly (readonly [number, number])[];
}

/** ⟨a|b⟩ and ⟨a|H|b⟩ for some pairs of the states, normalised. */
export function projectOnPairs({ model, states, pairs }: ProjectionInput): C.Complex[][] {
  const { network, hamiltonian } = compiled(model);
  const basis = states.map((state) => normalize(unpackState(network, state)));
  return pairs.map(([a, b]) => [
    overlap(basis[a], basis[b]),
    matrixElement(basis[a], hamiltonian, basis[b]),
  ]);
}

export const sourcesJob = defineJob(import.meta.url, resolventSources);
export const vectorJob = defineJob(import.meta.url, resolventVector);
export const projectionJob = defineJob(import.meta.url, projectOnPairs);
