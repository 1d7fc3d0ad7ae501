// LAPACK drivers on column-major arrays, with their work space taken care of.
import { NumericalError } from "../../runtime/errors.js";
import type { BlasLibrary, LapackArgument } from "./blas-library.js";

/** Room after each array, since some vectorised kernels read a little beyond its end. */
export const PADDING = 1024;
/** An upper bound on the block size of the blocked algorithms. */
const BLOCK = 64;

export class Lapack {
  private readonly buffers = new Map<string, Float64Array>();

  constructor(private readonly library: BlasLibrary) {}

  /** Leaves R in the upper triangle of a, calls `useR`, and then overwrites a with Q. */
  qr(isComplex: boolean, rows: number, columns: number, a: Float64Array, useR: () => void): void {
    const size = Math.min(rows, columns);
    const taus = this.buffer("taus", 2 * size);
    const length = BLOCK * columns;
    const work = [this.buffer("work", 2 * length), length];
    this.call(isComplex ? "zgeqrf" : "dgeqrf", [rows, columns, a, rows, taus, ...work]);
    useR();
    this.call(isComplex ? "zungqr" : "dorgqr", [rows, size, size, a, rows, taus, ...work]);
  }

  /** Destroys a, and returns whether the method converged. */
  svd(
    method: "gesdd" | "gesvd",
    isComplex: boolean,
    rows: number,
    columns: number,
    a: Float64Array,
    u: Float64Array,
    values: Float64Array,
    vAdjoint: Float64Array,
  ): boolean {
    const size = Math.min(rows, columns);
    const divides = method === "gesdd";
    const jobs = divides ? ["S"] : ["S", "S"];
    const realLength = divides ? size * (5 * size + 2 * Math.max(rows, columns) + 7) : 5 * size;
    return this.callWithQuery(isComplex, method, (work, length) => [
      ...jobs,
      ...[rows, columns, a, rows, values, u, rows, vAdjoint, size, work, length],
      ...(isComplex ? [this.buffer("real", realLength)] : []),
      ...(divides ? [this.buffer("integer", 4 * size)] : []),
    ]);
  }

  /** Reads the lower triangle of a, overwrites a with the vectors, and returns whether it converged. */
  eigh(isComplex: boolean, size: number, a: Float64Array, values: Float64Array): boolean {
    const realLength = 1 + size * (5 + 2 * size);
    const integerLength = 3 + 5 * size;
    // The routine's own estimate leaves no room for a blocked back-transformation.
    const length = realLength + BLOCK * (size + 2 * BLOCK);
    return this.call(isComplex ? "zheevd" : "dsyevd", [
      ...["V", "L", size, a, size, values, this.buffer("work", 2 * length), length],
      ...(isComplex ? [this.buffer("real", realLength), realLength] : []),
      ...[this.buffer("integer", integerLength), integerLength],
    ]);
  }

  /** Overwrites a with its factors. The pivots count from zero. */
  lu(isComplex: boolean, size: number, a: Float64Array, pivots: Int32Array): void {
    this.call(isComplex ? "zgetrf" : "dgetrf", [size, size, a, size, pivots]);
    for (let index = 0; index < size; index++) pivots[index]--;
  }

  private buffer(role: string, doubles: number): Float64Array {
    let buffer = this.buffers.get(role);
    if (!buffer || buffer.length < doubles + PADDING) {
      buffer = new Float64Array(Math.ceil(1.25 * doubles) + PADDING);
      this.buffers.set(role, buffer);
    }
    return buffer;
  }

  private call(routine: string, values: readonly LapackArgument[]): boolean {
    const info = this.library.lapack(routine, values);
    if (info < 0) throw new NumericalError(`LAPACK's ${routine} refused its argument ${-info}.`);
    return info === 0;
  }

  /** Asks the routine how much work space it wants, and then calls it. */
  private callWithQuery(
    isComplex: boolean,
    method: string,
    values: (work: Float64Array, length: number) => LapackArgument[],
  ): boolean {
    const routine = (isComplex ? "z" : "d") + method;
    const answer = this.buffer("work", 2);
    this.call(routine, values(answer, -1));
    const length = answer[0];
    return this.call(routine, values(this.buffer("work", 2 * length), length));
  }
}
