/** Finaliser of MurmurHash3: a bijection on 32 bits that spreads every input bit. */
function scramble(word: number): number {
  let mixed = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return mixed ^ (mixed >>> 16);
}

function rotateLeft(word: number, bits: number): number {
  return (word << bits) | (word >>> (32 - bits));
}

/** Seeded xoshiro128** generator. Each (seed, stream) pair gives an independent sequence. */
export class Random {
  /** The whole state: copy it to save a stream, and set it to resume one. */
  readonly state = new Int32Array(4);

  constructor(seed: number, stream = 0) {
    let word = scramble(seed | 0) ^ Math.floor(seed / 2 ** 32);
    for (let index = 0; index < 4; index++) {
      word = scramble(word + 0x9e3779b9);
      this.state[index] = scramble(word ^ scramble(stream + 0x7f4a7c15 * (index + 1)));
    }
  }

  /** 32 random bits, as a signed integer. */
  bits(): number {
    const state = this.state;
    const result = Math.imul(rotateLeft(Math.imul(state[1], 5), 7), 9);
    const shifted = state[1] << 9;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = rotateLeft(state[3], 11);
    return result;
  }

  /** Uniform on [0, 1), with 53 random bits. */
  uniform(): number {
    return ((this.bits() >>> 5) * 2 ** 26 + (this.bits() >>> 6)) / 2 ** 53;
  }

  /** The same as `count` calls of `uniform`, but with the state in registers. */
  fillUniform(numbers: Float64Array, count: number): void {
    const { state } = this;
    let a = state[0];
    let b = state[1];
    let c = state[2];
    let d = state[3];
    for (let draw = 0, high = 0; draw < 2 * count; draw++) {
      const bits = Math.imul(rotateLeft(Math.imul(b, 5), 7), 9);
      const shifted = b << 9;
      c ^= a;
      d ^= b;
      b ^= c;
      a ^= d;
      c ^= shifted;
      d = rotateLeft(d, 11);
      if (draw & 1) numbers[draw >> 1] = (high * 2 ** 26 + (bits >>> 6)) * 2 ** -53;
      else high = bits >>> 5;
    }
    state[0] = a;
    state[1] = b;
    state[2] = c;
    state[3] = d;
  }

  /** Uniform on 0 … count − 1. */
  integer(count: number): number {
    return Math.floor(this.uniform() * count);
  }

  /** Standard normal, by the Box–Muller transform. */
  normal(): number {
    const radius = Math.sqrt(-2 * Math.log(1 - this.uniform()));
    return radius * Math.cos(2 * Math.PI * this.uniform());
  }
}
