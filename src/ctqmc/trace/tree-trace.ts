import type { Atom } from "../atom.js";
import { withRoom } from "../buffers.js";
import { type Change, type Configuration, LADDER } from "../configuration.js";
import { EigenPropagator } from "./eigen-propagator.js";
import type { LadderMatrices } from "./ladder-matrices.js";
import { floorAction, floorActionChange, type LocalTrace, Step } from "./trace.js";
import { multiplyVectors } from "./vector-products.js";

const OPERATORS_PER_LEAF = 3;
const BOUND_MARGIN = 1 + 1e-9;

/**
 * Partial products cached in a balanced binary tree (Gull 2008; Seth et al. 2016, §5). The leaves
 * are equal slices of [0, β), as many as the order calls for at each reset, and a short change
 * anywhere costs O(log order) products. Node n has the children 2n (earlier) and 2n + 1. Each node
 * has two slots, one for its product and one for a trial, and accepting swaps them.
 */
export class TreeTrace implements LocalTrace {
  private readonly propagator: EigenPropagator;
  private readonly largestBlock: number;
  private readonly step = new Step();
  private leaves = 1;
  /** Of each node, the slot in use. Its other one is `slot ^ 1`; slots 0 and 1 are scratch. */
  private slots = new Int32Array(0);
  /** Of each slot: the blocks at its two ends, and the logarithm of the norm taken out of it. */
  private entries = new Int32Array(0);
  private exits = new Int32Array(0);
  private logNorms = new Float64Array(0);
  private rowMajor = new Float64Array(0);
  private earlier = new Float64Array(0);
  /** ln |Tr| + floorAction. */
  private logTrace = 0;
  private trialLogTrace = 0;
  private firstChanged = 0;
  private lastChanged = 0;

  constructor(
    private readonly atom: Atom,
    ladders: LadderMatrices,
  ) {
    this.propagator = new EigenPropagator(atom, ladders);
    const { lengths, longest } = this.propagator;
    this.largestBlock = lengths.indexOf(longest);
    this.rowMajor = new Float64Array(longest * longest);
    this.earlier = new Float64Array(longest * longest);
  }

  reset(configuration: Configuration): number {
    this.leaves = 1 << (32 - Math.clz32(configuration.size / OPERATORS_PER_LEAF));
    const count = 4 * this.leaves;
    this.propagator.reserve(count, this.largestBlock);
    this.slots = withRoom(this.slots, count);
    this.entries = withRoom(this.entries, count);
    this.exits = withRoom(this.exits, count);
    this.logNorms = withRoom(this.logNorms, count);
    for (let node = 1; node < 2 * this.leaves; node++) this.slots[node] = 2 * node;
    this.firstChanged = 0;
    this.lastChanged = this.leaves - 1;
    this.evaluate(configuration, undefined);
    this.accept();
    return this.logTrace - floorAction(this.atom.floors, configuration);
  }

  exceeds(configuration: Configuration, change: Change): boolean {
    const action = floorActionChange(this.atom.floors, configuration, change);
    const needed = Math.log(change.threshold) + this.logTrace + action;
    const { addedTimes, addedCount, removed, removedCount } = change;
    let start = addedCount > 0 ? addedTimes[0] : configuration.beta;
    let end = addedCount > 0 ? addedTimes[addedCount - 1] : 0;
    if (removedCount > 0) {
      start = Math.min(start, configuration.times[removed[0]]);
      end = Math.max(end, configuration.times[removed[removedCount - 1]]);
    }
    this.firstChanged = this.leafAt(configuration, start);
    this.lastChanged = this.leafAt(configuration, end);
    if (this.logBound(configuration) < needed) return false;
    this.evaluate(configuration, change);
    return this.trialLogTrace > needed;
  }

  accept(): void {
    this.logTrace = this.trialLogTrace;
    let low = this.leaves + this.firstChanged;
    for (let high = this.leaves + this.lastChanged; high > 0; low >>= 1, high >>= 1) {
      for (let node = low; node <= high; node++) this.slots[node] ^= 1;
    }
  }

  /** Slice boundaries are exact multiples of β / 2ⁿ, and this agrees with them despite rounding. */
  private leafAt({ beta }: Configuration, time: number): number {
    const width = beta / this.leaves;
    const leaf = Math.min(Math.floor(time / width), this.leaves - 1);
    if (time < leaf * width) return leaf - 1;
    return leaf < this.leaves - 1 && time >= (leaf + 1) * width ? leaf + 1 : leaf;
  }

