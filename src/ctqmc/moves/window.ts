import { CREATES, modeOfCode, WORM } from "../configuration.js";
import type { Tuning } from "../model.js";
import type { Walker } from "../walker.js";

/**
 * The stretch of imaginary time in which local moves begin for a while. Only the first operator of a
 * move, its anchor, has to lie inside. So the window can be narrower than the moves are long.
 */
export class Window {
  start = 0;
  end = 0;
  /** The positions of the operators inside run from `first` up to `last`. */
  first = 0;
  last = 0;
  /** The time between the operators of the last proposed pair, or 0 after any other move. */
  separation = 0;
  readonly modes: number;

  constructor(
    readonly walker: Walker,
    public tuning: Tuning,
  ) {
    this.modes = walker.model.atom.partition.modes;
  }

  moveTo(start: number, end: number): void {
    this.start = start;
    this.end = end;
    this.locate();
  }

  count(): number {
    return this.last - this.first;
  }

  /** The operators inside, if the walker's change were applied. */
  countAfterChange(): number {
    const { addedTimes, addedCount, removed, removedCount } = this.walker.change;
    let count = this.last - this.first;
    for (let index = 0; index < addedCount; index++) {
      if (addedTimes[index] >= this.start && addedTimes[index] < this.end) count++;
    }
    for (let index = 0; index < removedCount; index++) {
      if (removed[index] >= this.first && removed[index] < this.last) count--;
    }
    return count;
  }

  holds(time: number): boolean {
    return time >= this.start && time < this.end;
  }

  /** The position of the worm's c (kind 0) or c† (kind `CREATES`), or −1 if it is not inside. */
  wormEnd(kind: number): number {
    const { codes } = this.walker.configuration;
    for (let position = this.first; position < this.last; position++) {
      if ((codes[position] & (WORM | CREATES)) === WORM + kind) return position;
    }
    return -1;
  }

  randomTime(): number {
    return this.start + (this.end - this.start) * this.walker.stream.uniform();
  }

  /** The position of a random operator. The window must hold one. */
  randomPosition(): number {
    return this.first + this.walker.stream.pick(this.last - this.first);
  }

  /** A random one of the modes that share a determinant with `mode`. */
  randomPartner(mode: number): number {
    const group = this.groupOf(mode);
    return group.length === 1 ? mode : group[this.walker.stream.pick(group.length)];
  }

  groupOf(mode: number): readonly number[] {
    return this.walker.model.groups[this.walker.lines.groupOf[mode]];
  }

  /** The position of the first operator of a mode from `position` on, or else the number of all. */
  nextOfMode(position: number, mode: number): number {
    const { codes, size } = this.walker.configuration;
    let next = position;
    while (next < size && modeOfCode(codes[next]) !== mode) next++;
    return next;
  }

  /** The position of the operator that closes the segment opened at `position`, or −1. */
  segmentEnd(position: number): number {
    const { codes, size } = this.walker.configuration;
    const next = this.nextOfMode(position + 1, modeOfCode(codes[position]));
    return next < size && codes[next] === (codes[position] ^ CREATES) ? next : -1;
  }

  attempt(): boolean {
    const { walker } = this;
    const { restarts, change } = walker;
    const count = this.countAfterChange();
    if (!walker.attempt()) return false;
    const movesFirst =
      change.from < this.first || (change.size > 0 && change.times[0] < this.start);
    if (walker.restarts > restarts || movesFirst) this.locate();
    else this.last = this.first + count;
    return true;
  }

  private locate(): void {
    this.first = this.walker.configuration.positionOf(this.start);
    this.last = this.walker.configuration.positionOf(this.end);
  }
}
