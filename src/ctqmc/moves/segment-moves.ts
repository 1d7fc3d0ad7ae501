// Moves on a c and a c† of one mode with no other operator of that mode between them: a segment
// or an antisegment. They serve every trace, and propose only what the quantum numbers allow.

import { CREATES, modeOfCode, WORM } from "../configuration.js";
import type { Window } from "./window.js";

/** ℓ₀ in typical lengths. Long segments are accepted less often, but they decorrelate more. */
const LENGTH_SCALE = 4;

/**
 * The probability density of proposing a segment. Its length ℓ < room is drawn from 1/(ℓ + ℓ₀)²,
 * and its first operator from those that do not annihilate the block.
 */
function insertionDensity(
  window: Window,
  block: number,
  code: number,
  length: number,
  room: number,
): number {
  const scale = LENGTH_SCALE * window.tuning.typicalLength;
  const kinds = window.walker.configuration.target(block, code ^ CREATES) < 0 ? 1 : 2;
  const shifted = length + scale;
  const choices = kinds * window.modes * (window.end - window.start);
  return (scale * (room + scale)) / (room * shifted * shifted * choices);
}

export function insertSegment(window: Window): boolean {
  const { walker } = window;
  const { configuration, change } = walker;
  const time = window.randomTime();
  const position = configuration.positionOf(time);
  const block = configuration.blocks[position];
  let code = walker.stream.pick(2 * window.modes);
  if (configuration.target(block, code) < 0) code ^= CREATES;

  const scale = LENGTH_SCALE * window.tuning.typicalLength;
  const room = configuration.timeAt(window.nextOfMode(position, code >> 1)) - time;
  const fraction = ((1 - walker.stream.uniform()) * room) / (room + scale);
  const length = (scale * fraction) / (1 - fraction);
  change.add(time, code);
  change.add(time + length, code ^ CREATES);
  if (!change.build(configuration, position)) return false;
  window.separation = length;
  const density = insertionDensity(window, block, code, length, room);
  change.ratio = 1 / (window.countAfterChange() * density);
  return window.attempt();
}

export function removeSegment(window: Window): boolean {
  if (window.count() === 0) return false;
  const { configuration, change } = window.walker;
  const { times, codes, blocks } = configuration;
  const position = window.randomPosition();
  const code = codes[position];
  const end = window.segmentEnd(position);
  if (end < 0 || code & WORM) return false;
  change.remove(position);
  change.remove(end);
  if (!change.build(configuration, position)) return false;
  const length = times[end] - times[position];
  const room = configuration.timeAt(window.nextOfMode(end + 1, code >> 1)) - times[position];
  const density = insertionDensity(window, blocks[position], code, length, room);
  change.ratio = window.count() * density;
  return window.attempt();
}

/** In typical lengths. A shorter segment is soon removed anyway, so it is transferred less often. */
const LONG_SEGMENT = 2;

/**
 * A random one of the other modes that could hold the segment from `position` to `end`, or −1. The reverse move
 * has as many to choose from.
 */
function freeMode({ walker, modes }: Window, position: number, end: number): number {
  const { configuration, stream } = walker;
  const { codes, blocks } = configuration;
  let excluded = 0;
  for (let at = position; at < end; at++) excluded |= 1 << modeOfCode(codes[at]);
  let count = 0;
  for (let mode = 0; mode < modes; mode++) {
    const code = 2 * mode + (codes[position] & CREATES);
    if (configuration.target(blocks[position], code) < 0) excluded |= 1 << mode;
    if (!(excluded & (1 << mode))) count++;
  }
  let remaining = stream.pick(count);
  for (let mode = 0; mode < modes; mode++) {
    if (!(excluded & (1 << mode)) && remaining-- === 0) return mode;
  }
  return -1;
}

/** Hands a segment to another mode. */
export function transferSegment(window: Window): boolean {
  if (window.count() === 0) return false;
  const { walker } = window;
  const { configuration, change } = walker;
  const { times, codes } = configuration;
  const position = window.randomPosition();
  const code = codes[position];
  const end = window.segmentEnd(position);
  if (end < 0 || code & WORM) return false;
  const shortest = LONG_SEGMENT * window.tuning.typicalLength * walker.stream.uniform();
  if (times[end] - times[position] < shortest) return false;
  const mode = freeMode(window, position, end);
  if (mode < 0) return false;
  const newCode = 2 * mode + (code & CREATES);
  change.remove(position);
  change.remove(end);
  change.add(times[position], newCode);
  change.add(times[end], newCode ^ CREATES);
  return change.build(configuration, position) && window.attempt();
}

/** The next operator of a kind is passed over with this probability. */
const PASS_OVER = 0.5;

/**
 * Flips the spin of an operator, and of a later one of its mode and of the opposite kind. This makes or
 * undoes two spin flips of a local moment, however far apart. Segment moves could do that only by
 * diffusion, through configurations with a charge excitation.
 */
export function flipSpin(window: Window): boolean {
  if (window.count() === 0) return false;
  const { configuration, change, stream } = window.walker;
  const { times, codes, size } = configuration;
  const position = window.randomPosition();
  const code = codes[position];
  if (code & WORM) return false;
  const flipped = (code + window.modes) % (2 * window.modes);

  // The reverse move has to pass over the operators of the flipped mode instead.
  let draw = stream.uniform();
  let end = position + 1;
  for (; end < size; end++) {
    if (codes[end] === (flipped ^ CREATES)) change.ratio *= PASS_OVER;
    if (codes[end] !== (code ^ CREATES)) continue;
    if (draw >= PASS_OVER) break;
    draw /= PASS_OVER;
    change.ratio /= PASS_OVER;
  }
  if (end === size) return false;
  change.remove(position);
  change.remove(end);
  change.add(times[position], flipped);
  change.add(times[end], flipped ^ CREATES);
  return change.build(configuration, position) && window.attempt();
}
