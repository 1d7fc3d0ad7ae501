import { range } from "../../linalg/arrays.js";
import * as C from "../../linalg/complex.js";
import { hermitianFunction } from "../../linalg/dense/factorize.js";
import { entry, fromRows, type Matrix } from "../../linalg/dense/matrix.js";
import { matmul } from "../../linalg/dense/operations.js";
import { operatorMatrix } from "../../models/fock.js";
import type { Ladder, OperatorSum, Term } from "../../models/operator-sum.js";
import type { Tensor } from "../../tensor/tensor.js";
import type { Truncation } from "../../tensor/truncation.js";
import type { FermionNetwork } from "../fermion-network.js";
import { ROOT } from "../network.js";
import { applyOperator } from "../operators/apply-operator.js";
import type { TreeOperator } from "../operators/tree-operator.js";
import { applyGate, twoSiteGate } from "../operators/two-site-gate.js";
import type { Arm } from "../topologies.js";
import { shiftCentre, type TreeState, type Truncated } from "../tree-state.js";
import type { Evolution } from "./evolution.js";

/** An arm whose bath modes couple to its impurity alone: H = Σ ε b†b + (V c†b + h.c.). */
export interface StarArm extends Arm {
  readonly energies: readonly number[];
  readonly couplings: readonly C.Complex[];
}

/** A gate on `node` and its child, and the one of them that the centre moves to. */
interface GateStep {
  readonly node: number;
  readonly gate: Tensor;
  readonly centre: "parent" | "child";
}

/** The fermionic swap, in the basis |00⟩, |10⟩, |01⟩, |11⟩. */
const SWAP = fromRows([
  [1, 0, 0, 0],
  [0, 0, 1, 0],
  [0, 1, 0, 0],
  [0, 0, 0, -1],
]);

function exponential(hamiltonian: Matrix, exponent: C.Complex): Matrix {
  return hermitianFunction(hamiltonian, (energy) => C.exp(C.scale(exponent, energy)));
}

/** Carries the impurity to the end of its arm and back, with half a step at each bath site. */
function armGates(network: FermionNetwork, arm: StarArm, exponent: C.Complex): GateStep[] {
  const top = network.modes.findIndex((modes) => modes.includes(arm.impurity));
  const outwards: GateStep[] = [];
  const inwards: GateStep[] = [];
  for (const [level, energy] of arm.energies.entries()) {
    const node = top + level;
    const coupling = arm.couplings[level];
    const hamiltonian = fromRows([
      [0, 0, 0, 0],
      [0, 0, coupling, 0],
      [0, C.conjugate(coupling), energy, 0],
      [0, 0, 0, energy],
    ]);
    const inOrder = [network.sites[top], network.sites[node + 1]] as const;
    const swapped = [inOrder[1], inOrder[0]] as const;
    if (level === arm.energies.length - 1) {
      const gate = twoSiteGate(network.symmetry, exponential(hamiltonian, exponent), inOrder);
      outwards.push({ node, gate, centre: "parent" });
      break;
    }
    const half = exponential(hamiltonian, C.scale(exponent, 0.5));
    const out = twoSiteGate(network.symmetry, matmul(SWAP, half), inOrder, swapped);
    const back = twoSiteGate(network.symmetry, matmul(half, SWAP), swapped, inOrder);
    outwards.push({ node, gate: out, centre: "child" });
    inwards.push({ node, gate: back, centre: "parent" });
  }
  return [...outwards, ...inwards.reverse()];
}

/** exp(exponent · local) as a sum of |row⟩⟨column| over the Fock states of the first modes. */
function localPropagator(local: OperatorSum, modeCount: number, exponent: C.Complex): Term[] {
  const states = range(2 ** modeCount);
  const propagator = exponential(operatorMatrix(local, states, states), exponent);
  const modes = range(modeCount);
  const ladders = (state: number, creates: boolean): Ladder[] =>
    modes.filter((mode) => (state >> mode) & 1).map((mode) => ({ mode, creates }));
  const terms: Term[] = [];
  for (const row of states) {
    for (const column of states) {
      const coefficient = entry(propagator, row, column);
      if (C.abs(coefficient) < 1e-13) continue;
      // Modes that neither state holds are projected on empty by c c†.
      const empty = ladders(~(row | column), false).flatMap((ladder) => [
        ladder,
        { ...ladder, creates: true },
      ]);
      const factors = [...ladders(row, true), ...empty, ...ladders(column, false).reverse()];
      terms.push({ coefficient, factors });
    }
  }
  return terms;
}

/**
 * The second-order Trotter step of Bauernfeind et al. (2017), Eqs. 8–12, for a network with one
 * mode per site: swap gates along the arms, and the local propagator as an operator on the backbone.
 */
export class ForkTrotterStep {
  private readonly gatesAt = new Map<number, GateStep[]>();
  private readonly halfLocal: TreeOperator;
  private readonly fullLocal: TreeOperator;

  /** @param local the Hamiltonian of the impurity modes 0 … arms − 1 */
  constructor(
    private readonly network: FermionNetwork,
    local: OperatorSum,
    arms: readonly StarArm[],
    exponent: C.Complex,
  ) {
    const propagator = (share: number): TreeOperator =>
      network.operator({ terms: localPropagator(local, arms.length, C.scale(exponent, share)) });
    this.halfLocal = propagator(0.5);
    this.fullLocal = propagator(1);
    for (const gates of arms.map((arm) => armGates(network, arm, exponent))) {
      if (gates.length > 0) this.gatesAt.set(gates[0].node, gates);
    }
  }

  /** `count` steps, in which adjacent half steps of the local part merge. */
  apply(start: TreeState, count: number, truncation: Truncation): Truncated {
    let { state, discardedWeight } = applyOperator(this.halfLocal, start, truncation);
    for (let step = 1; step <= count; step++) {
      const tensors = state.tensors.slice();
      discardedWeight += this.evolveArms(tensors, ROOT, truncation);
      const local = step < count ? this.fullLocal : this.halfLocal;
      const next = applyOperator(local, { network: this.network, tensors }, truncation);
      state = next.state;
      discardedWeight += next.discardedWeight;
    }
    return { state, discardedWeight };
  }

  /** Evolves the arms at and below the centre, and returns it to where it was. */
  private evolveArms(tensors: Tensor[], node: number, truncation: Truncation): number {
    const { network } = this;
    const gates = this.gatesAt.get(node) ?? [];
    let discardedWeight = 0;
    for (const step of gates) {
      discardedWeight += applyGate(tensors, step.node, step.gate, truncation, step.centre);
    }
    for (const [index, child] of network.children[node].entries()) {
      if (index === 0 && gates.length > 0) continue;
      shiftCentre(network, tensors, node, index + 1);
      discardedWeight += this.evolveArms(tensors, child, truncation);
      shiftCentre(network, tensors, child, network.parentLeg(child));
    }
    return discardedWeight;
  }
}

/** Time-evolving block decimation; each of its steps is `substeps` Trotter steps. */
export class ForkTebd implements Evolution {
  discardedWeight = 0;

  constructor(
    private readonly trotterStep: ForkTrotterStep,
    public state: TreeState,
    private readonly substeps: number,
    private readonly truncation: Truncation,
  ) {}

  step(): void {
    const next = this.trotterStep.apply(this.state, this.substeps, this.truncation);
    this.state = next.state;
    this.discardedWeight += next.discardedWeight;
  }
}
