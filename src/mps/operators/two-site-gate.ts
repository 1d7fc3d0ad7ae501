import { range } from "../../linalg/arrays.js";
import { entry, type Matrix } from "../../linalg/dense/matrix.js";
import { contract, permute, reverseDirections } from "../../tensor/contract.js";
import { tensorFromEntries } from "../../tensor/dense.js";
import { layoutOf } from "../../tensor/layout.js";
import type { Site } from "../../tensor/site-basis.js";
import { splitTruncated } from "../../tensor/split.js";
import type { Symmetry } from "../../tensor/symmetry.js";
import type { Tensor } from "../../tensor/tensor.js";
import type { Truncation } from "../../tensor/truncation.js";

/**
 * An even operator on two sites that are adjacent in the Jordan–Wigner order, with the legs
 * [first out, second out, first in, second in].
 * @param matrix over the basis states first + (dimension of the first site) · second
 * @param outputs the sites that it leaves behind, where a swap makes them differ from its inputs
 */
export function twoSiteGate(
  symmetry: Symmetry,
  matrix: Matrix,
  inputs: readonly [Site, Site],
  outputs: readonly [Site, Site] = inputs,
): Tensor {
  const legs = [...outputs, ...inputs].map(({ leg }) => leg);
  const stateOf = ([first, second]: readonly [Site, Site], i: number, j: number): number =>
    first.states[i] + first.leg.dimension * second.states[j];
  return tensorFromEntries(layoutOf(symmetry, legs, [1, 1, -1, -1]), matrix.isComplex, (at) =>
    entry(matrix, stateOf(outputs, at[0], at[1]), stateOf(inputs, at[2], at[3])),
  );
}

/**
 * Applies a gate to a node and its first child, one of which is the centre, in place.
 * @param centre which of the two is the centre afterwards
 * @returns the discarded weight
 */
export function applyGate(
  tensors: Tensor[],
  node: number,
  gate: Tensor,
  truncation: Truncation,
  centre: "parent" | "child",
): number {
  const [parent, child] = [tensors[node], tensors[node + 1]];
  const below = child.layout.rank - 1;
  const rank = below + parent.layout.rank - 1;
  // Legs: the child's site and children, then the parent's site and its other bonds.
  const pair = contract(child, [below], parent, [1]);
  // Legs: both sites, the child's children, the parent's other bonds.
  const gated = contract(gate, [2, 3], pair, [below, 0]);

  if (centre === "child") {
    const split = splitTruncated(gated, truncation, 1, below + 1);
    tensors[node] = split.isometry;
    tensors[node + 1] = permute(reverseDirections(split.remainder), [...range(below, 1), 0]);
    return split.discardedWeight;
  }
  // The outgoing parent leg leads the columns, so that the new bond points out of the child.
  const order = [...range(below, 1), rank - 1, 0, ...range(rank - below - 2, below + 1)];
  const split = splitTruncated(permute(gated, order), truncation, below, rank);
  tensors[node + 1] = split.isometry;
  tensors[node] = permute(split.remainder, [2, 0, ...range(rank - below - 2, 3), 1]);
  return split.discardedWeight;
}
