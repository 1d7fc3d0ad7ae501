import { addScaled } from "../linalg/arrays.js";
import type { Complex } from "../linalg/complex.js";
import { checkGrowth, evolutionCoefficients, type Scaling } from "../linalg/krylov/chebyshev.js";
import type { Bands, Block, BlockOperator, BlockSpace } from "./block-space.js";
import { runWavefront } from "./wavefront.js";

/** A Hamiltonian in a block space, with the bounds of its spectrum. */
export interface Expansion {
  readonly space: BlockSpace;
  readonly hamiltonian: BlockOperator;
  readonly scaling: Scaling;
}

/** t_n, valid until the next but one is asked for, with ⟨t_n|t_n⟩ and ⟨t_n|t_{n−1}⟩ by column. */
export interface Term {
  readonly order: number;
  readonly block: Block;
  readonly norms: Float64Array;
  readonly overlaps: Float64Array;
}

/** t_1 = H′ t_0, and after that t_n = 2H′ t_{n−1} − t_{n−2}. */
function stepFactor({ radius }: Scaling, order: number): number {
  return (order === 1 ? 1 : 2) / radius;
}

function checkNorms(norms: Float64Array, weights: Float64Array, order: number): void {
  for (const [column, norm] of norms.entries()) checkGrowth(norm, weights[column], order);
}

/**
 * The recursion of `linalg/chebyshev.ts` on blocks, for n < count. It works in place on two
 * blocks, of which `start` is one: that is overwritten and released.
 */
export function* chebyshevTerms(
  { space, hamiltonian, scaling }: Expansion,
  start: Block,
  count: number,
): Generator<Term, void> {
  let [current, other] = [start, space.allocate()];
  const weights = space.dot(start, start).re;
  try {
    yield { order: 0, block: start, norms: weights, overlaps: weights };
    for (let order = 1; order < count; order++) {
      const factor = stepFactor(scaling, order);
      const { norms, overlaps } = hamiltonian(current, other, factor, scaling.centre, -1);
      checkNorms(norms, weights, order);
      [current, other] = [other, current];
      yield { order, block: current, norms, overlaps };
    }
  } finally {
    space.release(current, other);
  }
}

/** The steps that a wavefront carries through the cache together. */
const WAVEFRONT_STEPS = 4;

/** What `chebyshevTerms` gives but for the blocks, several steps in each pass over memory. */
function* sumsByWavefront(
  { space, scaling }: Expansion,
  { coupled, steps }: Bands,
  start: Block,
  count: number,
): Generator<Omit<Term, "block">, void> {
  const blocks = [start, space.allocate()];
  const weights = space.dot(start, start).re;
  try {
    yield { order: 0, norms: weights, overlaps: weights };
    for (let first = 1; first < count; first += WAVEFRONT_STEPS) {
      const terms = Array.from({ length: Math.min(WAVEFRONT_STEPS, count - first) }, (_, step) => {
        const [norms, overlaps] = [0, 1].map(() => new Float64Array(space.columns));
        return { order: first + step, norms, overlaps };
      });
      runWavefront(coupled, terms.length, (band, step) => {
        const { order, norms, overlaps } = terms[step];
        const [x, y] = [blocks[(order - 1) % 2], blocks[order % 2]];
        const sums = steps[band](x, y, stepFactor(scaling, order), scaling.centre, -1);
        addScaled(norms, 1, sums.norms);
        addScaled(overlaps, 1, sums.overlaps);
      });
      for (const term of terms) {
        checkNorms(term.norms, weights, term.order);
        yield term;
      }
    }
  } finally {
    space.release(...blocks);
  }
}

export function perColumn(space: BlockSpace, length: number): Float64Array[] {
  return Array.from({ length: space.columns }, () => new Float64Array(length));
}

/** ⟨r|T_n|r⟩ for each column r, two from each product. Uses up `start`. */
export function diagonalMoments(expansion: Expansion, start: Block, count: number): Float64Array[] {
  const columns = perColumn(expansion.space, count);
  const [length, bands] = [Math.floor(count / 2) + 1, expansion.hamiltonian.bands?.()];
  const terms = bands
    ? sumsByWavefront(expansion, bands, start, length)
    : chebyshevTerms(expansion, start, length);
  for (const { order, norms, overlaps } of terms) {
    for (const [column, moments] of columns.entries()) {
      // Until μ_0 and μ_1 are set they are zero, so that only the factor differs for them.
      if (order > 0) moments[2 * order - 1] = Math.min(order, 2) * overlaps[column] - moments[1];
      if (2 * order < count) moments[2 * order] = (order ? 2 : 1) * norms[column] - moments[0];
    }
  }
  return columns;
}

/** Re ⟨bra|T_n|r⟩, indexed [bra][column][n]. Uses up `start`. */
export function overlapMoments(
  expansion: Expansion,
  start: Block,
  bras: readonly Block[],
  count: number,
): Float64Array[][] {
  const { space } = expansion;
  const moments = bras.map(() => perColumn(space, count));
  for (const { order, block } of chebyshevTerms(expansion, start, count)) {
    for (const [index, bra] of bras.entries()) {
      const { re } = space.dot(bra, block);
      for (const [column, value] of re.entries()) moments[index][column][order] = value;
    }
  }
  return moments;
}

/** Σ_n coefficients[n] T_n(H′) start, as a new block. Uses up `start`. */
export function applySeries(
  expansion: Expansion,
  start: Block,
  coefficients: ArrayLike<number | Complex>,
): Block {
  const sum = expansion.space.allocate();
  for (const { order, block } of chebyshevTerms(expansion, start, coefficients.length)) {
    expansion.space.combine(coefficients[order], block, 1, sum);
  }
  return sum;
}

/** A function that replaces a block by exp(−iH · time) times it. */
export function propagator(expansion: Expansion, time: number): (block: Block) => Block {
  const coefficients = evolutionCoefficients(expansion.scaling, time);
  return (block) => applySeries(expansion, block, coefficients);
}

/** A x as a new block. */
export function applied(space: BlockSpace, operator: BlockOperator, x: Block): Block {
  const result = space.allocate();
  operator(x, result);
  return result;
}
