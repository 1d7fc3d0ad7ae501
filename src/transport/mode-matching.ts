// Mode matching (Wang and Midgley 2007): in a uniform section the wave is a sum of that section's
// own modes, so only their amplitudes are unknown, however long the section is.

import { complex } from "../linalg/complex.js";
import { aboveEachOther, besideEachOther, repeated, rowRange } from "../linalg/dense/blocks.js";
import { leastSquares } from "../linalg/dense/factorize.js";
import { type Matrix, zeros } from "../linalg/dense/matrix.js";
import {
  adjoint,
  largestPart,
  matmul,
  minus,
  plus,
  product,
  times,
} from "../linalg/dense/operations.js";
import { type Bonds, bondPencil, factorizeHopping, reversedBonds } from "./bloch-pencil.js";
import { blochModes } from "./lead-modes.js";
import { recursiveGreen } from "./recursive-green.js";
import type { Slice } from "./slices.js";

/** Shorter sections are solved slice by slice. */
const SHORTEST_SECTION = 3;

function isSame(a: Matrix, b: Matrix): boolean {
  return a.rows === b.rows && a.columns === b.columns && largestPart(minus(a, b)) === 0;
}

/** The modes that enter a section at one end. Their amplitudes refer to that end. */
interface Waves {
  /** (x, y) on the first bond and on the last, in the direction of travel. */
  readonly atEntry: Matrix;
  readonly atExit: Matrix;
  /** ψ on each slice, in the direction of travel. */
  states(amplitudes: Matrix): Matrix[];
}

function wavesOf(own: Matrix, bonds: Bonds, length: number): Waves {
  const cell = times(-1, own);
  const pencil = bondPencil(cell, bonds, complex(0));
  const { outgoing } = blochModes(cell, bonds, complex(0));
  const step = leastSquares(matmul(pencil.after, outgoing), matmul(pencil.before, outgoing));
  const profile = pencil.cellState(outgoing, matmul(outgoing, step));
  return {
    atEntry: outgoing,
    atExit: matmul(outgoing, repeated(step, length, matmul)),
    states(amplitudes): Matrix[] {
      let current = amplitudes;
      return Array.from({ length }, () => {
        const state = matmul(profile, current);
        current = matmul(step, current);
        return state;
      });
    },
  };
}

/** A uniform section as one slice, whose unknowns are the amplitudes of its modes. */
interface Section {
  readonly slice: Slice;
  /** What replaces `ahead` of the slice before, and `back` of the slice after. */
  readonly fromBefore: Matrix;
  readonly fromAfter: Matrix;
  states(amplitudes: Matrix): Matrix[];
}

function sectionOf({ back, own }: Slice, length: number): Section {
  const bonds = factorizeHopping(times(-1, back));
  const { unit, arrival, departure } = bonds;
  const rank = arrival.columns;
  const right = wavesOf(own, bonds, length);
  const left = wavesOf(own, reversedBonds(bonds), length);
  const x = (v: Matrix): Matrix => rowRange(v, 0, rank);
  const y = (v: Matrix): Matrix => rowRange(v, rank);
  const none = zeros(rank, own.rows);
  return {
    // x on the first bond is B†ψ of the slice before, and y on the last is A†ψ of the slice after.
    slice: {
      back: aboveEachOther(times(-1, adjoint(departure)), none),
      own: aboveEachOther(
        besideEachOther(x(right.atEntry), y(left.atExit)),
        besideEachOther(y(right.atExit), x(left.atEntry)),
      ),
      ahead: aboveEachOther(none, times(-1, adjoint(arrival))),
    },
    fromBefore: times(-unit, product(departure, besideEachOther(y(right.atEntry), x(left.atExit)))),
    fromAfter: times(-unit, product(arrival, besideEachOther(x(right.atExit), y(left.atEntry)))),
    states(amplitudes): Matrix[] {
      const returning = left.states(y(amplitudes)).reverse();
      return right.states(x(amplitudes)).map((state, index) => plus(state, returning[index]));
    },
  };
}

/** How many slices from `start` on are alike, and joined alike to the slices around them. */
function uniformLength(slices: readonly Slice[], start: number): number {
  const { back, own } = slices[start];
  if (largestPart(back) === 0) return 0;
  const isUniform = (slice: Slice): boolean =>
    !slice.source &&
    isSame(slice.own, own) &&
    isSame(slice.back, back) &&
    isSame(slice.ahead, adjoint(back));
  let length = 0;
  while (start + length < slices.length && isUniform(slices[start + length])) length++;
  return length;
}

export function modeMatching(slices: readonly Slice[], columns: number): Matrix[] {
  const reduced: Slice[] = [];
  const sections = new Map<number, Section>();
  for (let index = 0; index < slices.length; index++) {
    const length = uniformLength(slices, index);
    if (length < SHORTEST_SECTION) {
      reduced.push(slices[index]);
      continue;
    }
    const section = sectionOf(slices[index], length);
    const before = reduced.pop() as Slice;
    sections.set(reduced.length + 1, section);
    index += length;
    const after = { ...slices[index], back: section.fromAfter };
    reduced.push({ ...before, ahead: section.fromBefore }, section.slice, after);
  }
  return recursiveGreen(reduced, columns).flatMap(
    (solved, index) => sections.get(index)?.states(solved) ?? [solved],
  );
}
