import * as C from "../../linalg/complex.js";
import { applyExponential, type KrylovOptions } from "../../linalg/krylov/lanczos.js";
import type { LinearMap } from "../../linalg/krylov/vector-space.js";
import { Random } from "../../runtime/random.js";
import { type BlockProgram, type Slot, withProgram } from "../../tensor/block-program.js";
import { SlotSpace } from "../../tensor/slot-space.js";
import type { Tensor } from "../../tensor/tensor.js";
import type { Truncation } from "../../tensor/truncation.js";
import type { Expansion } from "../bond-expansion.js";
import type { TreeOperator } from "../operators/tree-operator.js";
import { Sweeper, type SweepSteps } from "../sweeper.js";
import type { TreeState } from "../tree-state.js";
import type { Evolution } from "./evolution.js";

/** With the state, all that an evolution needs to go on elsewhere. */
export interface TdvpProgress {
  readonly sweeps: number;
  /** In the last sweep that exchanged states. */
  readonly lastLoss: number;
}

export interface TdvpOptions {
  /** Each sweep applies exp(exponent · H): −i Δt in real time, −Δτ in imaginary time. */
  readonly exponent: C.Complex;
  readonly truncation: Truncation;
  /** How many of these make one `step`. Default 1. */
  readonly substeps?: number;
  /** Full bonds exchange states in one of so many sweeps, and hold them in the others. Default 1. */
  readonly exchangeEvery?: number;
  readonly seed?: number;
  readonly resume?: TdvpProgress;
}

const MAX_KRYLOV_VECTORS = 24;
/** Krylov errors add up coherently, so they must stay far below the discarded amplitude. */
const KRYLOV_SHARE = 3e-3;
const NEGLECTED_SHARE = 0.3;
/** The two-site kind misses the long-range terms of a star bath, and errs ten times more there. */
const EXPANSION = { kind: "one-site", growth: 0.2, extra: 1 } as const;
const FIRST_EXPANSION = { kind: "one-site", growth: 1, extra: 2 } as const;

/**
 * The time-dependent variational principle on a tree (Haegeman et al., 2016; Bauernfeind and
 * Aichhorn, 2020), one site at a time, with bonds that expand before and are truncated after each
 * move. Nodes evolve forwards and bonds backwards, in a second-order splitting.
 */
export class Tdvp implements Evolution {
  discardedWeight = 0;
  private readonly sweeper: Sweeper;
  progress: TdvpProgress;

  constructor(
    hamiltonian: TreeOperator,
    start: TreeState,
    private readonly options: TdvpOptions,
  ) {
    this.progress = options.resume ?? { sweeps: 0, lastLoss: 0 };
    const { sweeps } = this.progress;
    this.sweeper = new Sweeper(
      hamiltonian,
      start,
      new Random(options.seed ?? 0, sweeps),
      sweeps && sweeps + 1,
    );
  }

  private get lossPerCrossing(): number {
    return this.progress.lastLoss / (2 * this.sweeper.network.size);
  }

  /** The other bonds wait too, if the weight that they then miss is less than what the full ones lose. */
  private get heldBonds(): SweepSteps["held"] {
    const { truncation, exchangeEvery = 1 } = this.options;
    const { sweeps } = this.progress;
    if (sweeps < exchangeEvery || (sweeps + 1) % exchangeEvery === 0) return undefined;
    return exchangeEvery ** 2 * truncation.discardedWeight < this.lossPerCrossing ? "all" : "full";
  }

  /** Full bonds lose more than the truncation's weight, and then bear a larger Krylov error too. */
  private get krylov(): KrylovOptions {
    const amplitude = Math.sqrt(
      Math.max(this.options.truncation.discardedWeight, this.lossPerCrossing),
    );
    return { tolerance: Math.max(1e-12, KRYLOV_SHARE * amplitude), maxVectors: MAX_KRYLOV_VECTORS };
  }

  get state(): TreeState {
    return this.sweeper.state;
  }

  /** @param multiple of the exponent, for a longer step */
  step(multiple = 1): void {
    const exponent = C.scale(this.options.exponent, multiple);
    for (let count = this.options.substeps ?? 1; count > 0; count--) this.substep(exponent);
  }

  private substep(exponent: C.Complex): void {
    const { truncation } = this.options;
    const { environments } = this.sweeper;
    const { sweeps, lastLoss } = this.progress;
    // A state that H feeds at the rate r gains the weight (r Δt)² in a step.
    const neglect = (NEGLECTED_SHARE * truncation.discardedWeight) / C.abs(exponent) ** 2;
    const expansion: Expansion = { ...(sweeps > 0 ? EXPANSION : FIRST_EXPANSION), neglect };
    if (sweeps === 0) {
      // The root evolves before any bond has been crossed, so open the bonds first.
      this.sweeper.sweep({
        truncation: { discardedWeight: 0 },
        expansion,
        expandedBond: truncation.maxBond && (1 + FIRST_EXPANSION.growth) * truncation.maxBond,
        atNode: (_node, tensor) => tensor,
        atBond: (_node, _leg, matrix) => matrix,
      });
    }
    const held = this.heldBonds;
    const loss = this.sweeper.sweep({
      truncation,
      expansion,
      held,
      atNode: (node, tensor, share) =>
        this.evolve(node, tensor, C.scale(exponent, share), (program, space) =>
          environments.nodeMap(program, space, node, tensor.layout),
        ),
      atBond: (node, leg, matrix) =>
        this.evolve(node, matrix, C.scale(exponent, -0.5), (program, space) =>
          environments.bondMap(program, space, node, leg, matrix.layout),
        ),
    });
    // What a held bond projects away is not seen. The next exchange finds about half of it.
    this.discardedWeight += held ? Math.max(loss, lastLoss / 2) : loss;
    this.progress = { sweeps: sweeps + 1, lastLoss: held ? lastLoss : loss };
  }

  private evolve(
    node: number,
    tensor: Tensor,
    exponent: C.Complex,
    effectiveHamiltonian: (program: BlockProgram, space: SlotSpace) => LinearMap<Slot>,
  ): Tensor {
    const isComplex =
      exponent.im !== 0 || tensor.isComplex || this.sweeper.environments.isComplexAt(node);
    return withProgram(isComplex, (program) => {
      const space = new SlotSpace(program);
      const apply = effectiveHamiltonian(program, space);
      const start = program.load(tensor);
      return program.read(applyExponential(space, apply, start, exponent, this.krylov).vector);
    });
  }
}
