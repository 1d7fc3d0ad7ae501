import * as C from "../../linalg/complex.js";
import { gmres } from "../../linalg/krylov/gmres.js";
import { Random } from "../../runtime/random.js";
import { type Slot, withProgram } from "../../tensor/block-program.js";
import { SlotSpace } from "../../tensor/slot-space.js";
import type { Tensor } from "../../tensor/tensor.js";
import type { Truncation } from "../../tensor/truncation.js";
import { Environments } from "../environments.js";
import { identityOn, matrixElement, overlap } from "../measure.js";
import type { TreeOperator } from "../operators/tree-operator.js";
import { Sweeper } from "../sweeper.js";
import { conjugateState, stateNorm, type TreeState } from "../tree-state.js";

export interface CorrectionVectorOptions {
  readonly truncation: Truncation;
  /** Converged once a sweep changes the value by less than this fraction. */
  readonly tolerance: number;
  /** The correction vector of a nearby frequency. */
  readonly guess?: TreeState;
}

export interface CorrectionVector {
  /** (z − H)⁻¹ |source⟩ */
  readonly state: TreeState;
  /** G(z) = ⟨source| (z − H)⁻¹ |source⟩ */
  readonly value: C.Complex;
  /** dG/dz, if the Hamiltonian and the source are real. */
  readonly derivative?: C.Complex;
  readonly converged: boolean;
  readonly sweeps: number;
  /** The relative change of the value in the last sweep. */
  readonly change: number;
  /** Summed over the bonds, in the last sweep. */
  readonly discardedWeight: number;
}

const MAX_SWEEPS = 20;
const GMRES_VECTORS = 40;

/** Whether conjugating a state turns z into z*, and t into −t. */
export function isRealProblem(hamiltonian: TreeOperator, { tensors }: TreeState): boolean {
  return !hamiltonian.isComplex && tensors.every((tensor) => !tensor.isComplex);
}

/**
 * For a real problem x* is the left solution, and G = 2⟨b|x⟩ − ⟨x*|z − H|x⟩ is stationary: its error
 * is the square of that of x (Jeckelmann, 2002).
 */
function measure(
  hamiltonian: TreeOperator,
  source: TreeState,
  z: C.Complex,
  state: TreeState,
): Pick<CorrectionVector, "value" | "derivative"> {
  const direct = overlap(source, state);
  if (!isRealProblem(hamiltonian, source)) return { value: direct };
  const left = conjugateState(state);
  const square = overlap(left, state);
  const form = C.subtract(C.multiply(z, square), matrixElement(left, hamiltonian, state));
  return { value: C.subtract(C.scale(direct, 2), form), derivative: C.scale(square, -1) };
}

/**
 * Solves (z − H)|x⟩ = |source⟩ by sweeps of local GMRES (Kleine, 2010, section 2.5).
 * @param source not zero
 * @param z includes the ground energy, and lies off the spectrum
 */
export function correctionVector(
  hamiltonian: TreeOperator,
  source: TreeState,
  z: C.Complex,
  { truncation, tolerance, guess = source }: CorrectionVectorOptions,
): CorrectionVector {
  const sweeper = new Sweeper(hamiltonian, guess, new Random(0));
  // Copies, because `Environments` takes a shared tensor for an isometry in every direction.
  const right = source.tensors.map((tensor) => ({ ...tensor }));
  const overlaps = new Environments(identityOn(source.network));
  overlaps.advanceToRoot(sweeper.tensors, right);
  const residual = stateNorm(source) * Math.max(1e-13, Math.sqrt(truncation.discardedWeight));

  const solveLocally = (node: number, tensor: Tensor): Tensor =>
    withProgram(true, (program) => {
      const projection = program.zeros(tensor.layout);
      overlaps.recordAction(program, node, program.load(right[node]), projection);
      program.run();
      const space = new SlotSpace(program);
      const effective = sweeper.environments.nodeMap(program, space, node, tensor.layout);
      const apply = (x: Slot): Slot => space.axpy(z, x, space.scale(-1, effective(x)));
      const krylov = { tolerance: residual, maxVectors: GMRES_VECTORS };
      return program.read(gmres(space, apply, projection, program.load(tensor), krylov).vector);
    });

  let previous = C.complex(Number.POSITIVE_INFINITY);
  for (let sweeps = 1; ; sweeps++) {
    const discardedWeight = sweeper.sweep({
      truncation,
      expansion: {
        kind: sweeps % 2 === 1 ? "one-site" : "two-site",
        growth: 0.3,
        extra: 2,
        neglect: z.im ** 2 * truncation.discardedWeight,
      },
      atNode: solveLocally,
      atBond: (node, leg, matrix) => {
        overlaps.advance(node, leg, sweeper.tensors[node], right[node]);
        return matrix;
      },
    });
    const { state } = sweeper;
    const measured = measure(hamiltonian, source, z, state);
    const change = C.abs(C.subtract(measured.value, previous)) / C.abs(measured.value);
    const converged = change <= tolerance;
    if (converged || sweeps === MAX_SWEEPS) {
      return { ...measured, state, converged, sweeps, change, discardedWeight };
    }
    previous = measured.value;
  }
}
