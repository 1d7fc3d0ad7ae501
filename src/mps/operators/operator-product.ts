import { addScaled, range } from "../../linalg/arrays.js";
import * as C from "../../linalg/complex.js";
import { asComplex, matmul } from "../../linalg/dense/operations.js";
import { combinations, treeOf } from "../../tensor/coupling-tree.js";
import { matrixBlock } from "../../tensor/fusion.js";
import { matrixLayout } from "../../tensor/layout.js";
import { interleaved, productCoefficient } from "../../tensor/recoupling.js";
import type { Charge, Symmetry } from "../../tensor/symmetry.js";
import { type Tensor, zeroTensor } from "../../tensor/tensor.js";
import { ROOT } from "../network.js";
import {
  choicesOnLeg,
  closedTree,
  type NodeOperator,
  type NodeTerm,
  oddLegs,
  type TreeOperator,
} from "./tree-operator.js";

/** The sign of moving each odd factor of the right term past those on later legs of the left. */
function interleavingSign(leftOdd: number, rightOdd: number): number {
  let sign = 1;
  for (let leg = 0; rightOdd >> leg > 0; leg++) {
    for (let later = leg + 1; leftOdd >> later > 0; later++) {
      if ((rightOdd >> leg) & (leftOdd >> later) & 1) sign = -sign;
    }
  }
  return sign;
}

/** [a ⊗ b] with this charge, on one site. */
function localProduct(a: Tensor, b: Tensor, charge: Charge): Tensor {
  const { symmetry, legs } = a.layout;
  const isComplex = a.isComplex || b.isComplex;
  const result = zeroTensor(matrixLayout(symmetry, legs[0], legs[0], charge), isComplex);
  const spins = [a.layout.charge, b.layout.charge, charge].map((each) => symmetry.spins(each));
  for (const first of range(a.layout.blockCount)) {
    const [to, between] = a.layout.sectorsOf(first);
    for (const from of legs[0].charges.keys()) {
      const [second, target] = [
        b.layout.findBlock([between, from]),
        result.layout.findBlock([to, from]),
      ];
      if (second < 0 || target < 0) continue;
      const ofSectors = [to, between, from].map((sector) =>
        symmetry.spins(legs[0].charges[sector]),
      );
      const product = matmul(matrixBlock(a, first), matrixBlock(b, second));
      addScaled(
        matrixBlock(result, target).data,
        productCoefficient(ofSectors, spins),
        (isComplex ? asComplex(product) : product).data,
      );
    }
  }
  return result;
}

/** One factor from each of two lists, coupled to a charge. */
interface Pair {
  readonly first: number;
  readonly second: number;
  readonly charge: Charge;
  /** Among all pairs of the two lists. */
  readonly index: number;
}

/** By first and second. */
function pairsOf(
  symmetry: Symmetry,
  [left, right]: readonly (readonly { readonly charge: Charge }[])[],
  isLowestSpin: boolean,
): Pair[][][] {
  let index = 0;
  return left.map((a, first) =>
    right.map((b, second) =>
      symmetry
        .fuse(a.charge, b.charge)
        .slice(isLowestSpin ? -1 : 0)
        .map((charge) => ({ first, second, charge, index: index++ })),
    ),
  );
}

function nodeProduct(left: TreeOperator, right: TreeOperator, node: number): NodeOperator {
  const { network } = left;
  const { symmetry } = network;
  const [first, second] = [left.nodes[node], right.nodes[node]];
  const parentLeg = network.parentLeg(node);
  const pairs = range(parentLeg + 1).map((leg) =>
    pairsOf(
      symmetry,
      [left, right].map((operator) => choicesOnLeg(operator, node, leg)),
      node === ROOT && leg === parentLeg,
    ),
  );
  const termsOf = (a: NodeTerm, b: NodeTerm): NodeTerm[] => {
    const sign = interleavingSign(oddLegs(left, node, a), oddLegs(right, node, b));
    const product = C.multiply(a.coefficient, b.coefficient);
    const trees = [a, b].map(({ tree }) =>
      treeOf(tree.legs.slice(0, -1), tree.totals.slice(0, -1)),
    );
    const choices = pairs.map((onLeg, leg) => onLeg[a.indices[leg]][b.indices[leg]]);
    return combinations(choices).flatMap((chosen) => {
      const spins = chosen.map(({ charge }) => symmetry.spins(charge));
      return interleaved(trees, spins[parentLeg], spins.slice(0, -1)).map((coupling) => ({
        coefficient: C.scale(product, sign * coupling.coefficient),
        indices: chosen.map(({ index }) => index),
        tree: closedTree(symmetry, coupling.tree),
      }));
    });
  };
  return {
    locals: pairs[0].flat(2).map((pair) => {
      const [a, b] = [first.locals[pair.first].matrix, second.locals[pair.second].matrix];
      return { matrix: a && b ? localProduct(a, b, pair.charge) : (a ?? b), charge: pair.charge };
    }),
    channels: pairs[parentLeg].flat(2).map((pair) => {
      const [a, b] = [first.channels[pair.first], second.channels[pair.second]];
      const [insideNorm, outsideNorm] = [
        a.insideNorm * b.insideNorm,
        a.outsideNorm * b.outsideNorm,
      ];
      return { charge: pair.charge, insideNorm, outsideNorm };
    }),
    terms: first.terms.flatMap((a) => second.terms.flatMap((b) => termsOf(a, b))),
  };
}

/** The exact product, with two spins coupled to the lowest. Its bonds are the products of those of its factors. */
export function multiplyOperators(left: TreeOperator, right: TreeOperator): TreeOperator {
  const nodes = left.nodes.map((_, node) => nodeProduct(left, right, node));
  return { network: left.network, nodes, isComplex: left.isComplex || right.isComplex };
}
