import { scale } from "../../linalg/complex.js";
import { withProgram } from "../../tensor/block-program.js";
import { applyOnLeg, concatenate } from "../../tensor/leg-operations.js";
import { splitExactly, splitTruncated } from "../../tensor/split.js";
import { scaleTensor, type Tensor } from "../../tensor/tensor.js";
import type { Truncation } from "../../tensor/truncation.js";
import { Environments } from "../environments.js";
import { ROOT } from "../network.js";
import { IDENTITY, NodePlanner } from "../node-planner.js";
import { compress, scaleState, stateNorm, type TreeState, type Truncated } from "../tree-state.js";
import type { TreeOperator } from "./tree-operator.js";

/** The first pass knows the weights only roughly, so it discards this much less. */
const FIRST_PASS_MARGIN = 1e-3;

/** Whether the operator is more than the identity on each node's subtree. */
function supportOf({ network, nodes }: TreeOperator): boolean[] {
  const acts = nodes.map(({ channels }, node) => node === ROOT || channels.length > 1);
  for (let node = network.size - 1; node > ROOT; node--) acts[network.parents[node]] ||= acts[node];
  return acts;
}

/** Each channel above a node applied to its tensor, weighted, and stacked along the parent leg. */
function stackChannels(
  environments: Environments,
  node: number,
  tensor: Tensor,
): Tensor | undefined {
  const { network, nodes } = environments.operator;
  const leg = network.parentLeg(node);
  const parts = withProgram(tensor.isComplex || environments.isComplexAt(node), (program) => {
    const planner = new NodePlanner(program, environments.incoming[node], program.load(tensor));
    const slots = environments.schedule(node, leg).flatMap(({ channel, terms }) => {
      const { outsideNorm } = nodes[node].channels[channel];
      const sum = outsideNorm > 0 ? planner.sum(terms) : undefined;
      if (!sum) return [];
      const slot = program.zeros(sum.slot.layout);
      program.add(sum.slot, slot, scale(sum.factor, outsideNorm));
      return [slot];
    });
    program.run();
    return slots.map((slot) => program.read(slot));
  });
  return parts.length > 0 ? concatenate(parts, leg) : undefined;
}

/**
 * operator |state⟩, by the zip-up method (Stoudenmire and White, 2010) from the leaves to the root
 * and a second, optimal truncation. Subtrees that the operator leaves alone are not touched.
 *
 * @param firstPassBond limits the memory, where the first pass would multiply three bonds of one node
 */
export function applyOperator(
  operator: TreeOperator,
  state: TreeState,
  truncation: Truncation,
  firstPassBond?: number,
): Truncated {
  const { network } = state;
  const acts = supportOf(operator);
  const environments = new Environments(operator);
  const tensors = state.tensors.slice();
  const firstPass = {
    discardedWeight: FIRST_PASS_MARGIN * truncation.discardedWeight,
    maxBond: firstPassBond,
  };

  /** @param weighted the node's tensor as the centre of the old state */
  const zipUp = (node: number, weighted: Tensor): Tensor | undefined => {
    for (const [index, child] of network.children[node].entries()) {
      environments.incoming[node][index + 1] = [IDENTITY];
      if (!acts[child]) continue;
      const leg = network.parentLeg(child);
      const { remainder } = splitExactly(weighted, index + 1);
      const stacked = zipUp(child, applyOnLeg(remainder, leg, state.tensors[child]));
      if (!stacked) return undefined;
      tensors[child] = splitTruncated(
        stacked,
        network.truncationAt(child, leg, firstPass),
        leg,
      ).isometry;
      environments.advance(child, leg, tensors[child], state.tensors[child]);
    }
    return stackChannels(environments, node, weighted);
  };
  const root = zipUp(ROOT, state.tensors[ROOT]);
  const zero = { state: scaleState(state, 0), discardedWeight: 0 };
  if (!root) return zero;
  tensors[ROOT] = scaleTensor(root, 1 / operator.nodes[ROOT].channels[0].outsideNorm);
  if (stateNorm({ network, tensors }) === 0) return zero;
  return compress({ network, tensors }, truncation, (node) => acts[node]);
}
