import { withProgram } from "../../tensor/block-program.js";
import { applyOnLeg, concatenate, overlapOnLeg } from "../../tensor/leg-operations.js";
import { splitExactly } from "../../tensor/split.js";
import type { Tensor } from "../../tensor/tensor.js";
import { ROOT } from "../network.js";
import type { TreeState } from "../tree-state.js";

/** The exact sum of two states of a chain with equal charges. Its bonds are the sums of theirs. */
export function addStates(first: TreeState, second: TreeState): TreeState {
  const { network } = first;
  const tensors: Tensor[] = [];
  // The tensors of both states at a node, with their right bonds in the common basis.
  let parts = [first, second].map((state) => state.tensors[network.size - 1]);
  for (let node = network.size - 1; node > ROOT; node--) {
    const leg = network.parentLeg(node);
    tensors[node] = splitExactly(concatenate(parts, leg), leg).isometry;
    parts = [first, second].map((state, index) =>
      applyOnLeg(overlapOnLeg(tensors[node], parts[index], leg), 1, state.tensors[node - 1]),
    );
  }
  tensors[ROOT] = withProgram(parts[0].isComplex || parts[1].isComplex, (program) => {
    const sum = program.zeros(parts[0].layout);
    for (const part of parts) program.add(program.load(part), sum);
    program.run();
    return program.read(sum);
  });
  return { network, tensors };
}
