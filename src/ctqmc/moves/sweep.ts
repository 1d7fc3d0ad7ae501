import { CREATES } from "../configuration.js";
import type { Model, Tuning } from "../model.js";
import type { Walker } from "../walker.js";
import { PairMoves } from "./pair-moves.js";
import { flipSpin, insertSegment, removeSegment, transferSegment } from "./segment-moves.js";
import { shift, shiftWormEnd } from "./shift.js";
import { Window } from "./window.js";

export const Move = {
  insert_segment: 0,
  remove_segment: 1,
  transfer_segment: 2,
  insert_pair: 3,
  remove_pair: 4,
  insert_four: 5,
  remove_four: 6,
  insert_worm: 7,
  remove_worm: 8,
  shift: 9,
  global: 10,
  flip_spin: 11,
  shift_worm: 12,
} as const;

export const MOVE_NAMES = Object.keys(Move);

/** Accepted separations are counted in bins of this many per factor of two, down from β. */
export const SEPARATION_BINS_PER_OCTAVE = 4;
const SEPARATION_BINS = 96;
/** The shifts of each end of the worm where it is needed most, over the other moves of a cycle. */
const WORM_SHIFTS = 0.25;

/** Each move as often as it is to be drawn. A move and its reverse must be equally frequent. */
function moveLottery(
  { groups, worm, fourOperatorMoves }: Model,
  { operators }: Tuning,
): Int32Array {
  const isDiagonal = groups.every((group) => group.length === 1);
  const [segments, pairs, fours] = isDiagonal ? [20, 1, 1] : [12, 6, 6];
  const worms = worm ? Math.ceil(24 / (operators + 1)) : 0;
  const tickets: [number[], number][] = [
    [[Move.insert_segment, Move.remove_segment], segments],
    [[Move.insert_pair, Move.remove_pair], pairs],
    [[Move.insert_four, Move.remove_four], fourOperatorMoves ? fours : 0],
    [[Move.insert_worm, Move.remove_worm], worms],
    [[Move.transfer_segment], 30],
    [[Move.flip_spin], 20],
    [[Move.shift], 3 + 2 * worms],
  ];
  return Int32Array.from(tickets.flatMap(([moves, count]) => new Array(count).fill(moves).flat()));
}

/** The local moves of one cycle, under a window that slides once from 0 to β. */
export class Sweep {
  readonly proposed = new Float64Array(MOVE_NAMES.length);
  readonly accepted = new Float64Array(MOVE_NAMES.length);
  /** The histogram of the separations of accepted pairs. It is filled only while this is set. */
  separations: Float64Array | undefined;
  private readonly window: Window;
  private readonly pairs: PairMoves;
  private lottery: Int32Array;
  /**
   * Segments are inserted until that fails, and then removed until that fails. This lifted chain (Turitsyn et
   * al. 2011) has the same distribution, and undoes fewer of its own steps.
   */
  private segmentMove: number = Move.insert_segment;

  constructor(walker: Walker, tuning: Tuning) {
    this.window = new Window(walker, tuning);
    this.pairs = new PairMoves(this.window);
    this.lottery = moveLottery(walker.model, tuning);
  }

  /** Adopts the settings, and starts to count afresh, separations included. */
  retune(tuning: Tuning): void {
    this.window.tuning = tuning;
    this.lottery = moveLottery(this.window.walker.model, tuning);
    this.proposed.fill(0);
    this.accepted.fill(0);
    this.separations = new Float64Array(SEPARATION_BINS);
  }

  run(): void {
    const { window } = this;
    const { walker } = window;
    const { windows, cycleLength } = window.tuning;
    const { beta } = walker.model;
    const steps = Math.ceil(cycleLength / windows);
    walker.stream.discard();
    walker.trace.reset(walker.configuration);
    this.segmentMove =
      walker.stream.random.uniform() < 0.5 ? Move.insert_segment : Move.remove_segment;
    for (let place = 0; place < windows; place++) {
      window.moveTo(beta * (place / windows), beta * ((place + 1) / windows));
      for (let step = 0; step < steps; step++) {
        walker.stream.prepare();
        const move = this.drawMove();
        walker.change.clear();
        window.separation = 0;
        this.proposed[move]++;
        if (!this.attempt(move)) {
          if (move === this.segmentMove) this.reverseSegmentMove();
          continue;
        }
        this.accepted[move]++;
        if (!this.separations || window.separation === 0) continue;
        const bin = Math.floor(SEPARATION_BINS_PER_OCTAVE * Math.log2(beta / window.separation));
        this.separations[Math.min(bin, SEPARATION_BINS - 1)]++;
      }
      if (!walker.hasWorm || walker.model.vertex) continue;
      this.relaxWormEnd(0);
      this.relaxWormEnd(CREATES);
    }
  }

  private drawMove(): number {
    const move = this.lottery[this.window.walker.stream.pick(this.lottery.length)];
    return move === Move.insert_segment || move === Move.remove_segment ? this.segmentMove : move;
  }

  private reverseSegmentMove(): void {
    this.segmentMove =
      this.segmentMove === Move.insert_segment ? Move.remove_segment : Move.insert_segment;
  }

  /**
   * A long worm that stayed for many cycles would give G a heavy tail. These moves keep the end inside the
   * window, so they may depend on its being there.
   */
  private relaxWormEnd(kind: number): void {
    const { window } = this;
    const { walker } = window;
    const steps = Math.round(WORM_SHIFTS * walker.model.wormNeed * window.tuning.cycleLength);
    for (let step = 0; step < steps; step++) {
      const position = window.wormEnd(kind);
      if (position < 0) return;
      walker.stream.prepare();
      walker.change.clear();
      this.proposed[Move.shift_worm]++;
      if (shiftWormEnd(window, position)) this.accepted[Move.shift_worm]++;
    }
  }

  private attempt(move: number): boolean {
    const { window, pairs } = this;
    switch (move) {
      case Move.insert_segment:
        return insertSegment(window);
      case Move.remove_segment:
        return removeSegment(window);
      case Move.transfer_segment:
        return transferSegment(window);
      case Move.flip_spin:
        return flipSpin(window);
      case Move.insert_pair:
      case Move.insert_four:
        return pairs.insert(move === Move.insert_pair ? 1 : 2);
      case Move.remove_pair:
      case Move.remove_four:
        return pairs.remove(move === Move.remove_pair ? 1 : 2);
      case Move.insert_worm:
        return pairs.insertWorm();
      case Move.remove_worm:
        return pairs.removeWorm();
      default:
        return shift(window);
    }
  }
}
