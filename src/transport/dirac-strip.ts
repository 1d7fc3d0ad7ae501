// One cone of massless Dirac fermions on a strip that is periodic across, by the transfer matrix
// of Tworzydło, Groth and Beenakker (2008). The lattice constant and ħv are 1.
//
// Their current is σx J/2. In the basis that makes it σz, and after a unitary half step across,
// their matrices J⁻¹K and J⁻¹𝒱 become K = (T − 1)/(T + 1), for the shift T, and diag(U − E).
// The waves u and w that run right and left then obey, across one slice,
//   u_out ± i w_out = C± (u_in ± i w_in),   C± = (1 + iV/2 ± K)⁻¹ (1 − iV/2 ∓ K).

import * as C from "../linalg/complex.js";
import { joinBlocks, repeated } from "../linalg/dense/blocks.js";
import { inverse } from "../linalg/dense/factorize.js";
import { identity, type Matrix, setEntry, zeros } from "../linalg/dense/matrix.js";
import {
  linearCombination,
  matmul,
  minus,
  plus,
  times,
  transpose,
} from "../linalg/dense/operations.js";
import { InputError } from "../runtime/errors.js";
import { type Scattering, scatteringResult } from "./scattering.js";

export interface DiracStrip {
  /** Points along the current. */
  readonly length: number;
  /** Points across: an odd number. */
  readonly width: number;
  /** U at [along · width + across]. Default 0. */
  readonly potential?: Float64Array;
  /** Whether clean sections at both ends remove the lattice's spurious modes. Default true. */
  readonly filters?: boolean;
}

/** U − E in the filters, and their length in widths. */
const FILTER = { potential: -2, length: 10 };

/** Reflections from the left and right, and transmissions to the right and left. */
interface Piece<T> {
  readonly r: T;
  readonly t: T;
  readonly rBack: T;
  readonly tBack: T;
}

interface Algebra<T> {
  multiply(a: T, b: T): T;
  add(a: T, b: T): T;
  /** (1 − a)⁻¹ */
  geometricSum(a: T): T;
}

const ONE = C.complex(1);
const numbers: Algebra<C.Complex> = {
  multiply: C.multiply,
  add: C.add,
  geometricSum: (a) => C.divide(ONE, C.subtract(ONE, a)),
};
const matrices: Algebra<Matrix> = {
  multiply: matmul,
  add: plus,
  geometricSum: (a) => inverse(minus(identity(a.rows), a)),
};

/** The star product: `first` is traversed first from the left. */
function joined<T>(algebra: Algebra<T>, first: Piece<T>, second: Piece<T>): Piece<T> {
  const { multiply, add, geometricSum } = algebra;
  const bounces = geometricSum(multiply(first.rBack, second.r));
  // The waves that run right between the pieces, for incidence from the left and from the right.
  const fromLeft = multiply(bounces, first.t);
  const fromRight = multiply(bounces, multiply(first.rBack, second.tBack));
  return {
    r: add(first.r, multiply(first.tBack, multiply(second.r, fromLeft))),
    t: multiply(second.t, fromLeft),
    rBack: add(second.rBack, multiply(second.t, fromRight)),
    tBack: multiply(first.tBack, add(second.tBack, multiply(second.r, fromRight))),
  };
}

/** A uniform section for the transverse mode l, where K = i tan(πl/N). */
function uniformSection(mode: number, width: number, v: number, length: number): Piece<C.Complex> {
  const [plusPhase, minusPhase] = [1, -1].map((sign) => {
    const angle = v / 2 + sign * Math.tan((Math.PI * mode) / width);
    return C.divide(C.complex(1, -angle), C.complex(1, angle));
  });
  const t = C.scale(C.add(plusPhase, minusPhase), 0.5);
  const r = C.multiply(C.complex(0, -0.5), C.subtract(plusPhase, minusPhase));
  const slice = { r, t, rBack: C.scale(r, -1), tBack: t };
  return repeated(slice, length, (a, b) => joined(numbers, a, b));
}

