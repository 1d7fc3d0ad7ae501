// Problems and results, between the modes that were given and those of the tree.
import { mapDistinctBlocks, mapValues, onAxes } from "../../../gf/arithmetic.js";
import { type FrequencyGf, type Gf, valueAt } from "../../../gf/gf.js";
import type { Mesh } from "../../../gf/mesh.js";
import { inFrame } from "../../../lattice/frames.js";
import { type Pattern, project } from "../../../lattice/local-symmetry.js";
import { range } from "../../../linalg/arrays.js";
import * as C from "../../../linalg/complex.js";
import { blockDiagonal } from "../../../linalg/dense/blocks.js";
import { entry, identity, type Matrix, square } from "../../../linalg/dense/matrix.js";
import {
  adjoint,
  asComplex,
  largestPart,
  minus,
  realIfPossible,
  submatrix,
} from "../../../linalg/dense/operations.js";
import { multiplyInto } from "../../../linalg/dense/small-matrix.js";
import {
  type BlockCopy,
  type ContinuousProblem,
  equivalentBlocks,
} from "../../../models/equivalent-blocks.js";
import type { ImpurityProblem } from "../../../models/impurity-problem.js";
import { withoutRoundOff } from "../../../models/slater.js";
import { inNewModes } from "../../../models/two-body.js";
import type { Phase } from "../../solver.js";
import { isOpenOrbital } from "../open-orbital.js";

export interface AdaptedModes {
  /** The modes of the tree, as columns over those of one block of G. Both spins have the same. */
  readonly frame: Matrix;
  /** The blocks of h and Δ in these modes, with equal ones together. */
  readonly classes: readonly { readonly copies: readonly BlockCopy[]; readonly isReal: boolean }[];
}

/** A problem in the modes of the tree. */
export interface TreeProblem extends ImpurityProblem {
  /** Its modes, as columns over all those that results are wanted in. Default: the same. */
  readonly frame?: Matrix;
  /** The blocks of G, in classes of equal ones. Default: those that the charges leave. */
  readonly classes?: readonly (readonly BlockCopy[])[];
}

/** The rounding of a file leaves terms of this relative size where a symmetry has none. */
const LEAST_TERM = 1e-4;
/** An orbital takes part in the phase of a mode in which it has more than this weight. */
const LEAST_OVERLAP = 0.01;
const BY_PRECEDENCE: readonly Phase[] = [
  "unresolved",
  "fermi-liquid",
  "mott-insulator",
  "insulator",
];

export function frameOverModes(
  frame: Matrix,
  { spinOrbit }: Pick<ImpurityProblem, "spinOrbit">,
): Matrix {
  return spinOrbit ? frame : blockDiagonal([frame, frame]);
}

export function isUnchanged({ frame }: AdaptedModes): boolean {
  return largestPart(minus(frame, identity(frame.rows))) === 0;
}

/** The map that gives a matrix in the adapted modes exactly their blocks. Each call overwrites the last result. */
export function symmetricPart({
  frame,
  classes,
}: AdaptedModes): (data: Float64Array) => Float64Array {
  const patterns = classes.flatMap(({ copies, isReal }) => {
    const places = range(copies[0].modes.length);
    const pattern = (a: number, b: number): Pattern =>
      copies.flatMap(({ modes, isTransposed }) => {
        const [row, column] = [modes[a], modes[b]];
        if (a === b) return [{ row, column, re: 1, im: 0 }];
        const [re, im] = a < b ? [1, 0] : [0, isTransposed ? -1 : 1];
        return [
          { row, column, re, im },
          { row: column, column: row, re, im: -im },
        ];
      });
    return places.flatMap((a) => places.filter((b) => a <= b || !isReal).map((b) => pattern(a, b)));
  });
  const result = new Float64Array(2 * frame.rows ** 2);
  return (data) => project(data, frame.rows, patterns, result);
}

/** The same modes, with nothing between any two. */
export function withoutLinks({ frame, classes }: AdaptedModes): AdaptedModes {
  const single = classes.flatMap(({ copies }) =>
    copies[0].modes.map((_, place) => ({
      copies: copies.map(({ modes }) => ({ modes: [modes[place]], isTransposed: false })),
      isReal: true,
    })),
  );
  return { frame, classes: single };
}

