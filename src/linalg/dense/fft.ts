/** The smallest power of two that is at least `count`. */
export function nextPowerOfTwo(count: number): number {
  let power = 1;
  while (power < count) power *= 2;
  return power;
}

let roots = new Float64Array(0);

/** exp(iπk/h) for k < h at complex index h + k, for all powers of two h < length. */
function rootsOfUnity(length: number): Float64Array {
  if (roots.length >= 2 * length) return roots;
  roots = new Float64Array(2 * length);
  for (let half = 1; half < length; half *= 2) {
    for (let index = 0; index < half; index++) {
      roots[2 * (half + index)] = Math.cos((Math.PI * index) / half);
      roots[2 * (half + index) + 1] = Math.sin((Math.PI * index) / half);
    }
  }
  return roots;
}

function inBitReversedOrder(data: Float64Array): Float64Array {
  const length = data.length / 2;
  const result = new Float64Array(data.length);
  for (let index = 0, reversed = 0; index < length; index++) {
    result[2 * reversed] = data[2 * index];
    result[2 * reversed + 1] = data[2 * index + 1];
    let bit = length >> 1;
    for (; reversed & bit; bit >>= 1) reversed ^= bit;
    reversed |= bit;
  }
  return result;
}

function radixTwo(data: Float64Array, sign: 1 | -1): Float64Array {
  const length = data.length / 2;
  const twiddles = rootsOfUnity(length);
  const result = inBitReversedOrder(data);
  for (let half = 1; half < length; half *= 2) {
    for (let start = 0; start < length; start += 2 * half) {
      for (let index = 0; index < half; index++) {
        const cosine = twiddles[2 * (half + index)];
        const sine = sign * twiddles[2 * (half + index) + 1];
        const even = 2 * (start + index);
        const odd = even + 2 * half;
        const re = cosine * result[odd] - sine * result[odd + 1];
        const im = cosine * result[odd + 1] + sine * result[odd];
        result[odd] = result[even] - re;
        result[odd + 1] = result[even + 1] - im;
        result[even] += re;
        result[even + 1] += im;
      }
    }
  }
  return result;
}

/** Multiplies the leading entries of `target` by `factors`. */
function multiplyEntries(target: Float64Array, factors: Float64Array): Float64Array {
  for (let index = 0; index < factors.length; index += 2) {
    const re = target[index];
    const im = target[index + 1];
    target[index] = re * factors[index] - im * factors[index + 1];
    target[index + 1] = re * factors[index + 1] + im * factors[index];
  }
  return target;
}

/** Any length as a convolution with a chirp, by 2jk = j² + k² − (k − j)² (Bluestein 1970). */
function bluestein(data: Float64Array, sign: 1 | -1): Float64Array {
  const length = data.length / 2;
  const padded = nextPowerOfTwo(2 * length - 1);
  const chirp = new Float64Array(2 * length);
  const kernel = new Float64Array(2 * padded);
  for (let index = 0; index < length; index++) {
    // Reducing the integer first keeps the phase accurate at large indices.
    const angle = (sign * Math.PI * ((index * index) % (2 * length))) / length;
    const mirror = (padded - index) % padded;
    chirp[2 * index] = Math.cos(angle);
    chirp[2 * index + 1] = Math.sin(angle);
    kernel[2 * index] = kernel[2 * mirror] = chirp[2 * index] / padded;
    kernel[2 * index + 1] = kernel[2 * mirror + 1] = -chirp[2 * index + 1] / padded;
  }
  const signal = new Float64Array(2 * padded);
  signal.set(data);
  multiplyEntries(signal, chirp);
  const convolution = radixTwo(multiplyEntries(radixTwo(signal, -1), radixTwo(kernel, -1)), 1);
  return multiplyEntries(convolution.slice(0, 2 * length), chirp);
}

/** X_k = Σ_j x_j exp(sign · 2πi jk/N), unnormalised, for any number N of (re, im) pairs. */
export function fft(data: Float64Array, sign: 1 | -1): Float64Array {
  const length = data.length / 2;
  if (!Number.isInteger(length)) {
    throw new RangeError(`fft needs (re, im) pairs, but got ${data.length} numbers`);
  }
  if (length <= 1) return data.slice();
  return length === nextPowerOfTwo(length) ? radixTwo(data, sign) : bluestein(data, sign);
}
