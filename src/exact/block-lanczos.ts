import * as C from "../linalg/complex.js";
import { arraySpace, norm, type VectorSpace } from "../linalg/krylov/vector-space.js";
import { type SparseMatrix, sparseMultiply } from "../linalg/sparse/matrix.js";
import { BandMatrix, bandEigenvalues } from "./band-eigen.js";

/** Eigenstates m of one sector, or their Lanczos stand-ins, as seen from some start vectors s. */
export interface Excitations {
  readonly energies: Float64Array;
  /** ⟨s|m⟩, as [s][m]. */
  readonly real: readonly Float64Array[];
  /** Absent for a real Hamiltonian. */
  readonly imaginary?: readonly Float64Array[];
}

/** A vector that orthogonalisation shrinks by this factor depends on the earlier ones. */
const DEPENDENCE = 1e-12;

/**
 * Ruhe's band form of the block Lanczos recursion. It drops dependent vectors and holds only two
 * blocks. Whenever it is stopped, it gives a causal ⟨s|(z − H)⁻¹|s'⟩ with exact first moments.
 */
export class BlockLanczos {
  /** The number of independent start vectors. */
  readonly width: number;
  private readonly space: VectorSpace<Float64Array>;
  /** The basis; vectors that are no longer needed are deleted. */
  private readonly basis = new Map<number, Float64Array>();
  private basisSize = 0;
  /** columns[j][d] = ⟨v_{j+d}|H|v_j⟩ */
  private readonly columns: C.Complex[][] = [];
  /** The start vectors in the basis. */
  private readonly starts: C.Complex[][];

  /** Overwrites the start vectors. */
  constructor(
    private readonly matrix: SparseMatrix,
    starts: readonly Float64Array[],
  ) {
    this.space = arraySpace(matrix.isComplex);
    this.starts = starts.map((start) => this.append(start, 0, norm(this.space, start)));
    this.width = this.basisSize;
  }

  /** True once the basis spans an invariant subspace, so that the result is exact. */
  get isExhausted(): boolean {
    return this.columns.length === this.basisSize;
  }

  /** Goes on until H has been applied to this many blocks. */
  extendTo(blocks: number): void {
    const { space, columns, width } = this;
    let spare: Float64Array | undefined;
    while (columns.length < blocks * width && !this.isExhausted) {
      const j = columns.length;
      const image = sparseMultiply(this.matrix, this.vector(j), spare);
      const length = norm(space, image);
      for (let i = Math.max(0, j - width); i < j; i++) {
        const element = columns[i][j - i];
        if (element) space.axpy(C.complex(-element.re, element.im), this.vector(i), image);
      }
      columns.push(this.append(image, j, length));
      spare = this.basis.get(j - width);
      this.basis.delete(j - width);
    }
  }

  private vector(index: number): Float64Array {
    return this.basis.get(index) as Float64Array;
  }

  /** Adds what is new in a vector to the basis. Returns its components from `first` on. */
  private append(vector: Float64Array, first: number, length: number): C.Complex[] {
    const { space } = this;
    const removeAlong = (index: number): C.Complex => {
      const overlap = space.dot(this.vector(index), vector);
      space.axpy(C.scale(overlap, -1), this.vector(index), vector);
      return overlap;
    };
    const components: C.Complex[] = [];
    for (let index = first; index < this.basisSize; index++) components.push(removeAlong(index));
    let remainder = norm(space, vector);
    if (remainder < 0.01 * length) {
      // After such cancellation, rounding has left parts along the vectors just removed.
      for (const index of this.basis.keys()) {
        const overlap = removeAlong(index);
        if (index >= first) components[index - first] = C.add(components[index - first], overlap);
      }
      remainder = norm(space, vector);
    }
    if (remainder <= DEPENDENCE * length) return components;
    this.basis.set(this.basisSize++, space.scale(1 / remainder, vector));
    return [...components, C.complex(remainder)];
  }

  /** The Ritz values so far, with the overlaps of their vectors with the start vectors. */
  excitations(): Excitations {
    return this.matrix.isComplex ? this.complexExcitations() : this.realExcitations();
  }

  private realExcitations(): Excitations {
    const size = this.columns.length;
    const band = new BandMatrix(size, this.width);
    for (const [j, column] of this.columns.entries()) {
      for (const [d, { re }] of column.slice(0, size - j).entries()) band.set(j + d, j, re);
    }
    const real = this.starts.map((start) =>
      Float64Array.from({ length: size }, (_, index) => start[index]?.re ?? 0),
    );
    return { energies: bandEigenvalues(band, real), real };
  }

  /** Through the real form, with [[a, −b], [b, a]] for a + ib: each state twice, at half weight. */
  private complexExcitations(): Excitations {
    const size = this.columns.length;
    const band = new BandMatrix(2 * size, 2 * this.width + 1);
    for (const [j, column] of this.columns.entries()) {
      for (const [d, { re, im }] of column.slice(0, size - j).entries()) {
        band.set(2 * (j + d), 2 * j, re);
        band.set(2 * (j + d) + 1, 2 * j + 1, re);
        if (d === 0) continue;
        band.set(2 * (j + d) + 1, 2 * j, im);
        band.set(2 * (j + d), 2 * j + 1, -im);
      }
    }
    const startsTimes = (factor: C.Complex): Float64Array[] =>
      this.starts.map((start) => {
        const vector = new Float64Array(2 * size);
        for (const [index, component] of start.entries()) {
          const { re, im } = C.multiply(factor, component);
          vector.set([re, im], 2 * index);
        }
        return vector;
      });
    const real = startsTimes(C.complex(Math.SQRT1_2));
    const imaginary = startsTimes(C.complex(0, Math.SQRT1_2));
    return { energies: bandEigenvalues(band, [...real, ...imaginary]), real, imaginary };
  }
}
