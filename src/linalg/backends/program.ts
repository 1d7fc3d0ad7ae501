import type { Workspace } from "./backend.js";

/**
 * A program is a list of small block operations that a back end replays in one call.
 *
 * Each instruction is eight integers, [code, left, right, rows, columns, matrix, x, y], and then one
 * double: its weight, which holds a fermion sign or a recoupling coefficient.
 * Blocks are row-major and seen as three-index arrays [left, middle, right]; `matrix` is a
 * row-major rows × columns array. The three addresses count elements (one double if the run is
 * real, two if complex) from the base of the run. α is the weight times the current factor,
 * which is 1 at the start.
 */
export const INSTRUCTION_LENGTH = 10;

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
  /** factor = the element at `matrix` */
  setFactor: 5,
} as const;

/** Stores one instruction at this address of a workspace, which counts doubles. */
export function writeInstruction(
  { integers, doubles }: Workspace,
  address: number,
  fields: readonly number[],
  weight = 1,
): void {
  integers.set(fields, 2 * address);
  doubles[address + INSTRUCTION_LENGTH / 2 - 1] = weight;
}
