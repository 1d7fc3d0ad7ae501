import { Random } from "../runtime/random.js";
import type { Block, BlockSpace } from "./block-space.js";

/**
 * Where the vectors of a trace come from. "phases" has entries of modulus 1, which give the least
 * variance. "generic" has continuous entries, which are orthogonal to no state. "basis" has the
 * unit vectors in turn, "sites" some that are drawn at random, and a list those of its sites.
 */
export type Starts = "phases" | "generic" | "basis" | "sites" | readonly number[];

/** ±1, or one of ±1 ± i: 32 lanes from each random word. */
function fillPhases(space: BlockSpace, view: Float64Array, streams: readonly Random[]): void {
  const { lanes, dimension } = space;
  const width = lanes / space.columns;
  const size = 1 / Math.sqrt(width * dimension);
  for (let first = 0; first < dimension; first += 32) {
    const end = Math.min(first + 32, dimension) * lanes;
    for (let lane = 0; lane < width * streams.length; lane++) {
      let bits = streams[Math.floor(lane / width)].bits();
      for (let at = first * lanes + lane; at < end; at += lanes, bits >>= 1) {
        view[at] = size * (1 - 2 * (bits & 1));
      }
    }
  }
}

function fillGeneric(space: BlockSpace, block: Block, streams: readonly Random[]): void {
  const view = space.view(block);
  const width = space.lanes / space.columns;
  for (let lane = 0; lane < width * streams.length; lane++) {
    const stream = streams[Math.floor(lane / width)];
    for (let at = lane; at < view.length; at += space.lanes) view[at] = stream.bits();
  }
  normalize(space, block);
}

/** Scales each column that is not zero to length 1, and returns the squared lengths before. */
export function normalize(space: BlockSpace, block: Block): Float64Array {
  const norms = space.dot(block, block).re;
  space.scale(
    norms.map((norm) => (norm > 0 ? 1 / Math.sqrt(norm) : 0)),
    block,
  );
  return norms;
}

/**
 * A block with the normalised vectors number `first` to `first + count − 1`, and zeros beyond. A
 * vector depends on the seed and its own stream alone, however the work is divided.
 */
export function startBlock(
  space: BlockSpace,
  starts: Starts,
  { seed = 0, first = 0, count = space.columns, firstStream = 0 } = {},
): Block {
  const block = space.allocate();
  const streams = Array.from(
    { length: count },
    (_, at) => new Random(seed, firstStream + first + at),
  );
  if (starts === "phases") fillPhases(space, space.view(block), streams);
  else if (starts === "generic") fillGeneric(space, block, streams);
  else {
    for (const [column, stream] of streams.entries()) {
      const listed = typeof starts === "string" ? first + column : starts[first + column];
      const site = starts === "sites" ? stream.integer(space.dimension) : listed;
      space.view(block)[space.lanes * site + (space.isComplex ? 2 : 1) * column] = 1;
    }
  }
  return block;
}
