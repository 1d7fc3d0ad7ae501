// Sparse operators on blocks of vectors, for `src/kpm/block-space.ts`. A block is a flat array of
// octets, 8 doubles each. Every pass is bound by memory, so one pass does a whole recursion step:
// a tile of A·x goes into the cache, and `finishTile` takes it from there.
import { PACKED_A as TILE } from "./reserved";
import { pair, swap } from "./scalar";

const TILE_BYTES: usize = 2048;

/** Offsets in the control record: the factors of A·x, x and y, then two octets of sums. */
const ALPHA: usize = 0;
const GAMMA: usize = 8;
const BETA: usize = 16;
const NORMS: usize = 64;
const OVERLAPS: usize = 128;

function multiplyAdd(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

/** y = α·tile + γx + βy, and the lane-wise sums of y·y and y·x, half an octet at a time. */
function finishTile(control: usize, bytes: usize, x: usize, y: usize): void {
  const alpha = v128.load64_splat(control, ALPHA);
  const gamma = v128.load64_splat(control, GAMMA);
  const beta = v128.load64_splat(control, BETA);
  for (let half: usize = 0; half < 64; half += 32) {
    let norm0 = v128.load(control + half, NORMS);
    let norm1 = v128.load(control + half, NORMS + 16);
    let overlap0 = v128.load(control + half, OVERLAPS);
    let overlap1 = v128.load(control + half, OVERLAPS + 16);
    for (let at = half; at < bytes; at += 64) {
      const x0 = v128.load(x + at);
      const x1 = v128.load(x + at, 16);
      let y0 = multiplyAdd(f64x2.mul(alpha, v128.load(at, TILE)), gamma, x0);
      let y1 = multiplyAdd(f64x2.mul(alpha, v128.load(at, TILE + 16)), gamma, x1);
      y0 = multiplyAdd(y0, beta, v128.load(y + at));
      y1 = multiplyAdd(y1, beta, v128.load(y + at, 16));
      v128.store(y + at, y0);
      v128.store(y + at, y1, 16);
      norm0 = multiplyAdd(norm0, y0, y0);
      norm1 = multiplyAdd(norm1, y1, y1);
      overlap0 = multiplyAdd(overlap0, y0, x0);
      overlap1 = multiplyAdd(overlap1, y1, x1);
    }
    v128.store(control + half, norm0, NORMS);
    v128.store(control + half, norm1, NORMS + 16);
    v128.store(control + half, overlap0, OVERLAPS);
    v128.store(control + half, overlap1, OVERLAPS + 16);
  }
}

/** Rows of A·x for a real A. The size of `Lanes` in bytes is the number of doubles in a row. */
function realTile<Lanes>(
  bytes: usize,
  starts: usize,
  columns: usize,
  values: usize,
  x: usize,
): void {
  const lanes = sizeof<Lanes>();
  let column = columns + 4 * load<u32>(starts);
  let factor = values + 8 * load<u32>(starts);
  for (let at: usize = 0; at < bytes; at += 8 * lanes) {
    starts += 4;
    let sum0 = f64x2(0, 0);
    let sum1 = sum0;
    let sum2 = sum0;
    let sum3 = sum0;
    for (const end = columns + 4 * load<u32>(starts); column < end; column += 4, factor += 8) {
      const source = x + load<usize>(column) * 8 * lanes;
      const value = v128.load64_splat(factor);
      if (lanes === 1) sum0 = multiplyAdd(sum0, value, v128.load64_zero(source));
      else sum0 = multiplyAdd(sum0, value, v128.load(source));
      if (lanes >= 4) sum1 = multiplyAdd(sum1, value, v128.load(source, 16));
      if (lanes === 8) sum2 = multiplyAdd(sum2, value, v128.load(source, 32));
      if (lanes === 8) sum3 = multiplyAdd(sum3, value, v128.load(source, 48));
    }
    v128.store(at, sum0, TILE);
    if (lanes >= 4) v128.store(at, sum1, TILE + 16);
    if (lanes === 8) v128.store(at, sum2, TILE + 32);
    if (lanes === 8) v128.store(at, sum3, TILE + 48);
  }
}

/** The same for A = diagonal + adjacency, which needs no products. `own` are these rows of x. */
function uniformTile<Lanes>(
  bytes: usize,
  starts: usize,
  columns: usize,
  diagonal: usize,
  x: usize,
  own: usize,
): void {
  const lanes = sizeof<Lanes>();
  let column = columns + 4 * load<u32>(starts);
  for (let at: usize = 0; at < bytes; at += 8 * lanes, diagonal += 8) {
    starts += 4;
    const value = v128.load64_splat(diagonal);
    let sum0 = f64x2.mul(value, lanes === 1 ? v128.load64_zero(own + at) : v128.load(own + at));
    let sum1 = lanes >= 4 ? f64x2.mul(value, v128.load(own + at, 16)) : value;
    let sum2 = lanes === 8 ? f64x2.mul(value, v128.load(own + at, 32)) : value;
    let sum3 = lanes === 8 ? f64x2.mul(value, v128.load(own + at, 48)) : value;
    for (const end = columns + 4 * load<u32>(starts); column < end; column += 4) {
      const source = x + load<usize>(column) * 8 * lanes;
      sum0 = f64x2.add(sum0, lanes === 1 ? v128.load64_zero(source) : v128.load(source));
      if (lanes >= 4) sum1 = f64x2.add(sum1, v128.load(source, 16));
      if (lanes === 8) sum2 = f64x2.add(sum2, v128.load(source, 32));
      if (lanes === 8) sum3 = f64x2.add(sum3, v128.load(source, 48));
    }
    v128.store(at, sum0, TILE);
    if (lanes >= 4) v128.store(at, sum1, TILE + 16);
    if (lanes === 8) v128.store(at, sum2, TILE + 32);
    if (lanes === 8) v128.store(at, sum3, TILE + 48);
  }
}

/** The complex number `direct + i·crossed`. */
function joined(direct: v128, crossed: v128): v128 {
  return multiplyAdd(direct, pair(-1, 1), swap(crossed));
}

function complexTile<Lanes>(
  bytes: usize,
  starts: usize,
  columns: usize,
  values: usize,
  x: usize,
): void {
  const lanes = sizeof<Lanes>();
  let entry = load<u32>(starts);
  for (let at: usize = 0; at < bytes; at += 8 * lanes) {
    starts += 4;
    let direct0 = f64x2(0, 0);
    let direct1 = direct0;
    let direct2 = direct0;
    let direct3 = direct0;
    let crossed0 = direct0;
    let crossed1 = direct0;
    let crossed2 = direct0;
    let crossed3 = direct0;
    for (const end = load<u32>(starts); entry < end; entry++) {
      const source = x + load<usize>(columns + 4 * entry) * 8 * lanes;
      const re = v128.load64_splat(values + 16 * entry);
      const im = v128.load64_splat(values + 16 * entry, 8);
      direct0 = multiplyAdd(direct0, re, v128.load(source));
      crossed0 = multiplyAdd(crossed0, im, v128.load(source));
      if (lanes >= 4) {
        direct1 = multiplyAdd(direct1, re, v128.load(source, 16));
        crossed1 = multiplyAdd(crossed1, im, v128.load(source, 16));
      }
      if (lanes === 8) {
        direct2 = multiplyAdd(direct2, re, v128.load(source, 32));
        crossed2 = multiplyAdd(crossed2, im, v128.load(source, 32));
        direct3 = multiplyAdd(direct3, re, v128.load(source, 48));
        crossed3 = multiplyAdd(crossed3, im, v128.load(source, 48));
      }
    }
    v128.store(at, joined(direct0, crossed0), TILE);
    if (lanes >= 4) v128.store(at, joined(direct1, crossed1), TILE + 16);
    if (lanes === 8) v128.store(at, joined(direct2, crossed2), TILE + 32);
    if (lanes === 8) v128.store(at, joined(direct3, crossed3), TILE + 48);
  }
}

/** y = αAx + γx + βy on the octets from `first` up to `end`, for compressed sparse rows padded to whole octets. */
export function sparseStep(
  isComplex: bool,
  lanes: usize,
  starts: usize,
  columns: usize,
  values: usize,
  first: usize,
  end: usize,
  control: usize,
  x: usize,
  y: usize,
): void {
  for (let done: usize = 64 * first; done < 64 * end; done += TILE_BYTES) {
    const bytes = min(TILE_BYTES, 64 * end - done);
    const rows = starts + (done >> (1 + ctz(lanes)));
    if (isComplex && lanes === 2) complexTile<u16>(bytes, rows, columns, values, x);
    else if (isComplex && lanes === 4) complexTile<u32>(bytes, rows, columns, values, x);
    else if (isComplex) complexTile<u64>(bytes, rows, columns, values, x);
    else if (lanes === 1) realTile<u8>(bytes, rows, columns, values, x);
    else if (lanes === 2) realTile<u16>(bytes, rows, columns, values, x);
    else if (lanes === 4) realTile<u32>(bytes, rows, columns, values, x);
    else realTile<u64>(bytes, rows, columns, values, x);
    finishTile(control, bytes, x + done, y + done);
  }
}

/** Like `sparseStep`, for A = diagonal + adjacency. */
export function uniformStep(
  lanes: usize,
  starts: usize,
  columns: usize,
  diagonal: usize,
  first: usize,
  end: usize,
  control: usize,
  x: usize,
  y: usize,
): void {
  for (let done: usize = 64 * first; done < 64 * end; done += TILE_BYTES) {
    const bytes = min(TILE_BYTES, 64 * end - done);
    const rows = starts + (done >> (1 + ctz(lanes)));
    const levels = diagonal + (done >> ctz(lanes));
    if (lanes === 1) uniformTile<u8>(bytes, rows, columns, levels, x, x + done);
    else if (lanes === 2) uniformTile<u16>(bytes, rows, columns, levels, x, x + done);
    else if (lanes === 4) uniformTile<u32>(bytes, rows, columns, levels, x, x + done);
    else uniformTile<u64>(bytes, rows, columns, levels, x, x + done);
    finishTile(control, bytes, x + done, y + done);
  }
}

/** A term holds an octet of coefficients, their negatives, and the masks for address and sign. */
const FLIP: usize = 128;
const SIGN: usize = 132;
const TERM_BYTES: usize = 192;

/** Adds the terms to one octet of the tile, or starts it with their lanes swapped in pairs. */
function addTerms(first: usize, end: usize, x: usize, at: usize, to: usize, swaps: bool): void {
  let sum0 = swaps ? f64x2(0, 0) : v128.load(to);
  let sum1 = swaps ? f64x2(0, 0) : v128.load(to, 16);
  let sum2 = swaps ? f64x2(0, 0) : v128.load(to, 32);
  let sum3 = swaps ? f64x2(0, 0) : v128.load(to, 48);
  for (let term = first; term < end; term += TERM_BYTES) {
    const source = x + (at ^ load<u32>(term, FLIP));
    const factors = term + ((popcnt(at & load<u32>(term, SIGN)) & 1) << 6);
    sum0 = multiplyAdd(sum0, v128.load(factors), v128.load(source));
    sum1 = multiplyAdd(sum1, v128.load(factors, 16), v128.load(source ^ 16));
    sum2 = multiplyAdd(sum2, v128.load(factors, 32), v128.load(source ^ 32));
    sum3 = multiplyAdd(sum3, v128.load(factors, 48), v128.load(source ^ 48));
  }
  v128.store(to, swaps ? swap(sum0) : sum0);
  v128.store(to, swaps ? swap(sum1) : sum1, 16);
  v128.store(to, swaps ? swap(sum2) : sum2, 32);
  v128.store(to, swaps ? swap(sum3) : sum3, 48);
}

/**
 * y = αAx + γx + βy for a sum of signed permutations, (Ax)_i = Σ ±c x_(i xor flip). The first
 * `swapping` terms flip the lowest bit of the index.
 */
export function pauliStep(
  terms: usize,
  swapping: usize,
  count: usize,
  octets: usize,
  control: usize,
  x: usize,
  y: usize,
): void {
  const direct = terms + swapping * TERM_BYTES;
  for (let done: usize = 0; done < 64 * octets; done += TILE_BYTES) {
    const bytes = min(TILE_BYTES, 64 * octets - done);
    for (let at: usize = 0; at < bytes; at += 64) {
      addTerms(terms, direct, x, done + at, TILE + at, true);
      addTerms(direct, terms + count * TERM_BYTES, x, done + at, TILE + at, false);
    }
    finishTile(control, bytes, x + done, y + done);
  }
}

/** y = a·x + b·swap(x) + c·y lane by lane, for three octets a, b and c in `control`. */
export function combineBlocks(octets: usize, control: usize, x: usize, y: usize): void {
  for (let at: usize = 0; at < 64 * octets; at += 16) {
    const factors = control + (at & 63);
    const value = v128.load(x + at);
    const sum = multiplyAdd(
      f64x2.mul(v128.load(factors), value),
      v128.load(factors, 64),
      swap(value),
    );
    v128.store(y + at, multiplyAdd(sum, v128.load(factors, 128), v128.load(y + at)));
  }
}

/** Adds the lane-wise sums of x·y and of swap(x)·y to the two octets of sums in `control`. */
export function dotBlocks(octets: usize, control: usize, x: usize, y: usize): void {
  for (let done: usize = 0; done < 64 * octets; done += TILE_BYTES) {
    const end = min(done + TILE_BYTES, 64 * octets);
    for (let lane: usize = 0; lane < 64; lane += 16) {
      let direct = f64x2(0, 0);
      let crossed = direct;
      for (let at = done + lane; at < end; at += 64) {
        direct = multiplyAdd(direct, v128.load(x + at), v128.load(y + at));
        crossed = multiplyAdd(crossed, swap(v128.load(x + at)), v128.load(y + at));
      }
      const sums = control + lane;
      v128.store(sums, f64x2.add(direct, v128.load(sums, NORMS)), NORMS);
      v128.store(sums, f64x2.add(crossed, v128.load(sums, OVERLAPS)), OVERLAPS);
    }
  }
}
