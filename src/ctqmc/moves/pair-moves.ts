// Moves on any operators within t_max of a first one, the anchor (Shinaoka et al. 2014, App. D):
// one pair, two pairs at once (Seth et al. 2016, §6), or the worm.

import { CREATES, modeOfCode, WORM } from "../configuration.js";
import type { Window } from "./window.js";

/** Half of the four-operator moves keep this much closer together than t_max. */
const COMPACT_FRACTION = 0.2;
const ANY_GROUP = -1;
const WORM_CREATOR = WORM + CREATES;

export class PairMoves {
  /** The reach of the anchor, in time and in positions. */
  private start = 0;
  private span = 0;
  private first = 0;
  private last = 0;
  /** The operators of the move: the anchor, its partner, and then the second pair likewise. */
  private readonly codes = new Int32Array(4);

  constructor(private readonly window: Window) {}

  insert(pairs: number): boolean {
    const { window, codes } = this;
    const { walker } = window;
    const anchorTime = window.randomTime();
    const kind = walker.stream.pick(2);
    this.reachFrom(anchorTime, pairs);
    for (let pair = 0; pair < pairs; pair++) {
      const mode = walker.stream.pick(window.modes);
      codes[2 * pair] = 2 * mode + kind;
      codes[2 * pair + 1] = 2 * window.randomPartner(mode) + (kind ^ CREATES);
    }
    if (!this.addOperators(anchorTime, 2 * pairs)) return false;
    const { change } = walker;
    if (pairs === 1) window.separation = change.addedTimes[1] - change.addedTimes[0];
    const removals = window.countAfterChange() * this.removalChoices(pairs, true);
    change.ratio = (2 * this.insertionVolume(pairs)) / removals;
    return window.attempt();
  }

  remove(pairs: number): boolean {
    const { window, codes } = this;
    const { configuration, change } = window.walker;
    if (window.count() === 0) return false;
    const anchor = window.randomPosition();
    codes[0] = configuration.codes[anchor];
    if (codes[0] & WORM) return false;
    this.reachFrom(configuration.times[anchor], pairs);
    this.locateReach();
    change.remove(anchor);
    for (let index = 1; index < 2 * pairs; index++) {
      const position = this.pickCandidate(index);
      for (let earlier = 0; earlier < index; earlier++) {
        if (position < 0 || change.removed[earlier] === position) return false;
      }
      codes[index] = configuration.codes[position];
      change.remove(position);
    }
    if (!change.build(configuration, change.removed[0])) return false;
    const removals = window.count() * this.removalChoices(pairs, false);
    change.ratio = removals / (2 * this.insertionVolume(pairs));
    return window.attempt();
  }

  insertWorm(): boolean {
    const { window, codes } = this;
    const { walker } = window;
    if (walker.hasWorm) return false;
    const anchorTime = window.randomTime();
    const mode = walker.stream.pick(window.modes);
    this.reachFrom(anchorTime, 1);
    codes[0] = WORM_CREATOR + 2 * mode;
    codes[1] = WORM + 2 * window.randomPartner(mode);
    if (!this.addOperators(anchorTime, 2)) return false;
    // Set beforehand, because a restart during the attempt clears it.
    walker.hasWorm = true;
    walker.change.ratio = window.tuning.wormWeight * this.insertionVolume(1);
    if (window.attempt()) return true;
    walker.hasWorm = false;
    return false;
  }

  removeWorm(): boolean {
    const { window, codes } = this;
    const { walker } = window;
    const { configuration, change } = walker;
    if (!walker.hasWorm) return false;
    const anchor = window.wormEnd(CREATES);
    if (anchor < 0) return false;
    codes[0] = configuration.codes[anchor];
    this.reachFrom(configuration.times[anchor], 1);
    this.locateReach();
    for (let position = this.first; position < this.last; position++) {
      if (configuration.codes[position] & WORM) change.remove(position);
    }
    if (change.removedCount < 2) return false;
    if (!change.build(configuration, change.removed[0])) return false;
    change.ratio = 1 / (window.tuning.wormWeight * this.insertionVolume(1));
    if (!window.attempt()) return false;
    walker.hasWorm = false;
    return true;
  }

  private reachFrom(time: number, pairs: number): void {
    const { window } = this;
    const isCompact = pairs === 2 && window.walker.stream.pick(2) === 0;
    const reach = window.tuning.maxSeparation * (isCompact ? COMPACT_FRACTION : 1);
    this.start = Math.max(0, time - reach);
    this.span = Math.min(window.walker.model.beta, time + reach) - this.start;
  }

  private locateReach(): void {
    const { configuration } = this.window.walker;
    this.first = configuration.positionOf(this.start);
    this.last = configuration.positionOf(this.start + this.span);
  }

  private addOperators(anchorTime: number, count: number): boolean {
    const { configuration, change, stream } = this.window.walker;
    change.add(anchorTime, this.codes[0]);
    for (let index = 1; index < count; index++) {
      change.add(this.start + this.span * stream.uniform(), this.codes[index]);
    }
    return change.build(configuration, configuration.positionOf(change.addedTimes[0]));
  }

  /** One over the probability density of the operators' times and modes. */
  private insertionVolume(pairs: number): number {
    const { window, span } = this;
    let volume = (window.end - window.start) / span;
    for (let pair = 0; pair < pairs; pair++) {
      volume *=
        span * span * window.modes * window.groupOf(modeOfCode(this.codes[2 * pair])).length;
    }
    return volume;
  }

  /** Whether an operator could stand at `index` of the move, given those before it. */
  private fits(index: number, code: number): boolean {
    const { codes } = this;
    const { groupOf } = this.window.walker.lines;
    if ((code & (WORM | CREATES)) !== ((codes[0] ^ index) & CREATES)) return false;
    const group = index & 1 ? groupOf[codes[index - 1] >> 1] : ANY_GROUP;
    return group === ANY_GROUP || groupOf[code >> 1] === group;
  }

  private countCandidates(index: number): number {
    const { codes } = this.window.walker.configuration;
    let count = 0;
    for (let position = this.first; position < this.last; position++) {
      if (this.fits(index, codes[position])) count++;
    }
    return count;
  }

  private pickCandidate(index: number): number {
    const { walker } = this.window;
    let skipped = walker.stream.pick(this.countCandidates(index));
    for (let position = this.first; position < this.last; position++) {
      if (this.fits(index, walker.configuration.codes[position]) && skipped-- === 0)
        return position;
    }
    return -1;
  }

  /** In how many ways a removal could choose the operators after the anchor. */
  private removalChoices(pairs: number, afterInsertion: boolean): number {
    if (afterInsertion) this.locateReach();
    let choices = 1;
    for (let index = 1; index < 2 * pairs; index++) {
      let count = this.countCandidates(index);
      for (let added = 0; afterInsertion && added < 2 * pairs; added++) {
        if (this.fits(index, this.codes[added])) count++;
      }
      choices *= count;
    }
    return choices;
  }
}
