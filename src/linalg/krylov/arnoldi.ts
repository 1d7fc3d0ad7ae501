// The eigenpairs of a general operator that lie nearest to a shift, from products with it alone:
// restarted Arnoldi in the Krylov–Schur form (Stewart 2001).
import { NumericalError } from "../../runtime/errors.js";
import type { Random } from "../../runtime/random.js";
import * as C from "../complex.js";
import { block } from "../dense/blocks.js";
import { eig } from "../dense/eigen-general.js";
import { type Matrix, setEntry, zeros } from "../dense/matrix.js";
import { matmul, transpose } from "../dense/operations.js";
import { OrderedSchur } from "../dense/ordered-schur.js";
import { arraySpace, type LinearMap, norm } from "./vector-space.js";

/** Of residuals, relative to the norm of the operator. */
const TOLERANCE = 1e-13;
const MAX_RESTARTS = 3000;
const SPARE_VECTORS = 30;

const space = arraySpace(true);

/** Acts on complex vectors of `size` entries. */
export interface ComplexOperator {
  readonly size: number;
  readonly apply: LinearMap<Float64Array>;
}

export interface EigenDisc {
  /** Every eigenvalue within this distance of the shift is listed, as often as it occurs. */
  readonly radius: number;
  readonly values: readonly C.Complex[];
  /** Of norm 1. */
  readonly vectors: readonly Float64Array[];
  /** How often the operator was applied. */
  readonly products: number;
}

/** Takes the orthonormal `basis` out of a vector, twice over, and returns the overlaps. */
function orthogonalize(vector: Float64Array, basis: readonly Float64Array[]): C.Complex[] {
  const pass = (): C.Complex[] =>
    basis.map((other) => {
      let re = 0;
      let im = 0;
      for (let at = 0; at < vector.length; at += 2) {
        re += other[at] * vector[at] + other[at + 1] * vector[at + 1];
        im += other[at] * vector[at + 1] - other[at + 1] * vector[at];
      }
      for (let at = 0; at < vector.length; at += 2) {
        vector[at] -= re * other[at] - im * other[at + 1];
        vector[at + 1] -= re * other[at + 1] + im * other[at];
      }
      return { re, im };
    });
  const before = norm(space, vector);
  const overlaps = pass();
  if (norm(space, vector) > Math.SQRT1_2 * before) return overlaps;
  return pass().map((correction, index) => C.add(overlaps[index], correction));
}

/** The vectors Σ_j basis_j coefficients[j][k]. */
function combinations(basis: readonly Float64Array[], coefficients: Matrix): Float64Array[] {
  const { length } = basis[0];
  const rows = zeros(basis.length, length / 2, true);
  for (const [index, vector] of basis.entries()) rows.data.set(vector, index * length);
  const { data } = matmul(transpose(coefficients), rows);
  return Array.from({ length: coefficients.columns }, (_, index) =>
    data.slice(index * length, (index + 1) * length),
  );
}

/** Schur vectors for the `count` eigenvalues of least modulus outside of the space `locked`. */
function smallestSubspace(
  { size, apply }: ComplexOperator,
  locked: readonly Float64Array[],
  count: number,
  random: Random,
): { vectors: Float64Array[]; moduli: number[] } {
  const fresh = (basis: readonly Float64Array[]): Float64Array => {
    const vector = new Float64Array(2 * size).map(() => random.normal());
    orthogonalize(vector, [...locked, ...basis]);
    return space.scale(1 / norm(space, vector), vector);
  };
  const room = size - locked.length;
  const length = Math.min(room, 2 * count + SPARE_VECTORS);
  let basis = [fresh([])];
  // Its last row holds the residuals.
  let projected = zeros(length + 1, length, true);
  let scale = 0;
  for (let restart = 0; restart < MAX_RESTARTS; restart++) {
    for (let column = basis.length - 1; column < length; column++) {
      const vector = apply(basis[column]);
      scale = Math.max(scale, norm(space, vector));
      const overlaps = orthogonalize(vector, [...locked, ...basis]).slice(locked.length);
      for (const [row, overlap] of overlaps.entries()) setEntry(projected, row, column, overlap);
      if (basis.length === room) break;
      const rest = norm(space, vector);
      const isInvariant = rest <= TOLERANCE * scale;
      if (!isInvariant) setEntry(projected, column + 1, column, rest);
      basis.push(isInvariant ? fresh(basis) : space.scale(1 / rest, vector));
    }
    const schur = new OrderedSchur(block(projected, 0, 0, length, length));
    const moduli = schur.values.map(C.abs);
    const order = [...moduli.keys()].sort((a, b) => moduli[a] - moduli[b]);
    const kept = Math.max(count, Math.floor((2 * count + length) / 3));
    const { basis: rotation, triangle } = schur.lead(order.slice(0, kept));
    const residuals = matmul(block(projected, length, 0, 1, length), rotation).data;
    const vectors = combinations(basis.slice(0, length), rotation);
    if (residuals.subarray(0, 2 * count).every((part) => Math.abs(part) <= TOLERANCE * scale)) {
      return {
        vectors: vectors.slice(0, count),
        moduli: order.slice(0, count).map((index) => moduli[index]),
      };
    }
    basis = [...vectors, basis[length]];
    projected = zeros(length + 1, length, true);
    for (let row = 0; row < kept; row++) {
      const line = triangle.data.subarray(2 * row * kept, 2 * (row + 1) * kept);
      projected.data.set(line, 2 * row * length);
    }
    projected.data.set(residuals, 2 * kept * length);
  }
  throw new NumericalError("Arnoldi's method has stalled. Ask for fewer, wider partitions.");
}