  /** |Tr| is at most the dimension times the norms of the unchanged subtrees. */
  private logBound(configuration: Configuration): number {
    let bound = Math.log(BOUND_MARGIN * this.atom.dimensions[configuration.blocks[0]]);
    let low = this.leaves + this.firstChanged;
    for (let high = this.leaves + this.lastChanged; high > 1; low >>= 1, high >>= 1) {
      if (low & 1) bound += Math.min(0, this.logNorms[this.slots[low - 1]]);
      if (!(high & 1)) bound += Math.min(0, this.logNorms[this.slots[high + 1]]);
    }
    return bound;
  }

  /** Fills the trial slots of the changed leaves and of their ancestors. */
  private evaluate(configuration: Configuration, change: Change | undefined): void {
    const { slots } = this;
    this.fillLeaves(configuration, change);
    let low = this.leaves + this.firstChanged;
    for (let high = this.leaves + this.lastChanged; high > 1; low >>= 1, high >>= 1) {
      for (let node = low >> 1; node <= high >> 1; node++) {
        const earlier = slots[2 * node] ^ Number(2 * node >= low);
        const later = slots[2 * node + 1] ^ Number(2 * node + 1 <= high);
        this.multiply(later, earlier, slots[node] ^ 1);
      }
    }
    const root = slots[1] ^ 1;
    const block = this.entries[root];
    this.propagator.columns = this.atom.dimensions[block];
    this.propagator.start(0);
    this.step.block = block;
    this.step.duration = 0;
    this.trialLogTrace =
      Math.log(this.propagator.overlap(0, root, this.step)) + this.logNorms[root];
  }

  private fillLeaves(configuration: Configuration, change: Change | undefined): void {
    const { propagator, step } = this;
    const width = configuration.beta / this.leaves;
    // Positions count in the changed configuration.
    const from = change ? change.from : configuration.size;
    const inserted = change ? change.size : 0;
    const growth = change ? inserted - (change.to - from) : 0;
    let position = configuration.positionOf(this.firstChanged * width);
    step.block = configuration.blocks[position];
    for (let leaf = this.firstChanged; leaf <= this.lastChanged; leaf++) {
      const slot = this.slots[this.leaves + leaf] ^ 1;
      const end = (leaf + 1) * width;
      let time = leaf * width;
      let scratch = 0;
      this.entries[slot] = step.block;
      propagator.columns = this.atom.dimensions[step.block];
      propagator.start(scratch);
      for (; position < configuration.size + growth; position++) {
        const isNew = position >= from && position < from + inserted;
        const source = change && isNew ? change : configuration;
        const index = isNew ? position - from : position < from ? position : position - growth;
        if (source.times[index] >= end) break;
        step.duration = source.times[index] - time;
        step.ladder = source.codes[index] & LADDER;
        propagator.advance(scratch, scratch ^ 1, step);
        scratch ^= 1;
        time = source.times[index];
        step.block = source.blocks[index + 1];
      }
      step.duration = end - time;
      const evolved = propagator.evolve(scratch, step);
      for (let at = 0; at < propagator.columns * propagator.lengths[step.block]; at++) {
        propagator.data[slot * propagator.stride + at] = evolved[at];
      }
      this.logNorms[slot] = 0;
      this.normalize(slot, step.block);
    }
  }

  private multiply(later: number, earlier: number, product: number): void {
    const { propagator, rowMajor } = this;
    const { data, stride, lengths } = propagator;
    const rows = lengths[this.exits[later]];
    const length = lengths[this.entries[later]];
    const isComplex = this.atom.isComplex;
    for (let k = 0, at = later * stride; k < length; k += isComplex ? 2 : 1) {
      for (let row = 0; row < rows; row++, at++) {
        rowMajor[row * length + k] = data[at];
        // The second column of [[a, −b], [b, a]].
        if (isComplex) rowMajor[row * length + k + 1] = row & 1 ? data[at - 1] : -data[at + 1];
      }
    }
    this.entries[product] = this.entries[earlier];
    const columns = this.atom.dimensions[this.entries[earlier]];
    for (let at = 0; at < columns * length; at++) this.earlier[at] = data[earlier * stride + at];
    multiplyVectors(rowMajor, 0, this.earlier, data, product * stride, rows, length, columns);
    propagator.columns = columns;
    this.logNorms[product] = this.logNorms[later] + this.logNorms[earlier];
    this.normalize(product, this.exits[later]);
  }

  private normalize(slot: number, exit: number): void {
    const squaredNorm = this.propagator.squaredNorm(slot, this.propagator.lengths[exit]);
    this.exits[slot] = exit;
    this.logNorms[slot] += Math.log(squaredNorm) / 2;
    if (squaredNorm > 0) this.propagator.scale(slot, exit, 1 / Math.sqrt(squaredNorm));
  }
}
