/**
 * A program is a list of small block operations that a back end replays in one call.
 *
 * Each instruction is eight integers: [code, left, right, rows, columns, matrix, x, y].
 * Blocks are row-major and seen as three-index arrays [left, middle, right]; `matrix` is a
 * row-major rows × columns array. The three addresses count elements (one double if the run is
 * real, two if complex) from the base of the run. α is the current factor, 1 at the start.
 */
export const INSTRUCTION_LENGTH = 8;

export const Instruction = {
  /** y[l, i, r] += α Σ_j matrix[i, j] x[l, j, r] */
  apply: 0,
  /** y[l, j, r] += α Σ_i matrix[i, j] x[l, i, r] */
  applyTransposed: 1,
  /** matrix[i, j] += α Σ_lr conj(x[l, i, r]) y[l, j, r] */
  overlap: 2,
  /** y[n] += α x[n] for n < left */
  add: 3,
  /** y[n] = 0 for n < left */
  clear: 4,
  /** α = the element at `matrix` */
  setFactor: 5,
} as const;

/** Added to a code, it makes that one instruction use −α: the fermion sign. */
export const NEGATE = 8;