/** The Ritz pairs within an orthonormal basis that are eigenpairs to the given residual. */
function eigenpairsWithin(
  apply: LinearMap<Float64Array>,
  basis: readonly Float64Array[],
  tolerance: number,
): { value: C.Complex; vector: Float64Array }[] {
  const projected = zeros(basis.length, basis.length, true);
  for (const [column, vector] of basis.entries()) {
    const overlaps = orthogonalize(apply(vector), basis);
    for (const [row, overlap] of overlaps.entries()) setEntry(projected, row, column, overlap);
  }
  const { values, vectors } = eig(projected);
  return combinations(basis, vectors)
    .map((vector, index) => ({ value: values[index], vector }))
    .filter(
      ({ value, vector }) =>
        norm(space, space.axpy(C.scale(value, -1), vector, apply(vector))) <= tolerance,
    );
}

/**
 * About `count` eigenpairs around a real shift. The iteration runs on (A − shift)², which has them
 * at the edge of its spectrum. One Krylov space sees each degenerate level once, so new ones are
 * started until none finds anything nearer.
 */
export function nearestEigenpairs(
  operator: ComplexOperator,
  shift: number,
  count: number,
  random: Random,
): EigenDisc {
  const { size, apply } = operator;
  let products = 0;
  let scale = 0;
  const shifted = (vector: Float64Array): Float64Array => {
    products++;
    return space.axpy(C.complex(-shift), vector, apply(vector));
  };
  const folded = (vector: Float64Array): Float64Array => {
    const once = shifted(vector);
    scale = Math.max(scale, norm(space, once));
    return shifted(once);
  };
  const locked: Float64Array[] = [];
  const found: number[] = [];
  let limit = Number.POSITIVE_INFINITY;
  for (let batch = count; locked.length < size; batch = found.length > count ? 4 : 1) {
    const wanted = Math.min(batch, size - locked.length);
    const { vectors, moduli } = smallestSubspace({ size, apply: folded }, locked, wanted, random);
    const nearest = moduli[0] * (1 - 1e-6) - 100 * TOLERANCE * scale ** 2;
    // A level at the rim stays out, since some of its copies may be missing.
    if (found.filter((modulus) => modulus < nearest).length >= Math.max(1, 0.8 * count)) {
      limit = nearest;
      break;
    }
    locked.push(...vectors);
    found.push(...moduli);
  }
  const radius = Math.sqrt(limit);
  const pairs = eigenpairsWithin(shifted, locked, 1e-7 * scale).filter(
    ({ value }) => C.abs(value) < radius,
  );
  if (pairs.length !== found.filter((modulus) => modulus < limit).length) {
    throw new NumericalError(
      `The eigenvectors near ${shift} are too ill-conditioned to be found. Weaken the absorbers.`,
    );
  }
  return {
    radius,
    values: pairs.map(({ value }) => C.add(value, C.complex(shift))),
    vectors: pairs.map(({ vector }) => vector),
    products,
  };
}
