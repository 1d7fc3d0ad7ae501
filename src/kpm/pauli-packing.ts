import { type PauliSum, parityOf } from "../models/pauli-sum.js";

/** The layout of a term in `assembly/block-operators.ts`, in doubles. */
const OCTET = 8;
const RECORD = 3 * OCTET;

/**
 * The terms as real signed permutations of the doubles of a block whose rows have `lanes` doubles.
 * A factor i is one more Pauli matrix, acting on the bit that tells re from im.
 */
export function packPauliSum(
  { terms }: PauliSum,
  lanes: number,
): { records: Float64Array; swapping: number; count: number } {
  const permutations = terms
    .flatMap(({ flip, sign, coefficient }) => [
      { flip: flip * lanes, sign: sign * lanes, factor: coefficient.re },
      { flip: flip * lanes + 1, sign: sign * lanes + 1, factor: -coefficient.im },
    ])
    .filter(({ factor }) => factor !== 0)
    .sort((a, b) => (b.flip % 2) - (a.flip % 2));
  const records = new Float64Array(RECORD * permutations.length);
  const masks = new Uint32Array(records.buffer);
  for (const [index, { flip, sign, factor }] of permutations.entries()) {
    for (let lane = 0; lane < OCTET; lane++) {
      // The kernel swaps the lanes of the sum, and not those of each term.
      const value = factor * parityOf((lane ^ (flip % 2)) & sign);
      records[RECORD * index + lane] = value;
      records[RECORD * index + OCTET + lane] = -value;
    }
    const inBytes = [8 * (flip - (flip % 2)), 8 * (sign - (sign % OCTET))];
    masks.set(inBytes, 2 * (RECORD * index + 2 * OCTET));
  }
  const swapping = permutations.filter(({ flip }) => flip % 2 === 1).length;
  return { records, swapping, count: permutations.length };
}
