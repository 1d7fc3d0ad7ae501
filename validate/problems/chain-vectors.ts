// Chains as plain state vectors over the whole Hilbert space: the exact answers for the MPS code.

import * as C from "../../src/linalg/complex.js";
import { scalingOf } from "../../src/linalg/krylov/chebyshev.js";
import { LanczosRecursion, lowestEigenpair } from "../../src/linalg/krylov/lanczos.js";
import { arraySpace, type LinearMap } from "../../src/linalg/krylov/vector-space.js";
import type { ChainModel } from "../../src/models/chain/models.js";
import { type ChainTerm, factorsOf } from "../../src/models/chain/terms.js";
import type { Mps } from "../../src/mps/chain/mps.js";
import { forEachElement } from "../../src/tensor/dense.js";
import { chebyshevEvolve } from "../references/chebyshev.js";

/** Vectors hold (re, im) pairs. Site 0 is the fastest digit of an index. */
export const space = arraySpace(true);

/** The terms as a map, with Jordan–Wigner signs counted factor by factor. */
export function exactMap(
  { sites }: ChainModel,
  terms: readonly ChainTerm[],
): LinearMap<Float64Array> {
  const sizes = sites.map(({ states }) => states.length);
  const strides = sizes.map((_, site) => sizes.slice(0, site).reduce((a, b) => a * b, 1));
  const digit = (index: number, site: number): number =>
    Math.floor(index / strides[site]) % sizes[site];
  const entries: number[] = [];
  for (const term of terms) {
    const { re, im } = C.toComplex(term[0]);
    const factors = factorsOf(term).reverse();
    for (let from = 0; from < sizes.reduce((a, b) => a * b); from++) {
      let [to, amplitude] = [from, 1];
      for (const { name, site } of factors) {
        const operator = sites[site].operators.get(name);
        if (!operator) throw new RangeError(`${name} is not elementary`);
        const column = digit(to, site);
        const values = sites[site].states.map(
          (_, row) => operator.matrix.data[row * sizes[site] + column],
        );
        const row = Math.max(0, values.findIndex(Boolean));
        amplitude *= values[row];
        for (let left = 0; operator.isOdd && left < site; left++) {
          if (sites[left].parities[digit(to, left)]) amplitude = -amplitude;
        }
        to += (row - column) * strides[site];
      }
      if (amplitude !== 0) entries.push(2 * to, 2 * from, re * amplitude, im * amplitude);
    }
  }
  return (vector) => {
    const result = new Float64Array(vector.length);
    for (let at = 0; at < entries.length; at += 4) {
      const to = entries[at];
      const from = entries[at + 1];
      result[to] += entries[at + 2] * vector[from] - entries[at + 3] * vector[from + 1];
      result[to + 1] += entries[at + 2] * vector[from + 1] + entries[at + 3] * vector[from];
    }
    return result;
  };
}

export function vectorOf({ network, tree }: Mps): Float64Array {
  // By the index on the bond to the right of the sites so far.
  let partial = [Float64Array.of(1, 0)];
  for (const [node, { layout, data, isComplex }] of tree.tensors.entries()) {
    const { states } = network.sites[node];
    const length = partial[0].length;
    const next = Array.from(
      { length: layout.rank === 3 ? layout.legs[1].dimension : 1 },
      () => new Float64Array(length * states.length),
    );
    const before = partial;
    forEachElement(layout, (at, indices) => {
      const value = isComplex ? C.complex(data[2 * at], data[2 * at + 1]) : C.complex(data[at]);
      const start = length * states[indices[0]];
      const target = next[layout.rank === 3 ? indices[1] : 0].subarray(start, start + length);
      space.axpy(value, before[indices[layout.rank - 1]], target);
    });
    partial = next;
  }
  return partial[0];
}

export function distance(a: Float64Array, b: Float64Array): number {
  return Math.sqrt(a.reduce((sum, value, at) => sum + (value - b[at]) ** 2, 0));
}

/** The lowest level that `start` overlaps with. */
export function exactGround(
  hamiltonian: LinearMap<Float64Array>,
  start: Float64Array,
): { value: number; vector: Float64Array } {
  return lowestEigenpair(space, hamiltonian, start, { tolerance: 1e-11, maxVectors: 200 });
}

/** @param radius bounds the size of all energies */
export function exactlyEvolved(
  hamiltonian: LinearMap<Float64Array>,
  start: Float64Array,
  time: number,
  radius: number,
): Float64Array {
  return chebyshevEvolve(space, hamiltonian, scalingOf(-radius, radius), start, time);
}

/** z ↦ ⟨source|(z − H)⁻¹|source⟩, as a continued fraction. */
export function exactResolvent(
  hamiltonian: LinearMap<Float64Array>,
  source: Float64Array,
): (z: C.Complex) => C.Complex {
  const recursion = new LanczosRecursion(space, hamiltonian, source, false);
  while (!recursion.isExhausted && recursion.vectors.length < 400) recursion.extend();
  const couplings = [recursion.startNorm, ...recursion.offDiagonal];
  return (z) =>
    recursion.diagonal.reduceRight(
      (rest, energy, k) =>
        C.divide(C.complex(couplings[k] ** 2), C.subtract(z, C.add(C.complex(energy), rest))),
      C.complex(0),
    );
}
