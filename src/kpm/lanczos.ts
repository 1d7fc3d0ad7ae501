import { eigh } from "../linalg/dense/factorize.js";
import { zeros } from "../linalg/dense/matrix.js";
import { NumericalError } from "../runtime/errors.js";
import type { Block, BlockOperator, BlockSpace } from "./block-space.js";
import { normalize } from "./start-vectors.js";

/** y += A x for a Hermitian A. Returns Re ⟨y|x⟩ for each column. */
export type Accumulator = (x: Block, y: Block) => Float64Array;

export function accumulatorOf(operator: BlockOperator): Accumulator {
  return (x, y) => operator(x, y, 1, 0, 1).overlaps;
}

/** α_j and β_j. The last β is the norm of the residual, and 0 in an invariant subspace. */
export interface Tridiagonal {
  readonly diagonal: number[];
  readonly offDiagonal: number[];
}

/** Below this fraction of the matrix elements, a residual is rounding noise. */
const BREAKDOWN = 1e-12;

/**
 * The Lanczos recursion for each column of `start`, which it uses up, in the memory of two blocks.
 * It yields each v_j with the matrices so far. It does not reorthogonalise: that duplicates Ritz
 * values, but harms neither the lowest state nor any function of A.
 */
export function* lanczosSteps(
  space: BlockSpace,
  accumulate: Accumulator,
  start: Block,
  steps: number,
): Generator<{ index: number; block: Block; matrices: Tridiagonal[] }, void> {
  const matrices = Array.from({ length: space.columns }, (): Tridiagonal => {
    return { diagonal: [], offDiagonal: [] };
  });
  let [current, other] = [start, space.allocate()];
  let betas = normalize(space, start);
  let largest = 0;
  const negative = (values: Float64Array): Float64Array => values.map((value) => -value);
  try {
    for (let index = 0; index < steps && betas.some((beta) => beta > 0); index++) {
      space.scale(negative(betas), other);
      const alphas = accumulate(current, other);
      space.combine(negative(alphas), current, 1, other);
      const lengths = space.dot(other, other).re.map(Math.sqrt);
      largest = Math.max(largest, ...alphas.map(Math.abs), ...lengths);
      if (!Number.isFinite(largest)) throw new NumericalError("The Lanczos recursion overflowed.");
      const next = lengths.map((length) => (length > BREAKDOWN * largest ? length : 0));
      for (const [column, { diagonal, offDiagonal }] of matrices.entries()) {
        if (betas[column] === 0) continue;
        diagonal.push(alphas[column]);
        offDiagonal.push(next[column]);
      }
      yield { index, block: current, matrices };
      betas = next;
      space.scale(
        betas.map((beta) => (beta > 0 ? 1 / beta : 0)),
        other,
      );
      [current, other] = [other, current];
    }
  } finally {
    space.release(current, other);
  }
}

/** The Ritz values in ascending order, and component j of Ritz vector k. */
export interface RitzPairs {
  readonly values: Float64Array;
  component(j: number, k: number): number;
}

export function ritzPairs({ diagonal, offDiagonal }: Tridiagonal): RitzPairs {
  const size = diagonal.length;
  if (size === 0) return { values: new Float64Array(0), component: () => 0 };
  const matrix = zeros(size, size);
  for (const [index, alpha] of diagonal.entries()) {
    matrix.data[index * (size + 1)] = alpha;
    if (index + 1 === size) break;
    matrix.data[index * (size + 1) + 1] = offDiagonal[index];
    matrix.data[index * (size + 1) + size] = offDiagonal[index];
  }
  const { values, vectors } = eigh(matrix);
  return { values, component: (j, k) => (j < size ? vectors.data[j * size + k] : 0) };
}

/** The matrices after `steps` steps. Uses up `start`. */
export function tridiagonalize(
  space: BlockSpace,
  accumulate: Accumulator,
  start: Block,
  steps: number,
  visit?: (block: Block) => void,
): Tridiagonal[] {
  let last: Tridiagonal[] = new Array(space.columns).fill({ diagonal: [], offDiagonal: [] });
  for (const { block, matrices } of lanczosSteps(space, accumulate, start, steps)) {
    visit?.(block);
    last = matrices;
  }
  return last;
}

/**
 * The second pass: Σ_j c_j v_j for each list c, indexed [column][j]. It repeats the recursion
 * exactly, so that no v_j has to be stored. Uses up `start`.
 */
export function combineLanczosVectors(
  space: BlockSpace,
  accumulate: Accumulator,
  start: Block,
  coefficients: readonly (readonly ArrayLike<number>[])[],
): Block[] {
  const sums = coefficients.map(() => space.allocate());
  const steps = Math.max(...coefficients[0].map(({ length }) => length));
  for (const { index, block } of lanczosSteps(space, accumulate, start, steps)) {
    for (const [at, columns] of coefficients.entries()) {
      const factors = Float64Array.from(columns, (column) => column[index] ?? 0);
      space.combine(factors, block, 1, sums[at]);
    }
  }
  return sums;
}

/** The components of the lowest Ritz vector. */
export function lowestRitzVector({ values, component }: RitzPairs): Float64Array {
  return values.map((_, j) => component(j, 0));
}
