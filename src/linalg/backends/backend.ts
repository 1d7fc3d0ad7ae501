/**
 * Scratch memory that kernels compute in, used as a stack. Tensors and matrices own ordinary
 * garbage-collected arrays and are copied in and out, so users never free anything.
 * Addresses count doubles.
 */
export interface Workspace {
  /** Views of the whole memory. Any `allocate` or kernel call may replace them: do not keep them. */
  readonly doubles: Float64Array;
  /** The double at address a overlays the integers 2a and 2a + 1. */
  readonly integers: Int32Array;
  /** The top of the stack. Read it before allocating, and assign it back to release. */
  top: number;
  /** Reserves `count` uninitialised doubles at an even address. */
  allocate(count: number): number;
}

export type SvdArguments = Parameters<Backend["svd"]>;

/**
 * The only place that knows how dense linear algebra is executed. Arguments are workspace
 * addresses of row-major arrays; complex ones hold (re, im) pairs. k = min(rows, columns).
 * Outputs must not overlap inputs. A factorisation throws `NumericalError` on NaN or infinity.
 */
export interface Backend {
  readonly name: string;
  /** For the user: which device does which work, if the name does not say. */
  readonly detail?: string;
  readonly workspace: Workspace;

  /**
   * Replays `count` instructions (see `program.ts`) stored at address `program`.
   *
   * @param stages which let several threads share the work: the first instruction of each. A stage is one
   *   `setFactor`, `add` or `clear`, or products none of which reads what another writes, apart from the spare
   *   room that a `clear` among them opens. The base must be 0, and the same array stands for the same program.
   */
  run(
    isComplex: boolean,
    program: number,
    count: number,
    base: number,
    stages?: readonly number[],
  ): void;

  /** a = q r, with orthonormal q (rows × k) even if a lacks rank, and r (k × columns). Destroys a. */
  qr(isComplex: boolean, rows: number, columns: number, a: number, q: number, r: number): void;

  /**
   * a = u diag(values) vAdjoint, with k real descending values, u (rows × k) and vAdjoint
   * (k × columns), both orthonormal even if a lacks rank. Destroys a.
   */
  svd(
    isComplex: boolean,
    rows: number,
    columns: number,
    a: number,
    u: number,
    values: number,
    vAdjoint: number,
  ): void;

  /** Real ascending eigenvalues of Hermitian a, and eigenvectors as columns. Destroys a. */
  eigh(isComplex: boolean, size: number, a: number, values: number, vectors: number): void;

  /**
   * Overwrites a with its factors P a = L U: U on and above the diagonal, and L, whose diagonal
   * is 1, below. Step i exchanged row i with row `integers[2 * pivots + i]`. A singular a leaves
   * a zero, or rounding noise, on the diagonal.
   */
  lu(isComplex: boolean, size: number, a: number, pivots: number): void;

  /** Overwrites b (size × columns) with a⁻¹ b, given the result of `lu` for a regular a. */
  luSolve(
    isComplex: boolean,
    size: number,
    columns: number,
    factors: number,
    pivots: number,
    b: number,
  ): void;

  /** Σ conj(x) y over `length` elements, written as (re, im) at `result`. */
  dot(isComplex: boolean, length: number, x: number, y: number, result: number): void;

  /** y += (re + i im) x over `length` elements; a real run ignores `im`. */
  axpy(isComplex: boolean, length: number, re: number, im: number, x: number, y: number): void;

  /** x *= factor over `count` doubles. */
  scale(count: number, factor: number, x: number): void;
}
