import type { LocalSymmetry } from "./sites.js";

/** One entry of a sparse matrix. Its modulus is 1. */
export interface PatternEntry {
  readonly row: number;
  readonly column: number;
  readonly re: number;
  readonly im: number;
}

/** A Hermitian matrix. The patterns of a symmetry are orthogonal and span what it allows. */
export type Pattern = readonly PatternEntry[];

export function patternsOf({
  representatives,
  diagonal,
  blocks,
  real,
}: Omit<LocalSymmetry, "particleHole">): Pattern[] {
  const orbitals = [...representatives.keys()];
  const patterns: Pattern[] = [...new Set(representatives)].map((first) =>
    orbitals
      .filter((orbital) => representatives[orbital] === first)
      .map((orbital) => ({ row: orbital, column: orbital, re: 1, im: 0 })),
  );
  const pair = (row: number, column: number, re: number, im: number): Pattern => [
    { row, column, re, im },
    { row: column, column: row, re, im: -im },
  ];
  for (const row of diagonal ? [] : orbitals) {
    for (const column of orbitals.slice(row + 1)) {
      if (blocks && blocks[row] !== blocks[column]) continue;
      patterns.push(pair(row, column, 1, 0));
      if (!real) patterns.push(pair(row, column, 0, 1));
    }
  }
  return patterns;
}

/** matrix += (re + i·im) · pattern. */
export function addPattern(
  matrix: Float64Array,
  size: number,
  pattern: Pattern,
  re: number,
  im: number,
): void {
  for (const entry of pattern) {
    const at = 2 * (entry.row * size + entry.column);
    matrix[at] += re * entry.re - im * entry.im;
    matrix[at + 1] += re * entry.im + im * entry.re;
  }
}

/**
 * The part of a complex matrix that the patterns span. Equivalent entries come out identical.
 * @param projection an array to reuse for the result, in a loop over many frequencies
 */
export function project(
  matrix: Float64Array,
  size: number,
  patterns: readonly Pattern[],
  projection: Float64Array = new Float64Array(matrix.length),
): Float64Array {
  projection.fill(0);
  for (const pattern of patterns) {
    let re = 0;
    let im = 0;
    for (const entry of pattern) {
      const at = 2 * (entry.row * size + entry.column);
      re += entry.re * matrix[at] + entry.im * matrix[at + 1];
      im += entry.re * matrix[at + 1] - entry.im * matrix[at];
    }
    addPattern(projection, size, pattern, re / pattern.length, im / pattern.length);
  }
  return projection;
}

/** The symmetry without any equivalence between orbitals. */
export function withDistinctOrbitals(symmetry: LocalSymmetry): LocalSymmetry {
  return { ...symmetry, representatives: [...symmetry.representatives.keys()] };
}

/** The part of a matrix over all up, then all down modes that is even under time reversal. */
export function kramersPart(matrix: Float64Array): Float64Array {
  const size = Math.round(Math.sqrt(matrix.length / 2));
  const partner = (mode: number): number => (mode + size / 2) % size;
  return matrix.map((value, at) => {
    const [row, column] = [Math.floor(at / (2 * size)), (at >> 1) % size];
    const sign = 2 * row < size === 2 * column < size ? 1 : -1;
    return (value + sign * matrix[2 * (partner(column) * size + partner(row)) + (at % 2)]) / 2;
  });
}
