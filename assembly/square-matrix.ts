// The fast determinant updates of `src/ctqmc`, on a real square matrix whose rows lie `stride`
// doubles apart. Addresses count doubles. Rows are taken four at a time, and the caller pads: there
// must be room for a multiple of four rows and columns, with finite entries and zeros in x and y.

function pairAt(start: usize, index: usize): v128 {
  return v128.load((start + index) << 3);
}

function addScaledPair(total: v128, factor: v128, start: usize, index: usize): v128 {
  return f64x2.add(total, f64x2.mul(factor, pairAt(start, index)));
}

function laneSums(first: v128, second: v128): v128 {
  return f64x2.add(v128.shuffle<f64>(first, second, 0, 2), v128.shuffle<f64>(first, second, 1, 3));
}

function addToPair(start: usize, index: usize, factor: v128, value: v128): void {
  v128.store((start + index) << 3, f64x2.add(pairAt(start, index), f64x2.mul(factor, value)));
}

/** y = M x */
export function squareTimes(size: usize, stride: usize, matrix: usize, x: usize, y: usize): void {
  for (let row: usize = 0; row < size; row += 4) {
    const start = matrix + row * stride;
    let first = f64x2(0, 0);
    let second = first;
    let third = first;
    let fourth = first;
    for (let index: usize = 0; index < size; index += 2) {
      const factor = pairAt(x, index);
      first = addScaledPair(first, factor, start, index);
      second = addScaledPair(second, factor, start + stride, index);
      third = addScaledPair(third, factor, start + 2 * stride, index);
      fourth = addScaledPair(fourth, factor, start + 3 * stride, index);
    }
    v128.store((y + row) << 3, laneSums(first, second));
    v128.store((y + row + 2) << 3, laneSums(third, fourth));
  }
}

/** yᵀ = xᵀ M */
export function squareTimesFromLeft(
  size: usize,
  stride: usize,
  matrix: usize,
  x: usize,
  y: usize,
): void {
  for (let index: usize = 0; index < size; index += 2) v128.store((y + index) << 3, f64x2(0, 0));
  for (let row: usize = 0; row < size; row += 4) {
    const start = matrix + row * stride;
    const first = v128.load64_splat((x + row) << 3);
    const second = v128.load64_splat((x + row + 1) << 3);
    const third = v128.load64_splat((x + row + 2) << 3);
    const fourth = v128.load64_splat((x + row + 3) << 3);
    for (let index: usize = 0; index < size; index += 2) {
      let total = addScaledPair(pairAt(y, index), first, start, index);
      total = addScaledPair(total, second, start + stride, index);
      total = addScaledPair(total, third, start + 2 * stride, index);
      v128.store((y + index) << 3, addScaledPair(total, fourth, start + 3 * stride, index));
    }
  }
}

/** M += x yᵀ */
export function squareAddOuter(
  size: usize,
  stride: usize,
  matrix: usize,
  x: usize,
  y: usize,
): void {
  for (let row: usize = 0; row < size; row += 4) {
    const start = matrix + row * stride;
    const first = v128.load64_splat((x + row) << 3);
    const second = v128.load64_splat((x + row + 1) << 3);
    const third = v128.load64_splat((x + row + 2) << 3);
    const fourth = v128.load64_splat((x + row + 3) << 3);
    for (let index: usize = 0; index < size; index += 2) {
      const value = pairAt(y, index);
      addToPair(start, index, first, value);
      addToPair(start + stride, index, second, value);
      addToPair(start + 2 * stride, index, third, value);
      addToPair(start + 3 * stride, index, fourth, value);
    }
  }
}
