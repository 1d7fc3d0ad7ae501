import { timesImaginary } from "../arrays.js";

// Square complex matrices of a few rows, as row-major (re, im) pairs, for loops over frequencies
// and k-points where the call overhead of the dense back end would dominate.

let pivotRows = new Int32Array(16);

function swapEntries(data: Float64Array, a: number, b: number): void {
  const re = data[a];
  const im = data[a + 1];
  data[a] = data[b];
  data[a + 1] = data[b + 1];
  data[b] = re;
  data[b + 1] = im;
}

function largestInColumn(data: Float64Array, size: number, column: number): number {
  let best = column;
  let largest = -1;
  for (let row = column; row < size; row++) {
    const at = 2 * (row * size + column);
    const modulus = Math.abs(data[at]) + Math.abs(data[at + 1]);
    if (modulus > largest) {
      largest = modulus;
      best = row;
    }
  }
  return best;
}

/** Gauss–Jordan inversion with row pivoting. A singular matrix gives non-finite entries. */
export function invertInPlace(data: Float64Array, size: number): void {
  if (pivotRows.length < size) pivotRows = new Int32Array(size);
  const stride = 2 * size;
  for (let step = 0; step < size; step++) {
    const pivotRow = largestInColumn(data, size, step);
    const top = step * stride;
    pivotRows[step] = pivotRow;
    if (pivotRow !== step) {
      for (let at = 0; at < stride; at += 2) swapEntries(data, top + at, pivotRow * stride + at);
    }

    const pivot = top + 2 * step;
    const scale = 1 / (data[pivot] * data[pivot] + data[pivot + 1] * data[pivot + 1]);
    const inverseRe = data[pivot] * scale;
    const inverseIm = -data[pivot + 1] * scale;
    data[pivot] = 1;
    data[pivot + 1] = 0;
    for (let at = top; at < top + stride; at += 2) {
      const re = data[at];
      data[at] = re * inverseRe - data[at + 1] * inverseIm;
      data[at + 1] = re * inverseIm + data[at + 1] * inverseRe;
    }

    for (let row = 0; row < size * stride; row += stride) {
      if (row === top) continue;
      const re = data[row + 2 * step];
      const im = data[row + 2 * step + 1];
      data[row + 2 * step] = 0;
      data[row + 2 * step + 1] = 0;
      for (let at = 0; at < stride; at += 2) {
        data[row + at] -= re * data[top + at] - im * data[top + at + 1];
        data[row + at + 1] -= re * data[top + at + 1] + im * data[top + at];
      }
    }
  }
  for (let step = size - 1; step >= 0; step--) {
    if (pivotRows[step] === step) continue;
    for (let row = 0; row < size * stride; row += stride) {
      swapEntries(data, row + 2 * step, row + 2 * pivotRows[step]);
    }
  }
}

/** How many eigenvalues of a Hermitian matrix are positive, from the signs of its pivots. It is overwritten. */
export function countPositive(data: Float64Array, size: number): number {
  const stride = 2 * size;
  let count = 0;
  for (let step = 0; step < size; step++) {
    const top = step * stride;
    const pivot = data[top + 2 * step];
    if (pivot > 0) count++;
    for (let row = top + stride; row < size * stride; row += stride) {
      const re = data[row + 2 * step] / pivot;
      const im = data[row + 2 * step + 1] / pivot;
      for (let at = 2 * step + 2; at < stride; at += 2) {
        data[row + at] -= re * data[top + at] - im * data[top + at + 1];
        data[row + at + 1] -= re * data[top + at + 1] + im * data[top + at];
      }
    }
  }
  return count;
}

/** result = left · right. `result` must not share memory with the factors. */
export function multiplyInto(
  result: Float64Array,
  left: Float64Array,
  right: Float64Array,
  size: number,
): void {
  for (let row = 0; row < size; row++) {
    for (let column = 0; column < size; column++) {
      let re = 0;
      let im = 0;
      for (let inner = 0; inner < size; inner++) {
        const a = 2 * (row * size + inner);
        const b = 2 * (inner * size + column);
        re += left[a] * right[b] - left[a + 1] * right[b + 1];
        im += left[a] * right[b + 1] + left[a + 1] * right[b];
      }
      result[2 * (row * size + column)] = re;
      result[2 * (row * size + column) + 1] = im;
    }
  }
}

export function addToDiagonal(data: Float64Array, size: number, re: number, im = 0): void {
  for (let index = 0; index < size; index++) {
    data[2 * index * (size + 1)] += re;
    data[2 * index * (size + 1) + 1] += im;
  }
}

/** (A + A†)/2. */
export function hermitianPart(data: Float64Array, size: number): Float64Array {
  const part = new Float64Array(data.length);
  for (let row = 0; row < size; row++) {
    for (let column = 0; column < size; column++) {
      const [at, mirrored] = [2 * (row * size + column), 2 * (column * size + row)];
      part[at] = (data[at] + data[mirrored]) / 2;
      part[at + 1] = (data[at + 1] - data[mirrored + 1]) / 2;
    }
  }
  return part;
}

/** (A − A†)/2i: the Hermitian matrix that generalises Im A. */
export function dissipativePart(data: Float64Array, size: number): Float64Array {
  return hermitianPart(timesImaginary(-1, data), size);
}

export function isDiagonal(data: Float64Array, size: number): boolean {
  for (let at = 0; at < data.length; at++)
    if (data[at] !== 0 && (at >> 1) % (size + 1) !== 0) return false;
  return true;
}

export function isSymmetric(data: Float64Array, size: number): boolean {
  return data.every((value, index) => {
    const [row, column] = [Math.floor(index / (2 * size)), (index >> 1) % size];
    return value === data[2 * (column * size + row) + (index % 2)];
  });
}
