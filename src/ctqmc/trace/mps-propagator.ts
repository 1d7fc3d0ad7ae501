import * as C from "../../linalg/complex.js";
import { conservedCharges } from "../../models/charges.js";
import { type OperatorSum, sum } from "../../models/operator-sum.js";
import { KrylovEvolution } from "../../mps/dynamics/krylov-evolution.js";
import { FermionNetwork } from "../../mps/fermion-network.js";
import { overlap } from "../../mps/measure.js";
import { applyOperator } from "../../mps/operators/apply-operator.js";
import type { TreeOperator } from "../../mps/operators/tree-operator.js";
import { chainParents } from "../../mps/topologies.js";
import { scaleState, stateNorm, type TreeState } from "../../mps/tree-state.js";
import type { Atom } from "../atom.js";
import { blockStates } from "../partition.js";
import { ladderOperator } from "./ladder-matrices.js";
import type { Propagator, Step } from "./trace.js";

/** Far below the round-off that the sampling tolerates in a weight. */
const DISCARDED_WEIGHT = 1e-22;

/** The impurity as a chain with one orbital on each site (Shinaoka et al., 2014, section 5). */
export class OrbitalChain {
  readonly network: FermionNetwork;
  private readonly ladders: TreeOperator[] = [];
  private readonly shiftedHamiltonians = new Map<number, TreeOperator>();

  /** @param maxBond without it, the states are exact */
  constructor(
    private readonly hamiltonian: OperatorSum,
    orbitals: number,
    private readonly maxBond?: number,
  ) {
    const modes = Array.from({ length: orbitals }, (_, orbital) => [orbital, orbitals + orbital]);
    const charges = conservedCharges(hamiltonian, 2 * orbitals);
    this.network = new FermionNetwork({ parents: chainParents(orbitals), modes }, charges);
  }

  /** Up to a sign, which no trace sees. */
  fockState(bits: number): TreeState {
    return this.network.fockState(this.network.modes.flat().filter((mode) => (bits >> mode) & 1));
  }

  /** exp(−duration (H − floor)) |state⟩ */
  evolve(state: TreeState, duration: number, floor: number): TreeState {
    if (duration === 0) return state;
    const shifted =
      this.shiftedHamiltonians.get(floor) ?? this.network.operator(sum(this.hamiltonian, -floor));
    this.shiftedHamiltonians.set(floor, shifted);
    const evolution = new KrylovEvolution(shifted, state, {
      exponent: C.complex(-duration),
      truncation: { discardedWeight: DISCARDED_WEIGHT, maxBond: this.maxBond },
    });
    evolution.step();
    return evolution.state;
  }

  applyLadder(ladder: number, state: TreeState): TreeState {
    if (stateNorm(state) === 0) return state;
    this.ladders[ladder] ??= this.network.operator(ladderOperator(ladder));
    return applyOperator(this.ladders[ladder], state, { discardedWeight: DISCARDED_WEIGHT }).state;
  }
}

/** The Krylov-MPS trace: each outer state is a matrix product state, evolved by Lanczos steps. */
export class MpsPropagator implements Propagator {
  private readonly chain: OrbitalChain;
  private readonly slots: (readonly TreeState[])[] = [];
  private outerBlock = 0;

  constructor(
    private readonly atom: Atom,
    maxBond?: number,
  ) {
    this.chain = new OrbitalChain(atom.hamiltonian, atom.partition.modes / 2, maxBond);
  }

  reserve(_slots: number, outerBlock: number): void {
    this.outerBlock = outerBlock;
  }

  start(slot: number): void {
    const states = blockStates(this.atom.partition, this.outerBlock);
    this.slots[slot] = Array.from(states, (bits) => this.chain.fockState(bits));
  }

  advance(source: number, target: number, step: Step): void {
    const evolved = this.evolve(source, step);
    this.slots[target] = evolved.map((state) => this.chain.applyLadder(step.ladder, state));
    step.squaredNorm = this.slots[target].reduce(
      (total, state) => total + stateNorm(state) ** 2,
      0,
    );
  }

  scale(slot: number, _block: number, factor: number): void {
    this.slots[slot] = this.slots[slot].map((state) => scaleState(state, factor));
  }

  overlap(bra: number, ket: number, step: Step): number {
    const kets = this.evolve(ket, step);
    return C.abs(kets.map((state, index) => overlap(this.slots[bra][index], state)).reduce(C.add));
  }

  private evolve(slot: number, { block, duration }: Step): readonly TreeState[] {
    const { groundEnergy, floors, dimensions } = this.atom;
    if (dimensions[block] === 1) return this.slots[slot];
    const floor = groundEnergy + floors[block];
    return this.slots[slot].map((state) => this.chain.evolve(state, duration, floor));
  }
}
