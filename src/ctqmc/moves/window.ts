import { CREATES, modeOfCode } from "../configuration.js";
import type { Tuning } from "../model.js";
import type { Walker } from "../walker.js";

/** The stretch of imaginary time to which local moves are confined for a while. */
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

  /** The position of the first operator of a mode from `position` on, or else `last`. */
  nextOfMode(position: number, mode: number): number {
    const { codes } = this.walker.configuration;
    let next = position;
    while (next < this.last && modeOfCode(codes[next]) !== mode) next++;
    return next;
  }

  /** The position of the operator that closes the segment opened at `position`, or −1. */
  segmentEnd(position: number): number {
    const { codes } = this.walker.configuration;
    const next = this.nextOfMode(position + 1, modeOfCode(codes[position]));
    return next < this.last && codes[next] === (codes[position] ^ CREATES) ? next : -1;
  }

  timeAt(position: number): number {
    return position < this.last ? this.walker.configuration.times[position] : this.end;
  }

  attempt(): boolean {
    const { walker } = this;
    const { restarts } = walker;
    if (!walker.attempt()) return false;
    if (walker.restarts > restarts) this.locate();
    else this.last += walker.change.addedCount - walker.change.removedCount;
    return true;
  }

  private locate(): void {
    this.first = this.walker.configuration.positionOf(this.start);
    this.last = this.walker.configuration.positionOf(this.end);
  }
}
