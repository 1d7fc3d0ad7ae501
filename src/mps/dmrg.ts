import * as C from "../linalg/complex.js";
import { lowestEigenpair } from "../linalg/krylov/lanczos.js";
import { davidson } from "../linalg/krylov/preconditioned.js";
import { Random } from "../runtime/random.js";
import { type Slot, withProgram } from "../tensor/block-program.js";
import { SlotSpace } from "../tensor/slot-space.js";
import type { Tensor } from "../tensor/tensor.js";
import type { Truncation } from "../tensor/truncation.js";
import type { Expansion } from "./bond-expansion.js";
import { splitAfterTwoSiteStep, splitWithMixing } from "./bond-updates.js";
import { Environments } from "./environments.js";
import { expectation, identityOn } from "./measure.js";
import type { TreeOperator } from "./operators/tree-operator.js";
import { nodePreconditioner } from "./preconditioner.js";
import { Sweeper, type SweepSteps } from "./sweeper.js";
import { compress, largestBond, normalize, type TreeState } from "./tree-state.js";

/** How a bond gains states: by expansion, by two-site steps, or by density-matrix mixing. */
export type DmrgMethod = "expansion" | "two-site" | "mixing";

export interface DmrgOptions {
  /** Default "expansion", the fastest. */
  readonly method?: DmrgMethod;
  readonly truncation: Truncation;
  /**
   * Converged once two sweeps lower the energy by less than this, or by less than truncation costs.
   */
  readonly energyTolerance: number;
  /** A typical excitation energy; it turns weights into energies. */
  readonly energyScale: number;
  /** The lowest excitation energy, if that lies far below. The local problems are then preconditioned. */
  readonly lowestScale?: number;
  readonly maxSweeps?: number;
  /** How many times less a cold start discards in each sweep. A lattice bears more than a bath. */
  readonly tightening?: number;
  /** Whether the start is already close, so that the coarse first sweeps can be left out. */
  readonly isWarm?: boolean;
  /** Normalised states to stay orthogonal to, and the energy that an overlap with them costs. */
  readonly avoid?: { readonly states: readonly TreeState[]; readonly penalty: number };
  readonly seed?: number;
  readonly onSweep?: (sweep: { energy: number; largestBond: number }) => void;
}

export interface DmrgResult {
  readonly state: TreeState;
  readonly energy: number;
  readonly converged: boolean;
  readonly sweeps: number;
  /** The size of the change in energy over the last two sweeps. */
  readonly energyChange: number;
  /** Summed over the bonds, in the last sweep. */
  readonly discardedWeight: number;
}

/** The energy that a discarded weight costs, in units of the energy scale; measured up to 3. */
const ENERGY_PER_WEIGHT = 5;

/** How far truncation and the last sweeps may leave the energy above the true one. */
export function energyError(
  { discardedWeight, energyChange }: DmrgResult,
  { truncation, energyScale }: Pick<DmrgOptions, "truncation" | "energyScale">,
): number {
  const weight = Math.max(discardedWeight, truncation.discardedWeight);
  return ENERGY_PER_WEIGHT * energyScale * weight + energyChange;
}

const MAX_SWEEPS = 60;
const LANCZOS_VECTORS = 9;
const DAVIDSON_VECTORS = 5;
/** A cold start discards this weight at first, and `TIGHTENING` times less in each later sweep. */
const FIRST_DISCARDED_WEIGHT = 1e-6;
const TIGHTENING = 5;
/** The weight of density-matrix mixing in the first sweep, and by how much it falls at a time. */
const FIRST_MIXING = 0.01;
const MIXING_DECAY = 3;
const MIXING_PER_GAIN = 100;

/** One-site optimisation of the energy, with a penalty on the overlap with other states. */
class Optimizer {
  readonly sweeper: Sweeper;
  energy = Number.POSITIVE_INFINITY;
  private mixing = FIRST_MIXING;
  private lastEnergy = Number.NaN;
  private readonly random: Random;
  private readonly avoided: { state: TreeState; overlaps: Environments }[];

  constructor(
    hamiltonian: TreeOperator,
    start: TreeState,
    private readonly options: DmrgOptions,
  ) {
    this.random = new Random(options.seed ?? 0);
    this.sweeper = new Sweeper(hamiltonian, normalize(start), this.random);
    this.avoided = (options.avoid?.states ?? []).map(({ network, tensors }) => {
      // Copies, because `Environments` takes a shared tensor for an isometry in every direction.
      const state = { network, tensors: tensors.map((tensor) => ({ ...tensor })) };
      const overlaps = new Environments(identityOn(network));
      return { state, overlaps: overlaps.advanceToRoot(this.sweeper.tensors, state.tensors) };
    });
  }

