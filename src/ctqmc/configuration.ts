import { withRoom } from "./buffers.js";
import type { Partition } from "./partition.js";

/** An operator's code is 2 · mode, plus `CREATES` for c†, plus `WORM` if no bath line ends on it. */
export const CREATES = 1;
export const WORM = 64;
/** Masks a code down to its ladder operator. */
export const LADDER = WORM - 1;

/** A move adds, and removes, at most this many operators. */
export const MAX_CHANGED = 4;

export function modeOfCode(code: number): number {
  return (code & LADDER) >> 1;
}

/** Operators in ascending time, and the path of blocks that they lead through. */
export class OperatorString {
  size = 0;
  times = new Float64Array(0);
  codes = new Int32Array(0);
  /** `blocks[i]` is the block before operator i, and `blocks[size]` the one after the last. */
  blocks = new Int32Array(1);
  protected readonly targets: Int32Array;
  protected readonly ladders: number;

  constructor(partition: Partition) {
    this.targets = partition.targets;
    this.ladders = 2 * partition.modes;
  }

  /** The block into which an operator takes `block`, or −1 if it annihilates it. */
  target(block: number, code: number): number {
    return this.targets[block * this.ladders + (code & LADDER)];
  }

  reserve(size: number): void {
    if (size < this.times.length) return;
    this.times = withRoom(this.times, size + 1);
    this.codes = withRoom(this.codes, size + 1);
    this.blocks = withRoom(this.blocks, size + 1);
  }
}

/** All operators on [0, β). Its path is closed: it starts and ends in the outer block. */
export class Configuration extends OperatorString {
  constructor(
    partition: Partition,
    readonly beta: number,
  ) {
    super(partition);
  }

  /** The number of operators before `time`. */
  positionOf(time: number): number {
    const { times } = this;
    let low = 0;
    for (let length = this.size; length > 0; ) {
      const half = (length + 1) >> 1;
      low += half & -Number(times[low + half - 1] < time);
      length -= half;
    }
    return low;
  }

  /** The start of the interval before operator `index`. */
  timeBefore(index: number): number {
    return index > 0 ? this.times[index - 1] : 0;
  }

  /** The time of operator `index`, or β past the last one. */
  timeAt(index: number): number {
    return index < this.size ? this.times[index] : this.beta;
  }

  /** Takes over the first `size` operators. The path has to be followed afterwards. */
  load(times: Float64Array, codes: Int32Array, size: number): void {
    this.reserve(size);
    this.size = size;
    for (let index = 0; index < size; index++) {
      this.times[index] = times[index];
      this.codes[index] = codes[index];
    }
  }

  /** Sets the path from this outer block, and tells whether it returns there. */
  followPath(outerBlock: number): boolean {
    let block = outerBlock;
    this.blocks[0] = block;
    for (let index = 0; index < this.size && block >= 0; index++) {
      block = this.target(block, this.codes[index]);
      this.blocks[index + 1] = block;
    }
    return block === outerBlock;
  }

  /** Becomes `source` with its time origin moved to `origin`, which keeps the weight. */
  loadRotated(source: Configuration, origin: number): void {
    const { size, beta } = source;
    const first = source.positionOf(origin);
    this.reserve(size);
    this.size = size;
    for (let index = 0; index < size; index++) {
      const wraps = first + index >= size;
      const from = wraps ? first + index - size : first + index;
      this.times[index] = source.times[from] - origin + (wraps ? beta : 0);
      this.codes[index] = source.codes[from];
      this.blocks[index] = source.blocks[from];
    }
    this.blocks[size] = source.blocks[first];
  }

  apply(change: Change): void {
    const { from, to } = change;
    const growth = change.size - (to - from);
    this.reserve(this.size + growth);
    const { times, codes, blocks, size } = this;
    const step = growth > 0 ? -1 : 1;
    const first = growth > 0 ? size : to;
    const end = growth === 0 ? first : growth > 0 ? to - 1 : size + 1;
    for (let index = first; index !== end; index += step) {
      times[index + growth] = times[index];
      codes[index + growth] = codes[index];
      blocks[index + growth] = blocks[index];
    }
    for (let index = 0; index < change.size; index++) {
      times[from + index] = change.times[index];
      codes[from + index] = change.codes[index];
      blocks[from + index] = change.blocks[index];
    }
    this.size += growth;
  }
}

/**
 * A proposal to add and remove a few operators. Once built, it is also the string that would
 * replace the configuration's operators from `from` up to `to`.
 */
export class Change extends OperatorString {
  from = 0;
  to = 0;
  /** The ratio of the proposal probabilities, which the bath lines then multiply by their own. */
  ratio = 1;
  /** What |Tr′ / Tr| must exceed for the change to be accepted. */
  threshold = 1;
  addedCount = 0;
  removedCount = 0;
  /** In ascending time. */
  readonly addedTimes = new Float64Array(MAX_CHANGED);
  readonly addedCodes = new Int32Array(MAX_CHANGED);
  /** Ascending positions in the configuration. */
  readonly removed = new Int32Array(MAX_CHANGED);

  clear(): void {
    this.ratio = 1;
    this.addedCount = 0;
    this.removedCount = 0;
  }

  add(time: number, code: number): void {
    const { addedTimes, addedCodes } = this;
    let at = this.addedCount++;
    for (; at > 0 && addedTimes[at - 1] > time; at--) {
      addedTimes[at] = addedTimes[at - 1];
      addedCodes[at] = addedCodes[at - 1];
    }
    addedTimes[at] = time;
    addedCodes[at] = code;
  }

  remove(position: number): void {
    const { removed } = this;
    let at = this.removedCount++;
    for (; at > 0 && removed[at - 1] > position; at--) removed[at] = removed[at - 1];
    removed[at] = position;
  }

  /**
   * Merges the change with the configuration's operators, of which those before `from` must be
   * earlier than all changed ones. Returns false if the quantum numbers make the trace vanish.
   */
  build(configuration: Configuration, from: number): boolean {
    this.reserve(configuration.size + MAX_CHANGED);
    const { times, codes, blocks, addedTimes, addedCount, removedCount } = this;
    const { times: oldTimes, codes: oldCodes, size: oldSize } = configuration;
    let block = configuration.blocks[from];
    let old = from;
    let size = 0;
    for (let added = 0, removed = 0; added < addedCount || removed < removedCount; ) {
      if (added < addedCount && (old === oldSize || addedTimes[added] <= oldTimes[old])) {
        times[size] = addedTimes[added];
        codes[size] = this.addedCodes[added++];
      } else if (removed < removedCount && this.removed[removed] === old) {
        removed++;
        old++;
        continue;
      } else {
        times[size] = oldTimes[old];
        codes[size] = oldCodes[old++];
      }
      blocks[size] = block;
      block = this.target(block, codes[size++]);
      if (block < 0) return false;
    }
    blocks[size] = block;
    this.from = from;
    this.to = old;
    this.size = size;
    return block === configuration.blocks[old];
  }
}
