// A large `apply` is made in slices of its result y[l, i, r], which several threads can share. BLAS rounds a slice
// and the whole differently, so a single thread makes the same slices.

/** The indices from `first` up to `end`, of l or else of r. */
export interface Slice {
  readonly isOfLeft: boolean;
  readonly first: number;
  readonly end: number;
}

const MOST_SLICES = 12;
const LEAST_MULTIPLICATIONS = 50_000;
/** BLAS packs the matrix again for each slice, and that must be spread over so many vectors. */
const LEAST_VECTORS = 128;

/** Nothing for a product that is made whole. It depends on y alone, so all products into one block agree. */
export function slicesOf(left: number, outputs: number, right: number): Slice[] | undefined {
  const count = Math.min(
    MOST_SLICES,
    Math.floor((left * right * outputs ** 2) / LEAST_MULTIPLICATIONS),
  );
  if (count < 2 || outputs === 1) return undefined;
  const isOfLeft = left >= Math.min(count, right) || right < 2 * LEAST_VECTORS;
  const length = isOfLeft ? left : right;
  // With r, each l is a product of its own anyway.
  const least = isOfLeft && right > 1 ? 1 : LEAST_VECTORS;
  const parts = Math.min(count, Math.floor(length / least));
  if (parts < 2) return undefined;
  const boundary = (part: number): number => Math.floor((part * length) / parts);
  return Array.from({ length: parts }, (_, part) => ({
    isOfLeft,
    first: boundary(part),
    end: boundary(part + 1),
  }));
}
