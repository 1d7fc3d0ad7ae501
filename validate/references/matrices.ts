import {
  allocateElements,
  copyIn,
  copyOut,
  withBackend,
} from "../../src/linalg/backends/staging.js";
import { type Complex, complex, multiply, scale } from "../../src/linalg/complex.js";
import { lu } from "../../src/linalg/dense/factorize.js";
import { entry, type Matrix } from "../../src/linalg/dense/matrix.js";

/** a = q r, with min(rows, columns) orthonormal columns in q and upper triangular r. */
export function qr(a: Matrix): { q: Matrix; r: Matrix } {
  const { rows, columns, isComplex } = a;
  const size = Math.min(rows, columns);
  return withBackend((backend) => {
    const { workspace } = backend;
    const q = allocateElements(workspace, rows * size, isComplex);
    const r = allocateElements(workspace, size * columns, isComplex);
    backend.qr(isComplex, rows, columns, copyIn(workspace, a), q, r);
    return {
      q: copyOut(workspace, q, rows, size, isComplex),
      r: copyOut(workspace, r, size, columns, isComplex),
    };
  });
}

export function determinant(a: Matrix): Complex {
  const { factors, pivots } = lu(a);
  let product = complex(1);
  for (const [index, pivot] of pivots.entries()) {
    product = multiply(product, scale(entry(factors, index, index), pivot === index ? 1 : -1));
  }
  // Adding zero turns −0 into 0.
  return complex(product.re + 0, product.im + 0);
}