/** F† f F at every point of every block. */
export function functionInFrame<M extends Mesh>(frame: Matrix, gf: Gf<M>): Gf<M> {
  const [left, right] = [adjoint(frame), frame].map((factor) => asComplex(factor).data);
  const half = new Float64Array(left.length);
  return mapValues(gf, ({ data, rows }) => {
    multiplyInto(half, left, data, rows);
    multiplyInto(data, half, right, rows);
  });
}

export function functionInModes(modes: AdaptedModes, gf: FrequencyGf): FrequencyGf {
  const symmetric = symmetricPart(modes);
  return onAxes([gf], (values) =>
    mapDistinctBlocks(functionInFrame(modes.frame, values), [], ({ data }) =>
      data.set(symmetric(data)),
    ),
  );
}

export function problemInModes(
  modes: AdaptedModes,
  problem: ContinuousProblem,
): TreeProblem & ContinuousProblem {
  const size = modes.frame.rows;
  const frame = frameOverModes(modes.frame, problem);
  const levels = range(frame.rows / size).map((block) => {
    const own = range(size, block * size);
    return square(
      symmetricPart(modes)(inFrame(modes.frame, submatrix(problem.oneBody, own, own)).data),
    );
  });
  const adapted: ContinuousProblem = {
    ...problem,
    oneBody: realIfPossible(blockDiagonal(levels)),
    bath: {
      kind: "hybridization",
      hybridization: functionInModes(modes, problem.bath.hybridization),
    },
    ...(!isUnchanged(modes) && {
      frame,
      interaction: withoutRoundOff(inNewModes(problem.interaction, frame), LEAST_TERM),
    }),
  };
  return { ...adapted, classes: equivalentBlocks(adapted) };
}

/**
 * The errors of F f F†. Those of the diagonal mostly have one sign, and so add up on the new diagonal. Its
 * imaginary part comes from Im f alone, which is definite: the diagonal bounds the other elements.
 */
export function errorInGivenModes<M extends Mesh>(frame: Matrix, error: Gf<M>): Gf<M> {
  const modes = range(frame.rows);
  const pairs = modes.flatMap((a) => modes.map((b) => [a, b]));
  const shares = pairs.map(([i, j]) =>
    pairs
      .map(([a, b], element) => {
        const factor = C.multiply(entry(frame, i, a), C.conjugate(entry(frame, j, b)));
        const dampings = [a, b].map((mode) => 2 * mode * (frame.rows + 1) + 1);
        return {
          ...factor,
          at: 2 * element,
          dampings,
          isOnDiagonal: i === j,
          isCoherent: i === j && a === b,
        };
      })
      .filter((share) => C.abs(share) > 1e-12),
  );
  return mapValues(error, ({ data }, point, block) => {
    const own = valueAt(error.blocks[block], point).data;
    for (const [element, parts] of shares.entries()) {
      for (const part of [0, 1]) {
        let coherent = 0;
        let variance = 0;
        for (const { re, im, at, dampings, isOnDiagonal, isCoherent } of parts) {
          if (isCoherent) coherent += re * own[at + part];
          else if (isOnDiagonal && part === 1) {
            const whole = own[at] ** 2 + own[at + 1] ** 2;
            variance += (re ** 2 + im ** 2) * Math.min(whole, own[dampings[0]] * own[dampings[1]]);
          } else variance += (re * own[at + part]) ** 2 + (im * own[at + 1 - part]) ** 2;
        }
        data[2 * element + part] = Math.sqrt(coherent ** 2 + variance);
      }
    }
  });
}

/** An orbital is a metal if any of its modes is, and has a moment if any of them has and it is itself open. */
export function phasesInGivenModes(
  frame: Matrix,
  phases: readonly Phase[],
  occupations: readonly number[],
): Phase[] {
  return phases.map((own, orbital) => {
    const present = range(frame.rows)
      .filter((mode) => C.abs(entry(frame, orbital, mode)) ** 2 > LEAST_OVERLAP)
      .map((mode) => phases[mode % phases.length]);
    const found = BY_PRECEDENCE.find((phase) => present.includes(phase)) ?? own;
    return found === "mott-insulator" && !isOpenOrbital(occupations, orbital) ? "insulator" : found;
  });
}
