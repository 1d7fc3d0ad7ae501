import type { ImaginaryFrequencyMesh } from "../../gf/mesh.js";
import type { MatrixSeries } from "../../gf/time/matrix-series.js";
import type { PackedState } from "../../mps/packed-state.js";
import type { TreeSettings } from "./settings.js";
import type { StarModel } from "./star-model.js";

export interface CorrelatorInput<Own = unknown> {
  readonly model: StarModel;
  readonly settings: TreeSettings;
  /** The options of the method that computes the dynamics. */
  readonly own: Own;
  readonly ground: { readonly state: PackedState; readonly energy: number };
  /** One block of impurity modes. */
  readonly modes: readonly number[];
  /** Whether an electron is added (G>) or removed (G<). */
  readonly addsElectron: boolean;
  /** For evolution in imaginary time: the frequencies of the result. */
  readonly mesh: ImaginaryFrequencyMesh;
  readonly spectralRadius: number;
  readonly seed: number;
}

export interface CorrelatorOutput {
  /**
   * ⟨A(t) B†⟩ or ⟨B† A(t)⟩ for A and B among (c_1 … c_n, q_1 … q_n), with q = [c, H_int] − shift · c.
   */
  readonly series: MatrixSeries;
  /** For each mode, its static self-energy in this ground state. */
  readonly shifts: readonly number[];
  /** The most that any of the evolutions lost. */
  readonly discardedWeight: number;
  readonly largestBond: number;
}

/**
 * An added electron has energies above zero only, and q reaches far beyond the spectrum of G. So the
 * samples are interpolated about this ω Δt, as high as still keeps ω = 0 in range.
 */
export const CENTRE_ANGLE = 2.2;