  sweep(truncation: Truncation, kind: Expansion["kind"]): number {
    const { energyScale, lowestScale = energyScale } = this.options;
    const amplitude = Math.sqrt(truncation.discardedWeight);
    const steps: SweepSteps = {
      truncation,
      expansion: { kind, growth: 0.3, extra: 2, neglect: (0.1 * lowestScale * amplitude) ** 2 },
      atNode: (node, tensor) => this.optimize(node, tensor, amplitude),
      atBond: (node, leg, matrix) => {
        for (const { state, overlaps } of this.avoided) {
          overlaps.advance(node, leg, this.sweeper.tensors[node], state.tensors[node]);
        }
        return matrix;
      },
    };
    return this.sweeper.sweep({ ...steps, ...this.methodSteps(steps) });
  }

  /** What the other methods do in the place of expansion. */
  private methodSteps(steps: SweepSteps): Partial<SweepSteps> {
    const { sweeper, random, options } = this;
    if (options.method === "two-site") {
      return {
        expansion: undefined,
        atNode: (_node, tensor) => tensor,
        split: (node, leg) => splitAfterTwoSiteStep(sweeper, node, leg, steps, random),
      };
    }
    if (options.method !== "mixing") return {};
    // Mixing lets a full bond exchange its states, so it lasts for as long as the energy falls.
    const gain = Math.abs(this.lastEnergy - this.energy) / options.energyScale;
    if (MIXING_PER_GAIN * gain < this.mixing) this.mixing /= MIXING_DECAY;
    this.lastEnergy = this.energy;
    const mixing = { truncation: steps.truncation, mixing: this.mixing };
    return {
      expansion: undefined,
      split: (node, leg) => splitWithMixing(sweeper, node, leg, mixing, random),
    };
  }

  /** @param amplitude of what truncation will discard */
  private optimize(node: number, tensor: Tensor, amplitude: number): Tensor {
    const { environments } = this.sweeper;
    const isComplex =
      tensor.isComplex ||
      environments.isComplexAt(node) ||
      this.avoided.some(({ state }) => state.tensors[node].isComplex);
    return withProgram(isComplex, (program) => {
      const projections = this.avoided.map(({ state, overlaps }) => {
        const projection = program.zeros(tensor.layout);
        overlaps.recordAction(program, node, program.load(state.tensors[node]), projection);
        program.run();
        return projection;
      });
      const space = new SlotSpace(program);
      const hamiltonian = environments.nodeMap(program, space, node, tensor.layout);
      const penalty = this.options.avoid?.penalty ?? 0;
      const apply = (vector: Slot): Slot =>
        projections.reduce(
          (sum, other) => space.axpy(C.scale(space.dot(other, vector), penalty), other, sum),
          hamiltonian(vector),
        );
      const { lowestScale, energyScale } = this.options;
      const start = program.load(tensor);
      const lowest = lowestScale
        ? davidson(
            space,
            apply,
            nodePreconditioner(environments, node, tensor, { program, space }, lowestScale),
            start,
            { tolerance: 0.3 * amplitude, maxVectors: DAVIDSON_VECTORS },
          )
        : lowestEigenpair(space, apply, start, {
            tolerance: 0.1 * energyScale * amplitude,
            maxVectors: LANCZOS_VECTORS,
          });
      this.energy = lowest.value;
      return program.read(lowest.vector);
    });
  }
}

/**
 * The lowest state with the charges of `start`, by one-site DMRG with bond expansion. Sweeps use
 * the two kinds of expansion in turn; it has converged when a pair of them gains nothing.
 */
export function dmrg(
  hamiltonian: TreeOperator,
  start: TreeState,
  options: DmrgOptions,
): DmrgResult {
  const { truncation, energyTolerance, energyScale, maxSweeps = MAX_SWEEPS } = options;
  const optimizer = new Optimizer(hamiltonian, start, options);
  const progress = { converged: false, sweeps: 0, energyChange: 0, discardedWeight: 0 };
  let coarseWeight = options.isWarm ? 0 : FIRST_DISCARDED_WEIGHT;
  const energies: number[] = [];

  while (!progress.converged && progress.sweeps < maxSweeps) {
    const weight = Math.max(truncation.discardedWeight, coarseWeight);
    const kind = progress.sweeps % 2 === 0 ? "one-site" : "two-site";
    progress.discardedWeight = optimizer.sweep({ ...truncation, discardedWeight: weight }, kind);
    progress.sweeps++;
    if (weight === truncation.discardedWeight) energies.push(optimizer.energy);
    if (energies.length > 2) {
      // The two kinds converge to slightly different energies, so sweeps of one kind are compared.
      const gain = energies[energies.length - 3] - optimizer.energy;
      const noise = 0.5 * energyScale * progress.discardedWeight;
      progress.energyChange = Math.abs(gain);
      progress.converged = gain <= Math.max(energyTolerance, noise);
    }
    coarseWeight /= options.tightening ?? TIGHTENING;
    options.onSweep?.({
      energy: optimizer.energy,
      largestBond: largestBond(optimizer.sweeper.state),
    });
  }
  const state = normalize(compress(optimizer.sweeper.state, truncation).state);
  return { ...progress, state, energy: expectation(state, hamiltonian) };
}
