import * as C from "../../linalg/complex.js";
import {
  type ChebyshevStep,
  chebyshevStep,
  type Scaling,
  scalingOf,
} from "../../linalg/krylov/chebyshev.js";
import { LanczosRecursion } from "../../linalg/krylov/lanczos.js";
import { ritzPairs } from "../../linalg/krylov/tridiagonal.js";
import { Random } from "../../runtime/random.js";
import { withProgram } from "../../tensor/block-program.js";
import { SlotSpace } from "../../tensor/slot-space.js";
import type { Tensor } from "../../tensor/tensor.js";
import type { Truncation } from "../../tensor/truncation.js";
import { dmrg } from "../dmrg.js";
import { overlap } from "../measure.js";
import { scaleOperator, type TreeOperator } from "../operators/tree-operator.js";
import { randomStateNear } from "../random-state.js";
import { StateSpace, sumOf } from "../state-space.js";
import { Sweeper } from "../sweeper.js";
import { largestBond, stateNorm, type TreeState, totalCharges } from "../tree-state.js";

// Chebyshev matrix product states, CheMPS (Holzner et al., 2011), on any tree.

/** ε_t: the spectrum is mapped onto ±(1 − ε_t/2). */
const MARGIN = 0.025;
const ENERGY_TRUNCATION_VECTORS = 30;
const ENERGY_TRUNCATION_SWEEPS = 10;
/** Truncated vectors may exceed the norm of the first by this fraction before it is an error. */
export const GROWTH_TOLERANCE = 0.05;

export interface ChebyshevOptions {
  readonly truncation: Truncation;
  /** A typical excitation energy. */
  readonly energyScale: number;
  /**
   * W*: expand only this far above the lowest level of the start's sector, which needs energy
   * truncation. It should be twice the width of the spectral function. Default: all levels.
   */
  readonly window?: number;
}

/** The lowest (sign 1) or highest (−1) level with the charges of `state`, well within the margin. */
function extremeLevel(
  hamiltonian: TreeOperator,
  state: TreeState,
  sign: number,
  energyScale: number,
): number {
  const operator = scaleOperator(hamiltonian, C.complex(sign));
  const options = {
    truncation: { discardedWeight: 1e-6 },
    energyTolerance: 1e-3 * energyScale,
    energyScale,
  };
  const starts = totalCharges(state).flatMap((total) => randomStateNear(state, 0, total) ?? []);
  return sign * Math.min(...starts.map((start) => dmrg(operator, start, options).energy));
}

/** The three-term recursion with every vector fitted to a state, for `doubledMoments` and the like. */
export class ChebyshevRecursion {
  readonly scaling: Scaling;
  readonly space = { dot: overlap };
  largestBond = 0;
  /** Summed over the steps, relative to the weight of the start. */
  discardedWeight = 0;
  /** The same for what energy truncation removed. */
  projectedWeight = 0;
  private readonly startNorm: number;
  private readonly isWindowed: boolean;

  /** @param start a non-zero t_0 */
  constructor(
    private readonly hamiltonian: TreeOperator,
    start: TreeState,
    private readonly options: ChebyshevOptions,
  ) {
    const { energyScale, window = Number.POSITIVE_INFINITY } = options;
    const lowest = extremeLevel(hamiltonian, start, 1, energyScale);
    const highest = extremeLevel(hamiltonian, start, -1, energyScale);
    this.isWindowed = lowest + window < highest;
    this.scaling = scalingOf(
      lowest,
      Math.min(Math.max(highest, lowest + energyScale), lowest + window),
      MARGIN,
    );
    this.startNorm = stateNorm(start);
  }

  readonly step: ChebyshevStep<TreeState> = (current, previous) => {
    const { truncation } = this.options;
    const space = new StateSpace({ truncation, referenceNorm: this.startNorm });
    const exactStep = chebyshevStep(space, space.mapOf(this.hamiltonian), this.scaling);
    const fitted = space.settle(exactStep(sumOf(current), previous && sumOf(previous)));
    this.discardedWeight += space.discardedWeight;
    this.largestBond = Math.max(this.largestBond, largestBond(fitted));
    return this.isWindowed ? this.truncateEnergy(fitted, space.discardedWeight) : fitted;
  };

  /** Sweeps until what lies above the window is no more than the error of the fit. */
  private truncateEnergy(state: TreeState, fitError: number): TreeState {
    const sweeper = new Sweeper(this.hamiltonian, state, new Random(0));
    const allowed = Math.max(
      fitError,
      this.options.truncation.discardedWeight * state.network.size,
    );
    for (let sweep = 0; sweep < ENERGY_TRUNCATION_SWEEPS; sweep++) {
      const before = this.projectedWeight;
      sweeper.sweep({
        truncation: { discardedWeight: 0 },
        atNode: (node, tensor) => this.projectLocally(sweeper, node, tensor),
        atBond: (_node, _leg, matrix) => matrix,
      });
      if (this.projectedWeight - before <= allowed) break;
    }
    return sweeper.state;
  }

  /** Removes the Ritz vectors above the window from the local Krylov space of the centre. */
  private projectLocally({ environments }: Sweeper, node: number, tensor: Tensor): Tensor {
    return withProgram(tensor.isComplex || environments.isComplexAt(node), (program) => {
      const space = new SlotSpace(program);
      const apply = environments.nodeMap(program, space, node, tensor.layout);
      const recursion = new LanczosRecursion(space, apply, program.load(tensor), true);
      while (!recursion.isExhausted && recursion.vectors.length < ENERGY_TRUNCATION_VECTORS) {
        recursion.extend();
      }
      if (recursion.vectors.length === 0) return tensor;
      const { values, component } = ritzPairs(recursion);
      const top = this.scaling.centre + this.scaling.radius;
      const above = [...values.keys()].filter((level) => values[level] >= top);
      const projector = (row: number): number =>
        above.reduce((sum, k) => sum + component(row, k) * component(0, k), 0);
      this.projectedWeight += projector(0) * (recursion.startNorm / this.startNorm) ** 2;
      const kept = recursion.combine((row) =>
        C.complex(recursion.startNorm * ((row === 0 ? 1 : 0) - projector(row))),
      );
      return program.read(kept);
    });
  }
}
