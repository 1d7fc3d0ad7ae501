import { coordinates } from "../../gf/evaluate.js";
import * as C from "../../linalg/complex.js";
import type { Eigenstate } from "./ground-state.js";
import type { Mpo } from "./mpo.js";
import { truncationOf } from "./options.js";
import {
  byChebyshev,
  byCorrectionVector,
  byTimeEvolution,
  type Solution,
} from "./spectrum-methods.js";
import { DEFAULT_WEIGHT, type SpectrumOptions, spectrumMesh } from "./spectrum-options.js";

export interface ChainSpectrum extends Omit<Solution, "isSettled"> {
  readonly frequencies: Float64Array;
  /** −Im G/π */
  readonly values: Float64Array;
  /** ⟨0|O† O|0⟩, the integral of `values` over all frequencies. */
  readonly weight: number;
  /** False if sweeps did not converge, or truncation or prediction cost ten times the tolerance. */
  readonly converged: boolean;
}

const SOLVERS = {
  time: byTimeEvolution,
  chebyshev: byChebyshev,
  "correction-vector": byCorrectionVector,
};

/** S(ω) = ⟨0| O† δ(ω + E₀ − H) O |0⟩, broadened. */
export function spectralFunction(
  hamiltonian: Mpo,
  ground: Pick<Eigenstate, "state" | "energy">,
  operator: Mpo,
  options: SpectrumOptions,
): ChainSpectrum {
  const mesh = spectrumMesh(options);
  const { method = "time", tolerance = 1e-3 } = options;
  const { discardedWeight } = truncationOf(options, DEFAULT_WEIGHT);
  const source = ground.state.normalized().apply(operator, { discardedWeight });
  const frequencies = coordinates(mesh);
  const problem = { hamiltonian, energy: ground.energy, source: source.tree, mesh, tolerance };
  const { isSettled = true, ...solution }: Solution =
    source.norm > 0
      ? SOLVERS[method](problem, options)
      : { green: Array.from(frequencies, () => C.complex(0)), discardedWeight: 0, largestBond: 0 };
  return {
    ...solution,
    frequencies,
    values: Float64Array.from(solution.green, ({ im }) => -im / Math.PI),
    weight: source.norm ** 2,
    converged:
      isSettled &&
      Math.max(solution.discardedWeight, solution.predictionError ?? 0) <= 10 * tolerance,
  };
}
