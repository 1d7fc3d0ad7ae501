import { Random } from "../runtime/random.js";

const POOL_SIZE = 128;
/** No move needs more random numbers than this. */
const NUMBERS_PER_MOVE = 16;

/**
 * Random numbers for the moves, drawn ahead in batches. Taking one is then so short a function
 * that the compiler always inlines it, and never has to box its result.
 */
export class RandomStream {
  readonly random = new Random(0);
  private readonly pool = new Float64Array(POOL_SIZE);
  private used = POOL_SIZE;

  /** Comes before each move. */
  prepare(): void {
    if (this.used <= POOL_SIZE - NUMBERS_PER_MOVE) return;
    this.random.fillUniform(this.pool, this.used);
    this.used = 0;
  }

  /** Drops what was drawn ahead, so that `random` alone decides all that follows. */
  discard(): void {
    this.used = POOL_SIZE;
  }

  /** Uniform on [0, 1). */
  uniform(): number {
    return this.pool[this.used++];
  }

  /** Uniform on 0 … count − 1. */
  pick(count: number): number {
    return (this.uniform() * count) | 0;
  }
}
