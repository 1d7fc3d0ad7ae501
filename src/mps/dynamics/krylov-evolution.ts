import * as C from "../../linalg/complex.js";
import { LanczosRecursion } from "../../linalg/krylov/lanczos.js";
import { ritzPairs } from "../../linalg/krylov/tridiagonal.js";
import type { Truncation } from "../../tensor/truncation.js";
import type { TreeOperator } from "../operators/tree-operator.js";
import { StateSpace, type StateSum, sumOf } from "../state-space.js";
import { stateNorm, type TreeState } from "../tree-state.js";
import type { Evolution } from "./evolution.js";

export interface KrylovEvolutionOptions {
  /** Each step applies exp(exponent · H): −i Δt in real time, −Δτ in imaginary time. */
  readonly exponent: C.Complex;
  readonly truncation: Truncation;
  /** Whether to measure the error of every fit through ⟨H²⟩, so that `error` is a bound. */
  readonly isCertified?: boolean;
}

/** A step that needs more vectors is halved. */
const MAX_VECTORS = 20;

/** exp(exponent · T) e_0 for the tridiagonal matrix T of a recursion. */
function coefficientsOf(recursion: LanczosRecursion<StateSum>, exponent: C.Complex): C.Complex[] {
  const { values, component } = ritzPairs(recursion);
  const phases = Array.from(values, (value) => C.exp(C.scale(exponent, value)));
  return recursion.diagonal.map((_, row) =>
    phases.map((phase, k) => C.scale(phase, component(row, k) * component(0, k))).reduce(C.add),
  );
}

/**
 * Global Krylov evolution: a Lanczos recursion in which each vector is a state of its own (Kleine,
 * 2010, section 2.4.2). It has no splitting or projection error, and takes terms of any range.
 *
 * The fitted vectors obey H V = V T + β_m v_m e_mᵀ + F, where column j of F has the norm δ_j of its
 * fit's error. With w_j = Π_{i<j} β_i |Δt| / (i + 1), which bounds the coefficient of v_j, a step in
 * real time errs by at most w_m + Σ_j δ_j |Δt| min(1, w_j / (j + 1)), plus the error of the last
 * fit. This needs no orthogonality, and lets the later vectors be fitted ever more coarsely.
 */
export class KrylovEvolution implements Evolution {
  discardedWeight = 0;
  /** The distance from the exact state over the norm; in imaginary time, an estimate of it. */
  error = 0;

  constructor(
    private readonly hamiltonian: TreeOperator,
    public state: TreeState,
    private readonly options: KrylovEvolutionOptions,
  ) {}

  step(): void {
    if (stateNorm(this.state) > 0) this.advance(this.options.exponent);
  }

  private advance(exponent: C.Complex): void {
    const { truncation, isCertified } = this.options;
    const time = C.abs(exponent);
    const space = new StateSpace({ truncation }, isCertified);
    const apply = space.mapOf(this.hamiltonian);
    const recursion = new LanczosRecursion(space, apply, sumOf(this.state), false);
    const tolerance = Math.max(1e-13, 0.3 * Math.sqrt(truncation.discardedWeight));
    let weight = 1;
    let fitErrors = 0;
    for (let count = 0; weight > tolerance && !recursion.isExhausted; count++) {
      if (count === MAX_VECTORS) {
        this.advance(C.scale(exponent, 0.5));
        this.advance(C.scale(exponent, 0.5));
        return;
      }
      const leverage = time * Math.min(1, weight / (count + 1));
      space.options = { truncation, referenceNorm: 1 / leverage };
      recursion.extend();
      fitErrors += leverage * space.lastError;
      weight *= (recursion.offDiagonal[count] * time) / (count + 1);
    }
    const coefficients = coefficientsOf(recursion, exponent);
    space.options = { truncation };
    space.lastError = 0;
    this.state = space.settle(
      recursion.combine((index) => C.scale(coefficients[index], recursion.startNorm)),
    );
    this.error += weight + fitErrors + space.lastError / stateNorm(this.state);
    this.discardedWeight += space.discardedWeight;
  }
}
