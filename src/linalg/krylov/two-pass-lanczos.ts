// Lanczos for vectors too long to keep. The first pass finds T in the memory of two vectors, and a
// second, identical one sums up whatever combination of the Lanczos vectors is wanted.
import { NumericalError } from "../../runtime/errors.js";
import { type LowestRitzPair, lowestRitzPair, type Tridiagonal } from "./tridiagonal.js";

/** Blocks of vectors side by side, changed in place, with one real factor for each column. */
export interface ColumnSpace<Block> {
  readonly columns: number;
  /** A block of zeros. */
  allocate(): Block;
  release(...blocks: Block[]): void;
  scale(factors: Float64Array, x: Block): void;
  /** y += a x */
  combine(a: Float64Array, x: Block, b: 1, y: Block): void;
  dot(x: Block, y: Block): { readonly re: Float64Array };
}

export interface Hermitian<Block> {
  readonly space: ColumnSpace<Block>;
  /** y = H x + b y. Returns Re ⟨y|x⟩ for each column. */
  apply(x: Block, b: Float64Array, y: Block): Float64Array;
  /** Removes from each new vector its part in a subspace that the recursion must avoid. */
  deflate?(x: Block): void;
}

/** Below this fraction of the matrix elements, a residual is rounding noise. */
const BREAKDOWN = 1e-12;

/**
 * The recursion for each column of `start`, which it uses up. It yields each v_j with the matrices
 * so far; their last β is 0 in an invariant subspace. It does not reorthogonalise: that duplicates
 * Ritz values, but harms neither the lowest state nor any function of H.
 */
export function* lanczosSteps<Block>(
  { space, apply, deflate }: Hermitian<Block>,
  start: Block,
  steps: number,
): Generator<{ index: number; block: Block; matrices: Tridiagonal[] }, void> {
  const matrices = Array.from({ length: space.columns }, (): Tridiagonal => {
    return { diagonal: [], offDiagonal: [] };
  });
  const negative = (values: Float64Array): Float64Array => values.map((value) => -value);
  const inverse = (values: Float64Array): Float64Array => values.map((x) => (x > 0 ? 1 / x : 0));
  const lengthsOf = (block: Block): Float64Array => space.dot(block, block).re.map(Math.sqrt);
  let [current, other] = [start, space.allocate()];
  let betas = lengthsOf(start);
  let largest = 0;
  try {
    for (let index = 0; index < steps && betas.some((beta) => beta > 0); index++) {
      space.scale(inverse(betas), current);
      const alphas = apply(current, negative(betas), other);
      space.combine(negative(alphas), current, 1, other);
      deflate?.(other);
      const lengths = lengthsOf(other);
      for (let column = 0; column < space.columns; column++) {
        largest = Math.max(largest, Math.abs(alphas[column]), lengths[column]);
      }
      if (!Number.isFinite(largest)) throw new NumericalError("Lanczos met NaN or infinity.");
      for (const [column, { diagonal, offDiagonal }] of matrices.entries()) {
        if (lengths[column] <= BREAKDOWN * largest) lengths[column] = 0;
        if (betas[column] === 0) continue;
        diagonal.push(alphas[column]);
        offDiagonal.push(lengths[column]);
      }
      yield { index, block: current, matrices };
      betas = lengths;
      [current, other] = [other, current];
    }
  } finally {
    space.release(current, other);
  }
}

/** The matrices after `steps` steps. Uses up `start`. */
export function tridiagonalize<Block>(
  operator: Hermitian<Block>,
  start: Block,
  steps: number,
  visit?: (block: Block) => void,
): Tridiagonal[] {
  let last: Tridiagonal[] = Array(operator.space.columns).fill({ diagonal: [], offDiagonal: [] });
  for (const { block, matrices } of lanczosSteps(operator, start, steps)) {
    visit?.(block);
    last = matrices;
  }
  return last;
}

/**
 * The first pass on one column, until its lowest Ritz pair `isConverged` or the steps run out. It
 * ends with nothing as soon as T `isHopeless`. Uses up `start`.
 */
export function findLowestRitzPair<Block>(
  operator: Hermitian<Block>,
  start: Block,
  steps: number,
  isConverged: (pair: LowestRitzPair) => boolean,
  isHopeless?: (matrix: Tridiagonal) => boolean,
): LowestRitzPair | undefined {
  let scale = 0;
  for (const { index, matrices } of lanczosSteps(operator, start, steps)) {
    const [matrix] = matrices;
    if (isHopeless?.(matrix)) return undefined;
    const beta = matrix.offDiagonal[index];
    scale = Math.max(scale, Math.abs(matrix.diagonal[index]), beta);
    const isLast = beta === 0 || index + 1 === steps;
    // After a small β the next vectors are mostly rounding noise, so such a step is always tested.
    if (!isLast && index % 4 !== 3 && beta > 1e-6 * scale) continue;
    const pair = lowestRitzPair(matrix);
    if (isLast || isConverged(pair)) return pair;
  }
  throw new RangeError("The start vector is zero");
}

/** The second pass: Σ_j c_j v_j for each list c, indexed [column][j]. Uses up `start`. */
export function combineLanczosVectors<Block>(
  operator: Hermitian<Block>,
  start: Block,
  coefficients: readonly (readonly ArrayLike<number>[])[],
): Block[] {
  const sums = coefficients.map(() => operator.space.allocate());
  const steps = Math.max(...coefficients[0].map(({ length }) => length));
  for (const { index, block } of lanczosSteps(operator, start, steps)) {
    for (const [at, columns] of coefficients.entries()) {
      const factors = Float64Array.from(columns, (column) => column[index] ?? 0);
      operator.space.combine(factors, block, 1, sums[at]);
    }
  }
  return sums;
}
