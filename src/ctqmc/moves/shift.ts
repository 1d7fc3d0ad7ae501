import { CREATES, modeOfCode, WORM } from "../configuration.js";
import type { Window } from "./window.js";

/** The median step of a worm's end, in typical lengths. */
const WORM_STEP = 4;

/** Symmetric about 0, with the median modulus `scale` and a tail that reaches any distance. */
function randomStep({ walker }: Window, scale: number): number {
  const fraction = 2 * walker.stream.uniform() - 1;
  return (scale * fraction) / (1 - Math.abs(fraction));
}

/** Moves one operator within the window, and half of the time also to another mode of its group. */
function shiftAlone(window: Window, position: number, step: number): boolean {
  const { walker } = window;
  const { configuration, change } = walker;
  const time = configuration.times[position] + step;
  if (!window.holds(time)) return false;
  const code = configuration.codes[position];
  const mode =
    walker.stream.pick(2) === 0 ? modeOfCode(code) : window.randomPartner(modeOfCode(code));
  change.remove(position);
  change.add(time, 2 * mode + (code & (WORM | CREATES)));
  const from = step > 0 ? position : configuration.positionOf(time);
  return change.build(configuration, from) && window.attempt();
}

/** Moves one operator within the window, together with a neighbour. The reverse move needs them to stay neighbours. */
function shiftWithNeighbour(window: Window, position: number, step: number): boolean {
  const { configuration, change, stream } = window.walker;
  const { times, codes, size, beta } = configuration;
  const first = position - stream.pick(2);
  if (first < 0 || first + 1 === size || !window.holds(times[position] + step)) return false;
  const start = times[first] + step;
  const end = times[first + 1] + step;
  if (start < 0 || end >= beta) return false;
  const place = configuration.positionOf(start);
  const next = place === first || place === first + 1 ? first + 2 : place;
  if (next < size && times[next] <= end) return false;
  change.remove(first);
  change.remove(first + 1);
  change.add(start, codes[first]);
  change.add(end, codes[first + 1]);
  return change.build(configuration, Math.min(first, place)) && window.attempt();
}

export function shift(window: Window): boolean {
  if (window.count() === 0) return false;
  const position = window.randomPosition();
  return shiftAlone(window, position, randomStep(window, window.tuning.typicalLength));
}

/**
 * Moves an end of the worm. In an insulator it is often bound to the end of a line, with which it flips a spin
 * or an orbital, and then only both can move.
 */
export function shiftWormEnd(window: Window, position: number): boolean {
  const step = randomStep(window, WORM_STEP * window.tuning.typicalLength);
  return window.walker.stream.pick(2) === 0
    ? shiftAlone(window, position, step)
    : shiftWithNeighbour(window, position, step);
}
