import Fft from "fft.js";

/** The smallest power of two that is at least `count`. */
export function nextPowerOfTwo(count: number): number {
  let power = 1;
  while (power < count) power *= 2;
  return power;
}

/** Each holds the roots of unity for its length. */
const plans = new Map<number, Fft>();

/** For a length that is a power of two. */
function radixFour(data: Float64Array, sign: 1 | -1): Float64Array {
  const length = data.length / 2;
  const plan = plans.get(length) ?? new Fft(length);
  plans.set(length, plan);
  const result = new Float64Array(data.length);
  if (sign < 0) plan.transform(result, data);
  else {
    plan.inverseTransform(result, data);
    for (let index = 0; index < result.length; index++) result[index] *= length;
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
  const convolution = radixFour(multiplyEntries(radixFour(signal, -1), radixFour(kernel, -1)), 1);
  return multiplyEntries(convolution.slice(0, 2 * length), chirp);
}

/** X_k = Σ_j x_j exp(sign · 2πi jk/N), unnormalised, for any number N of (re, im) pairs. */
export function fft(data: Float64Array, sign: 1 | -1): Float64Array {
  const length = data.length / 2;
  if (!Number.isInteger(length)) {
    throw new RangeError(`fft needs (re, im) pairs, but got ${data.length} numbers`);
  }
  if (length <= 1) return data.slice();
  return length === nextPowerOfTwo(length) ? radixFour(data, sign) : bluestein(data, sign);
}
