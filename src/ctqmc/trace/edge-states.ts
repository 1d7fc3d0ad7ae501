import { withRoom } from "../buffers.js";
import { type Configuration, CREATES, LADDER, MAX_CHANGED } from "../configuration.js";
import { type Propagator, Step } from "./trace.js";

/** Slots 0 and 1 are free for trial states. */
const FIRST_KET = 2;
const FIRST_BRA = 3;
const SMALLEST_SQUARED_NORM = 1e-60;

/**
 * The outer states, propagated up from τ = 0 (kets) and down from β (bras) as far as they are
 * asked for, and cached at every operator. Bras are numbered from the end, so that those behind a
 * change keep their slots.
 */
export class EdgeStates {
  /** Of each slot: the logarithm of a factor taken out of it against underflow, and its norm². */
  logScales = new Float64Array(0);
  squaredNorms = new Float64Array(0);
  readonly step = new Step();
  private capacity = 0;
  private validKets = 0;
  private validBras = 0;

  constructor(
    private readonly propagator: Propagator,
    private readonly dimensions: Int32Array,
  ) {}

  reset(configuration: Configuration): void {
    const outerBlock = configuration.blocks[0];
    this.capacity = Math.ceil(1.25 * configuration.size) + 4 * MAX_CHANGED;
    const slots = FIRST_BRA + 2 * this.capacity + 1;
    this.propagator.reserve(slots, outerBlock);
    this.logScales = withRoom(this.logScales, slots);
    this.squaredNorms = withRoom(this.squaredNorms, slots);
    for (let slot = FIRST_KET; slot <= FIRST_BRA; slot++) {
      this.propagator.start(slot);
      this.logScales[slot] = 0;
      this.squaredNorms[slot] = this.dimensions[outerBlock];
    }
    this.validKets = 0;
    this.validBras = 0;
  }

  /** The operators from `from` up to `to` of the configuration are new. */
  invalidate(configuration: Configuration, from: number, to: number): void {
    if (configuration.size > this.capacity) this.reset(configuration);
    this.validKets = Math.min(this.validKets, from);
    this.validBras = Math.min(this.validBras, configuration.size - to);
  }

  /** The slot of the states just after operator `index` − 1. */
  ket(configuration: Configuration, index: number): number {
    const { times, codes, blocks } = configuration;
    for (let at = this.validKets; at < index; at++) {
      const slot = FIRST_KET + 2 * at;
      this.step.duration = times[at] - (at > 0 ? times[at - 1] : 0);
      this.advance(slot, slot + 2, blocks[at], blocks[at + 1], codes[at]);
    }
    this.validKets = Math.max(this.validKets, index);
    return FIRST_KET + 2 * index;
  }

  /** The slot of the adjoint states just before operator `index`. */
  bra(configuration: Configuration, index: number): number {
    const { times, codes, blocks, size } = configuration;
    for (let at = size - this.validBras - 1; at >= index; at--) {
      const slot = FIRST_BRA + 2 * (size - at - 1);
      this.step.duration = (at + 1 < size ? times[at + 1] : configuration.beta) - times[at];
      this.advance(slot, slot + 2, blocks[at + 1], blocks[at], codes[at] ^ CREATES);
    }
    this.validBras = Math.max(this.validBras, size - index);
    return FIRST_BRA + 2 * (size - index);
  }

  /** |Σ ⟨bra| e^{−duration H} |ket⟩| in `block`, for `step.duration`. */
  overlap(bra: number, ket: number, block: number): number {
    this.step.block = block;
    return this.propagator.overlap(bra, ket, this.step);
  }

  /** Evolves in `block` for `step.duration`, then applies an operator that leads to `nextBlock`. */
  advance(source: number, target: number, block: number, nextBlock: number, code: number): void {
    const { step } = this;
    step.block = block;
    step.ladder = code & LADDER;
    this.propagator.advance(source, target, step);
    const { squaredNorm } = step;
    this.logScales[target] = this.logScales[source];
    this.squaredNorms[target] = squaredNorm;
    if (squaredNorm > SMALLEST_SQUARED_NORM || squaredNorm === 0) return;
    this.propagator.scale(target, nextBlock, 1 / Math.sqrt(squaredNorm));
    this.logScales[target] += Math.log(squaredNorm) / 2;
    this.squaredNorms[target] = 1;
  }
}