function filterOf(mode: number, width: number): Piece<C.Complex> {
  return uniformSection(mode, width, FILTER.potential, FILTER.length * width);
}

/** The matrix that multiplies each transverse mode exp(2πi l n/N) by its value. */
function circulant(values: readonly C.Complex[]): Matrix {
  const width = values.length;
  const result = zeros(width, width, true);
  for (let distance = 0; distance < width; distance++) {
    const value = values
      .map((factor, mode) => {
        const angle = (2 * Math.PI * ((mode * distance) % width)) / width;
        return C.multiply(factor, C.exp(C.complex(0, angle)));
      })
      .reduce(C.add);
    for (let column = 0; column < width; column++) {
      setEntry(result, (column + distance) % width, column, C.scale(value, 1 / width));
    }
  }
  return result;
}

function sliceOf(potential: Float64Array): Piece<Matrix> {
  const width = potential.length;
  const denominator = zeros(width, width, true);
  for (let row = 0; row < width; row++) {
    setEntry(denominator, row, row, C.complex(1, potential[row] / 2));
    for (let distance = 1; distance < width; distance++) {
      setEntry(denominator, row, (row + distance) % width, distance % 2 === 1 ? 1 : -1);
    }
  }
  const cayley = linearCombination(2, inverse(denominator), -1, identity(width));
  // K is antisymmetric, so C₋ = C₊ᵀ.
  const t = linearCombination(0.5, cayley, 0.5, transpose(cayley));
  const r = times(C.complex(0, -0.5), minus(cayley, transpose(cayley)));
  return { r, t, rBack: times(-1, r), tBack: t };
}

export function checkDiracStrip({ width }: DiracStrip, location = "width"): void {
  if (width % 2 === 1) return;
  const problem = `is ${width}, and an even width has a mode that carries no current`;
  throw new InputError(location, problem, "Give an odd number");
}

/** S between two heavily doped leads, in which all `width` channels are open. */
export function scatterDirac(strip: DiracStrip, energy: number): Scattering {
  checkDiracStrip(strip);
  const { length, width, potential = new Float64Array(length * width), filters = true } = strip;
  const slice = (index: number): Piece<Matrix> =>
    sliceOf(potential.subarray(index * width, (index + 1) * width).map((u) => u - energy));
  let total = slice(0);
  for (let index = 1; index < length; index++) total = joined(matrices, total, slice(index));
  if (filters) {
    const modes = Array.from({ length: width }, (_, mode) => filterOf(mode, width));
    const part = (name: keyof Piece<unknown>): Matrix => circulant(modes.map((mode) => mode[name]));
    const filter = { r: part("r"), t: part("t"), rBack: part("rBack"), tBack: part("tBack") };
    total = joined(matrices, joined(matrices, filter, total), filter);
  }
  const matrix = joinBlocks([
    [total.r, total.tBack],
    [total.t, total.rBack],
  ]);
  return scatteringResult(energy, [width, width], matrix);
}

/** Without a potential the modes do not mix: S of each one alone, at a cost linear in the width. */
export function scatterCleanDirac(
  strip: Omit<DiracStrip, "potential">,
  energy: number,
): Scattering[] {
  checkDiracStrip(strip);
  const { length, width, filters = true } = strip;
  return Array.from({ length: width }, (_, mode) => {
    let total = uniformSection(mode, width, -energy, length);
    if (filters) {
      const filter = filterOf(mode, width);
      total = joined(numbers, joined(numbers, filter, total), filter);
    }
    const parts = [total.r, total.tBack, total.t, total.rBack].flatMap(({ re, im }) => [re, im]);
    const matrix = { rows: 2, columns: 2, isComplex: true, data: Float64Array.from(parts) };
    return scatteringResult(energy, [1, 1], matrix);
  });
}
