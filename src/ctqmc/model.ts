import type { Atom } from "./atom.js";
import type { HybridizationTable } from "./hybridization-table.js";
import type { RetardedKernel } from "./retarded-kernel.js";
import type { VertexModel } from "./vertex/model.js";

/** How the local trace is evaluated. All give the same weight; they differ in cost. */
export const TRACE_METHODS = ["segment", "window", "tree", "krylov", "mps"] as const;
export type TraceMethod = (typeof TRACE_METHODS)[number];

/**
 * All that a Markov chain needs to know of the problem. Plain data.
 *
 * A configuration of k creators (a_i, τ'_i) and k annihilators (b_j, τ_j) has the weight
 * Tr[T e^{−βH_loc} Π c(τ_i) c†(τ'_i)] det A, with A_ij = Δ_{a_i b_j}(τ'_i − τ_j). The trace is
 * split by the block in which it starts and ends, and that outer block is sampled too.
 */
export interface Model {
  readonly beta: number;
  readonly atom: Atom;
  readonly hybridization: HybridizationTable;
  readonly retarded?: RetardedKernel;
  /** The largest (Σ_l |V_al|²)^½. */
  readonly coupling: number;
  /** Groups of modes between which Δ and G vanish. Each has a determinant of its own. */
  readonly groups: readonly (readonly number[])[];
  /** At a · modes + b, the measured element that G_ab adds to; equivalent ones share it. */
  readonly elementOf: Int32Array;
  readonly elementCount: number;
  /** G is measured at this many Matsubara frequencies. */
  readonly frequencies: number;
  /** Quantities that are constant in each block, as what each mode adds to them: N, S_z. */
  readonly charges: readonly (readonly number[])[];
  readonly trace: TraceMethod;
  readonly worm: boolean;
  /** From 0, where the bath lines alone would measure G well, to 1. It sets the effort for the worm. */
  readonly wormNeed: number;
  /** Given in a chain for the two-particle function, whose worm has up to four ends of any modes. */
  readonly vertex?: VertexModel;
  readonly fourOperatorMoves: boolean;
}

/** The settings that warm-up chooses. They change the efficiency, never the distribution. */
export type Tuning = {
  /** Proposals between two measurements. */
  readonly cycleLength: number;
  /** Moves begin within a sliding window of the width β / windows. */
  readonly windows: number;
  /** t_max: the pair moves place operators at most this far apart. */
  readonly maxSeparation: number;
  /** The median separation of accepted pairs. It scales proposed segments and shifts. */
  readonly typicalLength: number;
  /** η: a configuration with a worm counts this many times its contribution to G. */
  readonly wormWeight: number;
  /** The mean number of operators. Where it is small, the worm gets more of the moves. */
  readonly operators: number;
};
