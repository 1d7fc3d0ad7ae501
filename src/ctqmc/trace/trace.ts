import type { Change, Configuration } from "../configuration.js";

/**
 * The modulus of the local trace along a configuration's path of blocks. Energies count from the
 * atom's ground state. Moves need no phase: measurements work it out for themselves.
 */
export interface LocalTrace {
  /** Clears all caches, and returns ln |Tr| of the configuration. */
  reset(configuration: Configuration): number;
  /** Whether |Tr′ / Tr| exceeds `change.threshold`. A bound may settle it early. */
  exceeds(configuration: Configuration, change: Change): boolean;
  /** The change last passed to `exceeds` has been applied to the configuration. */
  accept(configuration: Configuration, change: Change): void;
}

/** One stretch of evolution. It is reused, because numbers in its fields are never boxed. */
export class Step {
  /** The block in which the states evolve, for `duration`. */
  block = 0;
  duration = 0;
  /** The code of the operator that then acts. */
  ladder = 0;
  /** The result's ‖·‖², summed over its vectors. */
  squaredNorm = 0;
}

/**
 * How states of the impurity are stored and evolved: as dense vectors, sparse ones or matrix
 * product states. Each numbered slot holds one vector of some block for every state of the outer
 * block. H counts from the floor of the block that it acts in, so that no step raises a norm.
 */
export interface Propagator {
  /** Makes room for this many slots, whose contents are undefined. */
  reserve(slots: number, outerBlock: number): void;
  /** Fills a slot with an orthonormal basis of the outer block. */
  start(slot: number): void;
  /** target = ladder · e^{−duration H} · source. Sets `step.squaredNorm`. */
  advance(source: number, target: number, step: Step): void;
  scale(slot: number, block: number, factor: number): void;
  /** |Σ ⟨bra| e^{−duration H} |ket⟩|, summed over the vectors of the two slots. */
  overlap(bra: number, ket: number, step: Step): number;
}

/** ∫ E_floor dτ along the whole path. With ‖c‖ ≤ 1, it bounds the trace. */
export function floorAction(floors: Float64Array, configuration: Configuration): number {
  const { times, blocks, size } = configuration;
  let action = configuration.beta * floors[blocks[0]];
  for (let index = 0; index < size; index++) {
    action += times[index] * (floors[blocks[index]] - floors[blocks[index + 1]]);
  }
  return action;
}

/** What the change would add to `floorAction`. */
export function floorActionChange(
  floors: Float64Array,
  { times, blocks }: Configuration,
  change: Change,
): number {
  let action = 0;
  for (let index = 0; index < change.size; index++) {
    const step = floors[change.blocks[index]] - floors[change.blocks[index + 1]];
    action += change.times[index] * step;
  }
  for (let index = change.from; index < change.to; index++) {
    action -= times[index] * (floors[blocks[index]] - floors[blocks[index + 1]]);
  }
  return action;
}
